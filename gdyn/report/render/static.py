"""Pictures drawn with matplotlib, for PNG, SVG and PDF.

pyplot is never used, so no window opens and nothing is left behind in the caller's program.
"""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from gdyn.report.drawing.colors import GREY, INK, WHITE
from gdyn.report.drawing.layout import LINE, Frame, lay_out, legend_entry
from gdyn.report.drawing.lettering import FAMILY, printable, wrapped
from gdyn.report.drawing.model import (
    FONT,
    Area,
    Chart,
    Drawing,
    Heat,
    Line,
    Mark,
    Picture,
    Points,
    Text,
    boxes,
)
from gdyn.report.drawing.thinning import thinned

WIDTH = 620.0
STRETCHES = 1500  # more than a panel has pixels
MARGIN, _TITLE = 10.0, 11.0
_DASHES = {"solid": "-", "dashed": (0, (4, 2)), "dotted": (0, (1, 1.6))}
_SYMBOLS = {"dot": "o", "ring": "o", "cross": "x", "star": "*"}
_STYLE: Any = {
    "font.family": FAMILY,
    "font.size": FONT,
    "hatch.linewidth": 0.6,
    "pdf.fonttype": 42,  # so that text can be searched and copied
    "svg.hashsalt": "gdyn",
}


@contextmanager
def house_style() -> Iterator[None]:
    """The layout counts on these settings, whatever the user's matplotlibrc says."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # the box says so plainly
        yield


def _literal(text: str) -> str:
    return printable(text).replace("$", r"\$")


def _number(value: float, _: object = None) -> str:
    return f"{round(value, 12) + 0.0:.7g}".replace("-", "−")


@dataclass(frozen=True)
class Sheet:
    """A part of a matplotlib figure, on which points count from a top left corner."""

    figure: Figure
    left: float = 0.0
    top: float = 0.0
    scale: float = 1.0

    def fractions(self, x: float, y: float) -> tuple[float, float]:
        width, height = self.figure.get_size_inches() * 72
        return (self.left + x * self.scale) / width, 1 - (self.top + y * self.scale) / height

    def axes(self, left: float, top: float, width: float, height: float) -> Axes:
        (x0, y1), (x1, y0) = self.fractions(left, top), self.fractions(left + width, top + height)
        return self.figure.add_axes((x0, y0, x1 - x0, y1 - y0))

    def canvas(self, width: float, height: float) -> Axes:
        """Invisible axes whose coordinates are the sheet's."""
        axes = self.axes(0, 0, width, height)
        axes.set(xlim=(0, width), ylim=(height, 0), navigate=False, zorder=-1)
        axes.set_axis_off()
        return axes

    def picture(self, picture: Picture, width: float) -> None:
        if isinstance(picture, Drawing):
            canvas = self.canvas(picture.width, picture.height)
            for order, mark in enumerate(picture.marks):
                self.mark(canvas, mark, order)
            return
        layout = lay_out(picture, width)
        panels = [self._panel(picture, frame) for frame in layout.frames]
        for axes in panels[1:] if picture.time else ():
            axes.sharex(panels[0])
        entries = layout.key + [
            (frame.left + frame.width + 8, frame.top + (row + 0.5) * LINE, entry)
            for frame in layout.frames
            for row, entry in enumerate(frame.legend)
        ]
        legends = [mark for entry in entries for mark in legend_entry(*entry)]
        canvas = self.canvas(width, layout.height)
        for mark in [*layout.texts, *layout.flags.values(), *legends]:
            self.mark(canvas, mark)

    def _panel(self, chart: Chart, frame: Frame) -> Axes:
        axes = self.axes(frame.left, frame.top, frame.width, frame.height)
        axes.set(xlim=frame.x.limits, ylim=frame.y.limits, axisbelow=True)
        self._scales(axes, frame)
        for band in chart.bands:
            starts, ends = np.reshape(band.spans, (-1, 2)).T
            shade = PolyCollection(list(boxes(starts, ends, 0, 1)), fc=band.color, lw=0, zorder=0)
            shade.set_transform(axes.get_xaxis_transform())
            axes.add_collection(shade, autolim=False)
        for order, mark in enumerate(frame.panel.marks):
            if isinstance(mark, Heat):
                self._heat(axes, mark, frame)
            elif isinstance(mark, Line) and chart.time:
                x, y = thinned(mark.x, mark.y, STRETCHES)
                self.mark(axes, replace(mark, x=x, y=y), order)
            else:
                self.mark(axes, mark, order)
        return axes

    def _scales(self, axes: Axes, frame: Frame) -> None:
        size = FONT * self.scale
        sides = (axes.xaxis, frame.x, frame.width / 48), (axes.yaxis, frame.y, frame.height / 13)
        for side, axis, most in sides:
            if axis.ticks is None:
                side.set_major_locator(MaxNLocator(max(4, int(most)), steps=[1, 2, 5, 10]))
                side.set_major_formatter(FuncFormatter(_number))
                side.grid(color=INK, alpha=0.1, linewidth=0.5)
            else:
                side.set_ticks(list(axis.ticks), [_literal(n) for n in axis.ticks.values()])
        axes.tick_params(labelsize=size * 0.94, length=2 * self.scale, pad=2 * self.scale)
        axes.tick_params(color=GREY, labelbottom=frame.numbered)
        axes.spines[:].set(color=GREY, linewidth=0.5)
        axes.set_ylabel(_literal(frame.y_label), fontsize=size)
        axes.yaxis.set_label_coords(-frame.label_offset / frame.width, 0.5)
        if frame.numbered:
            axes.set_xlabel(_literal(frame.x.label), fontsize=size)
            axes.xaxis.set_label_coords(0.5, -16 / frame.height)

    def _heat(self, axes: Axes, heat: Heat, frame: Frame) -> None:
        low, high = heat.limits
        cells = np.ma.masked_invalid(heat.values)
        # As an image: PDF viewers show seams between vector cells.
        mesh = axes.pcolormesh(
            heat.x, heat.y, cells, cmap="viridis", vmin=low, vmax=high, rasterized=True
        )
        place = self.axes(frame.left + frame.width + 5, frame.top, 7, frame.height)
        bar = self.figure.colorbar(mesh, place, format=FuncFormatter(_number))
        bar.ax.tick_params(labelsize=FONT * 0.94 * self.scale, length=2, pad=2, color=GREY)
        bar.ax.spines[:].set(linewidth=0)

    def mark(self, axes: Axes, mark: Mark, order: int = 0) -> None:
        scale, zorder = self.scale, 2 + order * 1e-4
        if isinstance(mark, Line):
            style = {"linestyle": _DASHES[mark.dash], "linewidth": mark.width * scale}
            style |= {"drawstyle": "steps-post" if mark.step else "default"}
            (line,) = axes.plot(mark.x, mark.y, color=mark.color, label=_literal(mark.label))
            line.set(zorder=zorder, solid_capstyle="butt", **style)
        elif isinstance(mark, Points):
            (line,) = axes.plot(mark.x, mark.y, _SYMBOLS[mark.symbol], label=_literal(mark.label))
            face = "none" if mark.symbol == "ring" else mark.color
            edge = WHITE if mark.symbol == "star" else mark.color
            thickness = scale * {"dot": 0.0, "star": 0.5}.get(mark.symbol, 1.0)
            line.set(color=mark.color, mfc=face, mec=edge, mew=thickness, ms=mark.size * scale)
            line.set(zorder=zorder, rasterized=np.size(mark.x) > 5000)
        elif isinstance(mark, Area):
            shapes = PolyCollection(list(np.asarray(mark.polygons)), zorder=zorder)
            shapes.set(fc=mark.fill or "none", ec=mark.edge or "none", lw=mark.width * scale)
            shapes.set(hatch=mark.hatch * 4 or None, label=_literal(mark.label))
            axes.add_collection(shapes, autolim=False)
        elif isinstance(mark, Text):
            text = axes.text(mark.x, mark.y, _literal(mark.text), color=mark.color, zorder=3)
            text.set(ha=mark.align, va="center_baseline", size=mark.size * scale)
            text.set(weight="bold" if mark.bold else "normal")


def picture_size(picture: Picture, width: float) -> tuple[float, float]:
    """A chart takes the width that it is offered; a drawing has its own."""
    if isinstance(picture, Drawing):
        return picture.width, picture.height
    return width, lay_out(picture, width).height


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook knows how to show a plain Figure only once pyplot has drawn one."""
        stream = io.BytesIO()
        with house_style():
            self.savefig(stream, format="png")
        return stream.getvalue()


def to_figure(picture: Picture, titled: bool = True) -> Figure:
    width, height = picture_size(picture, WIDTH)
    lines = wrapped(picture.title, width, _TITLE, bold=True) if titled and picture.title else []
    head = 1.35 * _TITLE * len(lines) + 3 * bool(lines)
    with house_style():
        size = (width + 2 * MARGIN) / 72, (head + height + 2 * MARGIN) / 72
        figure = _Figure(size, dpi=120, facecolor=WHITE)
        if lines:
            x, y = Sheet(figure).fractions(MARGIN, MARGIN)
            title = _literal("\n".join(lines))
            figure.suptitle(title, x=x, y=y, ha="left", size=_TITLE, weight="bold")
        Sheet(figure, MARGIN, MARGIN + head).picture(picture, width)
    return figure


def to_image(picture: Picture, kind: str, titled: bool = True, dpi: int = 150) -> bytes:
    """The bytes of a "png", "svg" or "pdf" file."""
    stream = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    with house_style():
        to_figure(picture, titled).savefig(stream, format=kind, dpi=dpi, metadata=undated)
    return stream.getvalue()
