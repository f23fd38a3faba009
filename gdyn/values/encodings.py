"""Which encoding a text file is in.

Legacy code pages carry no mark, and a table has only a few words to tell them by. That is too few
for a statistical detector, so each code page is asked whether it gives everyday characters.
"""

import codecs
import re
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from gdyn.errors import refusal

SAMPLE = 200_000  # bytes
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The lead bytes of signs and of each standard's frequent characters, and the lowest second byte.
_EVERYDAY = {
    "gbk": ([*range(0xA1, 0xA4), 0xA6, *range(0xB0, 0xD8)], 0xA1),
    "cp932": (range(0x81, 0x99), 0x40),
    "euc-kr": ([*range(0xA1, 0xA4), 0xA7, *range(0xB0, 0xC9)], 0xA1),
    "big5": (range(0xA1, 0xC7), 0x40),
}


class Encoding(NamedTuple):
    name: str
    rival: str = ""  # another that reads the file as well


def named_encoding(name: object) -> str:
    try:
        b"0".decode(str(name), "replace")
        found = codecs.lookup(str(name)).name
    except (LookupError, ValueError):
        hint = "Name one such as utf-8, cp1250, gbk or shift_jis."
        raise refusal(f'there is no encoding "{name}". {hint}', "encoding") from None
    # Windows writes its own larger sets under these names.
    return {"shift_jis": "cp932", "gb2312": "gbk"}.get(found, found)


def encoding_of(stream: BinaryIO) -> Encoding:
    start = stream.read(2000)
    stream.seek(0)
    for mark, name in _MARKS:
        if start.startswith(mark):
            return Encoding(name)
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if even or odd:
        return Encoding("utf-16-be" if even > odd else "utf-16-le")
    sample, is_utf8 = bytearray(), True
    for line in _foreign_lines(stream):
        is_utf8 = is_utf8 and _decoded(line, "utf-8") is not None
        if len(sample) < SAMPLE:
            sample += line
        elif not is_utf8:
            break
    return Encoding("utf-8") if is_utf8 else _legacy(bytes(sample))


def _foreign_lines(stream: BinaryIO) -> Iterator[bytes]:
    while block := stream.read(1 << 20) + stream.readline():
        if not block.isascii():
            yield from (line for line in block.splitlines(keepends=True) if not line.isascii())


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _legacy(sample: bytes) -> Encoding:
    fitting = [name for name in _EVERYDAY if _is_everyday(sample, name)]
    salvaged = sample.decode("utf-8", "replace")
    if not fitting and 3 * salvaged.count("\ufffd") < len(re.findall("[^\0-\x7f]", salvaged)):
        return Encoding("utf-8")  # damaged, so it is refused rather than garbled
    # Western accents sit inside ASCII words; Cyrillic letters make words of their own.
    words = [word for word in re.findall(rb"[A-Za-z\xc0-\xff]+", sample) if not word.isascii()]
    alphabet = "cp1251" if 2 * sum(min(word) >= 0xC0 for word in words) > len(words) else "cp1252"
    if not fitting or _is_words(sample, alphabet):
        fitting.insert(0, alphabet)
    return Encoding(*fitting[:2])


def _is_everyday(sample: bytes, encoding: str) -> bool:
    text, (leads, lowest) = _decoded(sample, encoding) or "", _EVERYDAY[encoding]
    if not re.search("[^\0-\x7f]{2}", text):
        return False
    codes = [sign.encode(encoding, "replace") for sign in re.findall("[^\0-\x7f]", text)]
    usual = sum(len(code) == 2 and code[0] in leads and code[1] >= lowest for code in codes)
    return usual > 0.95 * len(codes)


def _is_words(sample: bytes, alphabet: str) -> bool:
    """Whether it gives only letters, in capitals and small ones as people mix them."""
    letters = "[А-я]+" if alphabet == "cp1251" else "[À-ÿ]{1,3}"
    runs = re.findall("[^\0-\x7f]+", sample.decode(alphabet, "replace"))
    return all(re.fullmatch(letters, run) and (run.isupper() or run[1:].islower()) for run in runs)
