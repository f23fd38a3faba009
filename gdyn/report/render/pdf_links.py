"""Links within a PDF. matplotlib offers only links to the web, so this leans on its insides."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from matplotlib.backends import backend_pdf

from gdyn.report.render.pdf_tables import Spot


def add_links(
    pages: Any, spots: Sequence[Sequence[Spot]], anchors: Mapping[str, int], height: float
) -> None:
    """Once all pages are saved. `spots` are those of each page, and `anchors` give pages."""
    with suppress(AttributeError):  # a matplotlib that has changed costs the links, not the report
        file = pages._file
        name: Any = backend_pdf.Name
        for (_, notes), own in zip(file._annotations, spots, strict=True):
            for left, top, across, down, anchor in own:
                box = [left, height - top - down, left + across, height - top]
                target = [file.pageList[anchors[anchor]], name("XYZ"), None, height, None]
                link = {"Type": name("Annot"), "Subtype": name("Link"), "Border": [0, 0, 0]}
                notes.append(link | {"Rect": box, "Dest": target})
