"""Writing a picture or a document in the format that the file's name asks for.

The renderers are imported only here and only when needed, since their libraries load slowly.
"""

from dataclasses import replace
from pathlib import Path

from gdyn.report.document.blocks import Document, Section
from gdyn.report.drawing.model import Picture
from gdyn.results.files import write_file
from gdyn.results.outputs import format_of

DOCUMENT_FORMATS = ("html", "pdf")
PICTURE_FORMATS = ("png", "svg", "pdf", "html")


def save_document(document: Document, path: Path) -> None:
    if format_of(path, DOCUMENT_FORMATS) == "html":
        from gdyn.report.render.html import to_html

        write_file(path, to_html(document).encode())
    else:
        from gdyn.report.render.pdf import to_pdf

        write_file(path, to_pdf(document))


def save_picture(picture: Picture, path: Path) -> None:
    kind = format_of(path, PICTURE_FORMATS)
    if kind == "html":
        page = Section("", [replace(picture, title="")])
        save_document(Document(picture.title or path.stem, "", [page]), path)
    else:
        from gdyn.report.render.static import to_image

        write_file(path, to_image(picture, kind))
