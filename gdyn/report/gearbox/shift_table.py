"""Which elements are closed in each gear."""

from collections.abc import Mapping
from typing import Any

from gdyn.analysis.mechanism import Mechanism
from gdyn.report.drawing.colors import GREY, SHADE, element_colors
from gdyn.report.drawing.lettering import text_width
from gdyn.report.drawing.model import Area, Drawing, Line, Mark, Points, Text, boxes
from gdyn.report.gearbox.grid import short
from gdyn.values.display import figure

_ROW = 14.0


def _numbers(gear: Mapping[str, Any]) -> dict[str, str]:
    status = "self-locking" if gear["self_locking"] else gear["status"]
    efficiency, circulating = gear["efficiency"], gear["circulating_power"]
    return {
        "ratio": figure(gear["ratio"], 4).replace("-", "−") if gear["ratio"] else "",
        "step": figure(gear["step"]) if gear["step"] else "",
        "efficiency": "" if efficiency is None else f"{100 * efficiency:.1f} %",
        "circulating": f"{figure(100 * circulating)} %" if circulating else "",
        "note": status
        if status != "drives"
        else ", ".join(f"{x['part']} {x['limit']}".replace("_", " ") for x in gear["limits"]),
    }


def shift_table(mechanism: Mechanism) -> Drawing | None:
    gears = mechanism.steady["gears"]
    if not gears:
        return None
    ys = {name: _ROW * (row + 1.5) + 2 for row, name in enumerate(gears)}
    marks: list[Mark] = [Text(4, _ROW / 2, "gear", "left", bold=True)]
    marks += [Text(4, y, short(name), "left") for name, y in ys.items()]
    x = max(text_width(short(name), bold=True) for name in ("gear", *gears)) + 12
    for element, color in element_colors(mechanism.elements).items():
        if closed := [ys[name] for name, gear in gears.items() if element in gear["closed"]]:
            width = max(22.0, text_width(short(element), bold=True) + 8)
            marks.append(Text(x + width / 2, _ROW / 2, short(element), bold=True))
            marks.append(Points([x + width / 2] * len(closed), closed, color, size=9))
            x += width
    rows = {name: _numbers(gear) for name, gear in gears.items()}
    for title in next(iter(rows.values())):
        if cells := {name: row[title] for name, row in rows.items() if row[title]}:
            x += max(text_width(words, bold=True) for words in (title, *cells.values())) + 12
            marks.append(Text(x, _ROW / 2, title, "right", bold=True))
            marks += [Text(x, ys[name], words, "right") for name, words in cells.items()]
    stripes = [boxes(0, x + 4, y - _ROW / 2, y + _ROW / 2)[0] for y in list(ys.values())[1::2]]
    marks = [Area(stripes, SHADE), Line([0, x + 4], [_ROW + 1] * 2, GREY, width=0.6), *marks]
    return Drawing("Shift table", x + 4, _ROW * (len(gears) + 1) + 4, marks)
