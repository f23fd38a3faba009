"""What a reader would notice on a page, found by measuring."""

from collections.abc import Iterator
from itertools import combinations

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from gdyn.report.document.blocks import Document
from gdyn.report.document.table import Table
from gdyn.report.drawing.model import Chart
from gdyn.report.render.pdf import page_figures
from gdyn.report.render.static import house_style


def texts_of(figure: Figure) -> Iterator[Text]:
    yield from figure.texts
    for axes in figure.axes:
        yield from axes.texts
        for axis in (axes.xaxis, axes.yaxis) if axes.axison else ():
            low, high = sorted(axis.get_view_interval())
            ticks = zip(axis.get_majorticklocs(), axis.get_majorticklabels(), strict=False)
            yield from (label for at, label in ticks if low <= at <= high)
            yield axis.label


def faults(figure: Figure) -> list[str]:
    """Texts that overlap each other or leave the page."""
    figure.set_dpi(288)  # where hinting no longer changes the widths
    renderer, page = FigureCanvasAgg(figure).get_renderer(), figure.bbox
    boxes = [
        (text.get_text(), text.get_window_extent(renderer).padded(-3).extents.tolist())
        for text in texts_of(figure)
        if text.get_text().strip()
    ]
    cut = [
        f"{words!r} is cut off"
        for words, (x0, y0, x1, y1) in boxes
        if min(x0, y0) < 0 or x1 > page.x1 or y1 > page.y1
    ]
    return cut + [
        f"{first!r} overlaps {second!r}"
        for (first, a), (second, b) in combinations(boxes, 2)
        if a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]
    ]


def page_faults(document: Document) -> list[str]:
    with house_style():
        pages = enumerate(page_figures(document), 1)
        return [f"page {number}: {fault}" for number, page in pages for fault in faults(page)]


def blocks_of(document: Document, title: str) -> list:
    (section,) = (section for section in document.sections if section.title.startswith(title))
    return list(section.blocks)


def chart_of(document: Document, title: str) -> Chart:
    return next(block for block in blocks_of(document, title) if isinstance(block, Chart))


def rows_of(table: Table) -> dict[str, list[str]]:
    return {row[0]: row[1:] for row in table.rows}


def labelled(marks, label: str):
    (mark,) = (mark for mark in marks if getattr(mark, "label", None) == label)
    return mark
