"""A chart as the traces and layout that plotly.js takes, with what the page's cursor reads."""

import html
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gdyn.report.drawing.colors import GREY, INK, WHITE
from gdyn.report.drawing.layout import LONGEST_NAME, Entry, Frame, is_listed, lay_out
from gdyn.report.drawing.lettering import FAMILY, printable, shortened
from gdyn.report.drawing.model import FONT, Area, Axis, Chart, Heat, Line, Text
from gdyn.report.drawing.thinning import thinned

Json = dict[str, Any]
WIDTH = 640.0
PIXELS = 1.5  # to a point
STRETCHES = 2500  # enough to zoom in several times
LEGEND_LINE = 13.5  # plotly sets a legend no tighter
_DASHES = {"solid": "solid", "dashed": "6px,3px", "dotted": "1.5px,2.5px"}
_SYMBOLS = {"dot": "circle", "ring": "circle-open", "cross": "x-thin-open", "star": "star"}
_CLEAR = "rgba(0,0,0,0)"


def _literal(text: str) -> str:
    """plotly reads a few HTML tags, and templates that begin with %{."""
    return html.escape(printable(text), quote=False).replace("%", "&#37;").replace("\n", "<br>")


def _numbers(values: ArrayLike, digits: int = 6) -> Any:
    """Rounded to a millionth of their range, which halves the file. JSON has no NaN."""
    array = np.asarray(values, float)
    known = array[np.isfinite(array)]
    if known.size and (size := max(np.ptp(known), 1e-6 * abs(known).max(), 1e-12)):
        array = array.round(digits - math.floor(math.log10(size)))
    return np.where(np.isfinite(array), array.astype(object), np.array(None)).tolist()


class _Plot:
    def __init__(self, chart: Chart, width: float, stretches: int) -> None:
        self.chart, self.width, self.stretches = chart, width, stretches
        self.placed = lay_out(chart, width, LEGEND_LINE)
        self.height = self.placed.height
        self.traces: list[Json] = []
        self.layout: Json = {
            "width": width * PIXELS,
            "height": self.height * PIXELS,
            "margin": dict.fromkeys("lrtb", 0) | {"autoexpand": False},
            "font": {"family": f"{FAMILY}, Verdana, sans-serif", "size": 11.5, "color": INK},
            "plot_bgcolor": _CLEAR,
            "hovermode": False if chart.time else "closest",
            "showlegend": True,
            "shapes": [],
            "annotations": [],
        }

    def paper(self, x: float, y: float) -> Json:
        return {"xref": "paper", "yref": "paper", "x": x / self.width, "y": 1 - y / self.height}

    def build(self) -> Json:
        frames = self.placed.frames
        for number, frame in enumerate(frames, 1):
            self._panel(number, frame)
        for text in self.placed.texts:
            self._text(text, self.paper(text.x, text.y))
        for time, text in self.placed.flags.items():
            self._text(text, self.paper(0, text.y) | {"xref": "x", "x": time})
        for x, y, entry in self.placed.key:
            self._key(x, y, entry)
        top, bottom = frames[0].top, frames[-1].top + frames[-1].height
        high, low = 1 - top / self.height, 1 - bottom / self.height
        bands = [band for band in self.chart.bands if band.spans]
        for band in bands:
            path = "".join(
                f"M{a:.9f},{low}L{b:.9f},{low}L{b:.9f},{high}L{a:.9f},{high}Z"
                for a, b in band.spans
            )
            shape = {"type": "path", "path": path, "xref": "x", "yref": "paper", "layer": "below"}
            self.layout["shapes"].append(shape | {"fillcolor": band.color, "line": {"width": 0}})
        edges = frames[0].left, frames[0].left + frames[0].width, top, bottom
        cursor = {
            "edges": [edge * PIXELS for edge in edges],
            "panels": [
                {"unit": f.y.unit, "ticks": list((f.panel.y.ticks or {}).items())}
                | {"states": [[s.label, list(s.times), list(s.names)] for s in f.panel.states]}
                for f in frames
            ],
        }
        shaded = [{"color": b.color, "spans": b.spans, "domain": [low, high]} for b in bands]
        plot = {"traces": self.traces, "layout": self.layout, "bands": shaded}
        return plot | {"cursor": self.chart.time and cursor}

    def _panel(self, number: int, frame: Frame) -> None:
        own = "" if number == 1 else str(number)
        across = "" if self.chart.time else own
        corner = self.paper(frame.left, frame.top + frame.height)
        far = self.paper(frame.left + frame.width, frame.top)
        x0, y0, x1, y1 = corner["x"], corner["y"], far["x"], far["y"]
        self.layout[f"xaxis{across}"] = _axis(frame.x, [x0, x1], f"y{own}")
        self.layout[f"yaxis{own}"] = _axis(frame.y, [y0, y1], f"x{across}")
        self.layout[f"yaxis{own}"]["nticks"] = max(4, int(frame.height / 13) + 1)
        box = {"type": "rect", "xref": "paper", "yref": "paper", "x0": x0, "x1": x1}
        self.layout["shapes"].append(
            box | {"y0": y0, "y1": y1, "line": {"color": GREY, "width": 1}}
        )
        middle = self.paper(frame.left - frame.label_offset, frame.top + frame.height / 2)
        self._text(Text(0, 0, frame.y_label, "right"), middle | {"textangle": -90})
        if frame.numbered:
            below = self.paper(frame.left + frame.width / 2, frame.top + frame.height + 21)
            self._text(Text(0, 0, frame.x.label), below)
        beside = self.paper(frame.left + frame.width + 2, frame.top - 3)
        self.layout[f"legend{own}"] = {"x": beside["x"], "y": beside["y"], "bgcolor": _CLEAR}
        self.layout[f"legend{own}"] |= {"xanchor": "left", "yanchor": "top", "traceorder": "normal"}
        on_axes = {"xaxis": f"x{across}", "yaxis": f"y{own}", "legend": f"legend{own}"}
        self.traces.append(on_axes | {"x": [], "y": [], "showlegend": False})  # keeps bare axes
        for mark in frame.panel.marks:
            if isinstance(mark, Text):
                self._text(
                    mark, {"xref": f"x{across}", "yref": f"y{own}", "x": mark.x, "y": mark.y}
                )
            elif isinstance(mark, Heat):
                self.traces.append(on_axes | _heat(mark, frame, far, y1 - y0))
            else:
                listed = self.chart.columns == 1 and is_listed(mark)
                entry = {
                    "name": _literal(shortened(mark.label, LONGEST_NAME)),
                    "showlegend": listed,
                }
                self.traces.append(on_axes | self._trace(mark, number - 1, frame) | entry)

    def _trace(self, mark: Entry, panel: int, frame: Frame) -> Json:
        if isinstance(mark, Area):
            return _area(mark)
        x, y = mark.x, mark.y
        if isinstance(mark, Line) and self.chart.time:
            x, y = thinned(x, y, self.stretches)
        trace: Json = {"x": _numbers(x, 8) or [None], "y": _numbers(y) or [None]}
        trace["hovertemplate"] = f"{_position(frame)}<extra>{_literal(mark.label)}</extra>"
        if isinstance(mark, Line):
            line = {"color": mark.color, "width": mark.width * PIXELS, "dash": _DASHES[mark.dash]}
            line |= {"shape": "hv" if mark.step else "linear", "simplify": False}
            reading = {"panel": panel, "label": mark.label, "color": mark.color}
            return trace | {"mode": "lines", "line": line, "meta": reading}
        if mark.notes:
            trace |= {"text": list(map(_literal, mark.notes)), "hoverinfo": "text"}
            del trace["hovertemplate"]
        marker = {"color": mark.color, "symbol": _SYMBOLS[mark.symbol], "size": mark.size * PIXELS}
        outline = {"color": WHITE, "width": 0.0 if mark.symbol == "dot" else 1.2}
        return trace | {"mode": "markers", "marker": marker | {"line": outline}}

    def _key(self, x: float, y: float, entry: Entry) -> None:
        """Each entry is a legend of its own, which puts it just where the layout has it."""
        name = f"legend{sum(key.startswith('legend') for key in self.layout) + 1}"
        place = self.paper(x - 4, y)
        self.layout[name] = {"x": place["x"], "y": place["y"], "bgcolor": _CLEAR}
        self.layout[name] |= {"xanchor": "left", "yanchor": "middle"}
        self.layout[name] |= {"itemclick": False, "itemdoubleclick": False}
        sample = self._trace(entry, 0, self.placed.frames[0]) | {"x": [None], "y": [None]}
        self.traces.append(sample | {"name": _literal(entry.label), "legend": name})

    def _text(self, text: Text, place: Json) -> None:
        words = f"<b>{_literal(text.text)}</b>" if text.bold else _literal(text.text)
        font = {"color": text.color, "size": 11.5 * text.size / FONT}
        note = {"text": words, "font": font, "xanchor": text.align, "yanchor": "middle"}
        if text.text:
            self.layout["annotations"].append(place | note | {"showarrow": False, "borderpad": 0})


def _axis(axis: Axis, domain: list[float], anchor: str) -> Json:
    common: Json = {"domain": domain, "anchor": anchor, "range": axis.limits, "type": "linear"}
    common |= {"zeroline": False, "ticks": "outside", "ticklen": 3, "tickcolor": GREY}
    if axis.ticks is None:
        return common | {"gridcolor": "rgba(0,0,0,0.09)", "tickformat": ".7~g"}
    names = [_literal(name) for name in axis.ticks.values()]
    fixed = {"showgrid": False, "fixedrange": True, "tickangle": 0}
    return common | fixed | {"tickvals": list(axis.ticks), "ticktext": names}


def _position(frame: Frame) -> str:
    return "<br>".join(
        f"{_literal(axis.name)}: %{{{side}{'' if axis.ticks else ':.5~g'}}} {_literal(axis.unit)}"
        for side, axis in (("x", frame.x), ("y", frame.y))
    )


def _area(area: Area) -> Json:
    corners = np.asarray(area.polygons, float)
    outline = np.full((1, 2), np.nan)
    if corners.size:
        outline = np.concatenate([corners, corners[:, :1], corners[:, :1] * np.nan], axis=1)
    x, y = outline.reshape(-1, 2).T
    fill, edge = area.fill or _CLEAR, area.edge or _CLEAR
    pattern = {"shape": area.hatch, "fgcolor": edge, "bgcolor": fill, "size": 7, "solidity": 0.15}
    return {
        "x": _numbers(x, 8),
        "y": _numbers(y),
        "mode": "lines",
        "line": {"color": edge, "width": area.width * PIXELS * bool(area.edge), "simplify": False},
        "fill": "toself",
        "fillcolor": fill,
        "hoverinfo": "skip",
    } | ({"fillpattern": pattern | {"fgopacity": 1}} if area.hatch else {})


def _heat(heat: Heat, frame: Frame, corner: Json, height: float) -> Json:
    bar = {"x": corner["x"], "y": corner["y"], "xanchor": "left", "yanchor": "top", "len": height}
    return {
        "type": "heatmap",
        "x": _numbers(heat.x),
        "y": _numbers(heat.y),
        "z": _numbers(heat.values),
        "zmin": heat.limits[0],
        "zmax": heat.limits[1],
        "colorscale": "Viridis",
        "colorbar": bar | {"thickness": 10, "xpad": 8, "ypad": 0, "outlinewidth": 0},
        "hoverongaps": False,
        "hovertemplate": f"{_position(frame)}<br>%{{z:.4~g}} {_literal(heat.unit)}<extra></extra>",
    }


def to_plotly(chart: Chart, width: float = WIDTH, stretches: int = STRETCHES) -> Json:
    return _Plot(chart, width, stretches).build()
