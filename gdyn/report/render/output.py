"""Writing a picture or a document in the format that the file's name asks for."""

from pathlib import Path

from gdyn.report.figure.model import Picture
from gdyn.results.files import replacing


def save_picture(picture: Picture, path: Path) -> None:
    from gdyn.report.render.static import to_image

    image = to_image(picture, path.suffix.lower()[1:])
    with replacing(path) as temporary:
        temporary.write_bytes(image)
