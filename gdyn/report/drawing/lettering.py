"""How wide a text is in DejaVu Sans, which comes with matplotlib and has Cyrillic and Greek."""

from functools import cache
from pathlib import Path
from typing import Any

from gdyn.report.drawing.model import FONT

FAMILY = "DejaVu Sans"
_CONTROL = dict.fromkeys([*range(10), *range(11, 32), *range(127, 160)], " ")


@cache
def _face(bold: bool) -> Any:
    import matplotlib
    from matplotlib.ft2font import FT2Font

    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    face = FT2Font(str(Path(matplotlib.get_data_path(), "fonts", "ttf", name)))
    face.set_size(100, 72)
    return face


@cache
def _advance(character: str, bold: bool) -> float:
    face = _face(bold)
    if not face.get_char_index(ord(character)):
        return 1.15
    return float(face.load_char(ord(character)).linearHoriAdvance / 65536 / 100)


def printable(text: str) -> str:
    return text.translate(_CONTROL)


def text_width(text: str, size: float = FONT, bold: bool = False) -> float:
    return size * max(sum(_advance(c, bold) for c in line) for line in text.split("\n"))


def _fitting(text: str, width: float, size: float, bold: bool) -> int:
    """How many of the first characters fit; at least one."""
    for count, character in enumerate(text):
        width -= size * _advance(character, bold)
        if width < -1e-6:
            return max(count, 1)
    return len(text)


def shortened(text: str, width: float, size: float = FONT, bold: bool = False) -> str:
    """With its middle left out if need be: names tend to differ at their ends."""
    if text_width(text, size, bold) <= width:
        return text
    half = (width - size) / 2
    head, tail = _fitting(text, half, size, bold), _fitting(text[::-1], half, size, bold)
    return f"{text[:head]}…{text[-tail:]}"


def wrapped(text: str, width: float, size: float = FONT, bold: bool = False) -> list[str]:
    """Broken at spaces, and inside a word only if it is longer than a line."""
    lines = []
    for rest in text.split("\n"):
        while (count := _fitting(rest, width, size, bold)) < len(rest):
            space = rest.rfind(" ", 0, count + 1)
            joint = max(rest.rfind(mark, 0, count) for mark in "._/") + 1
            cut = space if space > 0 and rest[:space].strip() else joint or count
            lines.append(rest[:cut])
            rest = rest[cut:].lstrip(" ")
        lines.append(rest)
    return lines
