"""Writing a picture or a document in the format that the file's name asks for.

The renderers are imported only here and only when needed, since their libraries load slowly.
"""

from dataclasses import replace
from pathlib import Path

from gdyn.errors import refusal
from gdyn.report.document import Document, Section
from gdyn.report.figure.model import Picture
from gdyn.results.files import replacing

DOCUMENT_FORMATS = ("html", "pdf")
PICTURE_FORMATS = ("png", "svg", "pdf", "html")


def format_of(path: Path, formats: tuple[str, ...]) -> str:
    kind = "html" if path.suffix.lower() == ".htm" else path.suffix.lower()[1:]
    if kind not in formats:
        *others, last = (f".{name}" for name in formats)
        raise refusal(f"{path}: the output's name must end in {', '.join(others)} or {last}.")
    return kind


def save_document(document: Document, path: Path) -> None:
    if format_of(path, DOCUMENT_FORMATS) == "html":
        from gdyn.report.render.html import to_html

        _write(path, to_html(document).encode())
    else:
        from gdyn.report.render.pdf import to_pdf

        _write(path, to_pdf(document))


def save_picture(picture: Picture, path: Path) -> None:
    kind = format_of(path, PICTURE_FORMATS)
    if kind == "html":
        page = Section("", [replace(picture, title="")])
        save_document(Document(picture.title or path.stem, "", [page]), path)
    else:
        from gdyn.report.render.static import to_image

        _write(path, to_image(picture, kind))


def _write(path: Path, content: bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(content)
