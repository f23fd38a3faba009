"""The one place where a file's bytes become text."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from gdyn import limits
from gdyn.errors import Place, refusal
from gdyn.values.encodings import encoding_of

BLOCK = 1 << 21  # bytes
_SPACES = re.compile("[\u00a0\u2007\u2009\u202f\u3000]")
_INVISIBLE = re.compile("[\ufeff\u200b\x1a]")


@contextmanager
def opened(file: Path, most_bytes: int) -> Iterator[BinaryIO]:
    try:
        if not file.is_file():
            cause = "this is not a file" if file.exists() else "there is no such file"
            raise refusal(f"{cause}.", place=Place(file))
        if file.stat().st_size > most_bytes:
            message = f"the file is over the limit of {most_bytes / 1e6:g} MB."
            raise refusal(message, place=Place(file))
        with file.open("rb") as stream:
            yield stream
    except OSError as error:
        raise refusal(f"cannot be read: {error.strerror or error}.", place=Place(file)) from None


def read_text(file: Path, most_bytes: int) -> str:
    """The file's text, with plain spaces and line ends, whatever encoding it was saved in."""
    with opened(file, most_bytes) as stream:
        return "".join(text_blocks(file, stream, encoding_of(stream).name))


def text_blocks(file: Path, stream: BinaryIO, encoding: str, remedy: str = "") -> Iterator[str]:
    """That text in pieces, each of whole lines."""
    stream.seek(0)
    decoder, rest = codecs.getincrementaldecoder(encoding)(), ""
    while True:
        data = stream.read(min(BLOCK, 65536 + stream.tell()))  # often only the top is wanted
        try:
            text = rest + decoder.decode(data, final=not data)
        except UnicodeError as error:
            line = _line_at(stream, stream.tell() - len(data) + getattr(error, "start", 0))
            message = f"a byte here is not valid {encoding}. Save the file as UTF-8 text{remedy}."
            raise refusal(message, place=Place(file, line)) from None
        if "\0" in text:
            message = "this is not a text file. Save it as UTF-8 text (from a spreadsheet: as CSV)."
            raise refusal(message, place=Place(file))
        # A carriage return at the end may yet be followed by its line feed.
        whole = (text.rfind("\n") + 1 or text.rstrip("\r").rfind("\r") + 1) if data else len(text)
        text, rest = plain_text(text[:whole]), text[whole:]
        if len(rest) > limits.LINE_CHARACTERS:
            message = f"this line is over the limit of {limits.LINE_CHARACTERS} characters."
            raise refusal(message, place=Place(file, _line_at(stream, stream.tell() - len(data))))
        yield text
        if not data:
            return


def _line_at(stream: BinaryIO, offset: int) -> int:
    stream.seek(0)
    sizes = [BLOCK] * (offset // BLOCK) + [offset % BLOCK]
    return 1 + sum(stream.read(size).count(b"\n") for size in sizes)


def plain_text(text: str) -> str:
    if "\r" in text:
        first, *others = text.split("\r")
        if all(other[:1] == "\n" for other in others):  # as most are, and much faster
            text = "".join([first, *others])
        else:
            text = re.sub("\r+\n|\r", "\n", text)
    if text.isascii():
        return text.replace("\x1a", "") if "\x1a" in text else text
    return _INVISIBLE.sub("", _SPACES.sub(" ", unicodedata.normalize("NFC", text)))


class Text(str):
    """A value from a file that remembers where it stood."""

    place: Place | None = None


def placed(text: str, place: Place | None) -> Text:
    value = Text(text)
    value.place = place
    return value


def place_of(value: object) -> Place | None:
    return getattr(value, "place", None)


def beside(place: Place | None, name: str) -> Path:
    """A file named in another file, with either kind of slash."""
    if "\0" in name or len(name) > 250:
        raise refusal(f'"{name[:40]}" is not the name of a file.')
    return (place.file.parent if place else Path()) / name.replace("\\", "/")
