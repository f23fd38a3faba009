"""The one place where a file's bytes become text."""

import codecs
import re
import unicodedata
from pathlib import Path

from gdyn.errors import Place, refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SPACES = re.compile("[\u00a0\u2007\u2009\u202f]")
_INVISIBLE = re.compile("[\ufeff\u200b\x1a]")


def read_text(file: Path, most_bytes: int) -> str:
    """The file's text, with plain spaces and line ends, whatever encoding it was saved in."""
    try:
        if not file.is_file():
            cause = "this is not a file" if file.exists() else "there is no such file"
            raise refusal(f"{cause}.", place=Place(file))
        with file.open("rb") as stream:
            data = stream.read(most_bytes + 1)
    except OSError as error:
        raise refusal(f"cannot be read: {error.strerror}.", place=Place(file)) from None
    if len(data) > most_bytes:
        raise refusal(f"the file is over the limit of {most_bytes / 1e6:g} MB.", place=Place(file))
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        message = f"a byte here is not valid {error.encoding}. Save the file as UTF-8 text."
        raise refusal(message, place=Place(file, line)) from None
    if "\0" in text:
        message = "this is not a text file. Save it as UTF-8 text (from a spreadsheet: as CSV)."
        raise refusal(message, place=Place(file))
    text = unicodedata.normalize("NFC", text)
    return _INVISIBLE.sub("", _SPACES.sub(" ", re.sub("\r+\n|\r", "\n", text)))


def _encoding(data: bytes) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if even or odd:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        salvaged = data[:200_000].decode("utf-8", "replace")
        if 3 * salvaged.count("\ufffd") < len(re.findall("[^\0-\x7f]", salvaged)):
            return "utf-8"  # damaged, so it is refused rather than garbled
        # Western accents sit inside ASCII words; Cyrillic letters make words of their own.
        words = re.findall(rb"[A-Za-z\xc0-\xff]+", data[:200_000])
        foreign = [word for word in words if not word.isascii()]
        whole = sum(min(word) >= 0xC0 for word in foreign)
        return "cp1251" if 2 * whole > len(foreign) else "cp1252"
    return "utf-8"


class Text(str):
    """A value from a file that remembers where it stood."""

    place: Place | None = None


def placed(text: str, place: Place | None) -> Text:
    value = Text(text)
    value.place = place
    return value


def place_of(value: object) -> Place | None:
    return getattr(value, "place", None)
