"""A document as A4 pages. Blocks flow down the page, and tables run on over the next."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from gdyn.report.document.blocks import Block, Document, Links, Notes, Section
from gdyn.report.document.table import Table
from gdyn.report.drawing.colors import ALARM, GREY, INK, RULE, SHADE
from gdyn.report.drawing.lettering import shortened, wrapped
from gdyn.report.drawing.model import Area, Drawing, Line, Mark, Picture, Text, boxes, moved
from gdyn.report.render.pdf_links import add_links
from gdyn.report.render.pdf_tables import KEPT_TOGETHER, Spot, Strip, line_strip, table_strips
from gdyn.report.render.static import Sheet, house_style, picture_size
from gdyn.version import __version__

PAGE_WIDTH, PAGE_HEIGHT = 595.28, 841.89
LEFT, TOP, BOTTOM = 38.0, 40.0, PAGE_HEIGHT - 42
WIDTH = PAGE_WIDTH - 2 * LEFT
_BODY = 9.0
_SMALLEST_FIT = 0.85  # a picture is shrunk so far rather than begin a new page
_MOST_ROOM = 0.7 * (BOTTOM - TOP)  # nor does it leave more of a page empty than this


class _Placed(NamedTuple):
    picture: Picture
    top: float
    scale: float


@dataclass
class _Page:
    marks: list[Mark] = field(default_factory=list)
    pictures: list[_Placed] = field(default_factory=list)
    spots: list[Spot] = field(default_factory=list)


def _lines(
    text: str, size: float, bold: bool = False, color: str = INK, indent: float = 0
) -> Iterator[Strip]:
    for line in wrapped(text, WIDTH - 1.3 * indent, size, bold):
        yield Strip(1.4 * size, [Text(indent, 0.7 * size, line, "left", color, size, bold)])


def _heading(title: str, size: float) -> list[Strip]:
    return [Strip(0.6 * size, []), *_lines(title, size, bold=True), Strip(3, [])] if title else []


def _notes(notes: Notes) -> Iterator[Strip]:
    strips = [Strip(4, [])]
    for item in notes.items:
        first, *rest = _lines(item, _BODY, indent=16)
        bullet = Text(8, 0.7 * _BODY, "•", size=_BODY)
        strips += [Strip(first.height, [*first.marks, bullet]), *rest, Strip(3, [])]
    for height, marks, _ in strips:
        yield Strip(height, [Area(boxes(0, WIDTH, -0.3, height + 0.3), SHADE), *marks])


def _height(strips: Sequence[Strip]) -> float:
    return sum(strip.height for strip in strips)


class _Flow:
    def __init__(self) -> None:
        self.pages, self.y = [_Page()], TOP
        self.waiting: list[Strip] = []  # headings, which go wherever the next thing goes
        self.anchors: dict[str, int] = {}  # the page of each

    def new_page(self) -> None:
        if self.y > TOP:
            self.pages.append(_Page())
            self.y = TOP

    def put(self, strips: Sequence[Strip], room: float = 0) -> None:
        """Keep the strips together, with some room after them."""
        strips, self.waiting = [*self.waiting, *strips], []
        if self.y + _height(strips) + room > BOTTOM:
            self.new_page()
        for height, marks, spots in strips:
            if self.y + height > BOTTOM + 1:
                self.new_page()
            self.pages[-1].marks += [moved(mark, LEFT, self.y) for mark in marks]
            self.pages[-1].spots += [spot.moved(LEFT, self.y) for spot in spots]
            self.y += height

    def section(self, section: Section) -> None:
        if section.new_page:
            self.new_page()
        self.anchors[section.anchor] = len(self.pages) - 1
        if section.title:
            rule = Strip(5, [Line([0, WIDTH], [0, 0], RULE, width=0.8)])
            self.waiting += [*_heading(section.title, 13), rule]
        for block, following in zip(section.blocks, [*section.blocks[1:], None], strict=True):
            if isinstance(block, str) and isinstance(following, Picture | Table):
                self.waiting += [*_lines(block, _BODY), Strip(4, [])]  # it introduces what follows
            else:
                self._block(block)
                self.y += 7

    def _block(self, block: Block) -> None:
        if isinstance(block, str | Notes):
            for strip in _lines(block, _BODY) if isinstance(block, str) else _notes(block):
                self.put([strip])
            return
        if isinstance(block, Links):
            self.put([line_strip(block.items)])
            return
        self.waiting += _heading(block.title, 9.5)
        if isinstance(block, Table):
            for head, rows in table_strips(block, WIDTH):
                self.put([head], _height(rows if len(rows) <= KEPT_TOGETHER else rows[:4]))
                for row in rows:
                    self.put([row] if self.y + row.height <= BOTTOM else [head, row])
                self.y += 4
        else:
            self._picture(block)

    def _picture(self, picture: Picture) -> None:
        width, height = picture_size(picture, WIDTH)
        scale = min(1.0, WIDTH / width, (BOTTOM - TOP - _height(self.waiting)) / height)
        needed = height * scale * (1 if isinstance(picture, Drawing) else _SMALLEST_FIT)
        self.put([], min(needed, _MOST_ROOM))
        scale = min(scale, (BOTTOM - self.y) / height)
        self.pages[-1].pictures.append(_Placed(picture, self.y, scale))
        self.y += height * scale


def _margins(document: Document, number: int, count: int) -> Iterator[Text]:
    foot = PAGE_HEIGHT - 24
    yield Text(LEFT, foot, shortened(document.title, WIDTH - 130, 7), "left", GREY, 7)
    yield Text(
        LEFT + WIDTH, foot, f"gdyn {__version__} · page {number} of {count}", "right", GREY, 7
    )
    if document.warning:
        warning = shortened(document.warning, WIDTH, _BODY, bold=True)
        yield Text(LEFT, 26, warning, "left", ALARM, _BODY, bold=True)


def _flow_of(document: Document) -> _Flow:
    flow = _Flow()
    flow.put([*_lines(document.title, 17, bold=True), *_lines(document.subtitle, 8, color=GREY)])
    for section in document.sections:
        flow.section(section)
    return flow


def page_figures(document: Document, flow: _Flow | None = None) -> Iterator[Figure]:
    """To be taken within `house_style`."""
    flow = flow or _flow_of(document)
    for number, page in enumerate(flow.pages, 1):
        figure = Figure((PAGE_WIDTH / 72, PAGE_HEIGHT / 72))
        marks = [*page.marks, *_margins(document, number, len(flow.pages))]
        Sheet(figure).picture(Drawing("", PAGE_WIDTH, PAGE_HEIGHT, marks), PAGE_WIDTH)
        for picture, top, scale in page.pictures:
            Sheet(figure, LEFT, top, scale).picture(picture, WIDTH / scale)
        yield figure


def to_pdf(document: Document) -> bytes:
    stream = io.BytesIO()
    about = {"Title": document.title, "Creator": f"gdyn {__version__}", "CreationDate": None}
    with house_style(), PdfPages(stream, metadata=about) as pages:
        flow = _flow_of(document)
        for figure in page_figures(document, flow):
            pages.savefig(figure, dpi=200)
        add_links(pages, [page.spots for page in flow.pages], flow.anchors, PAGE_HEIGHT)
    return stream.getvalue()
