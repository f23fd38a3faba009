"""What the cells of a header say of their columns: names, units, and which is a time."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from gdyn.tables.rows import Row
from gdyn.tables.table import Column, Mention, Sureness
from gdyn.tables.unit_words import NO_UNIT, is_familiar, is_time_unit, symbol
from gdyn.values.numbers import is_number

_WIDE = str.maketrans("（）［］【】，／・･％", "()[][],/··%")
_BRACKET = re.compile(r"\[([^\[\]]*)\]|\{([^{}]*)\}|\(((?:[^()]|\([^()]*\))*)\)|(?<=.)<([^<>]*)>")
_GAP = re.compile(r"\s+in\s+|\s*[,/:]\s*|[\s_]+")
_HUMP = re.compile(
    r"(?<=[a-z])(?=[A-Z])|(?<=\w)[-.](?=[^\W\d])|(?<=[^\0-\u2fff])(?=[a-zA-Z])|(?<=[tT]ime)(?=.s$)"
)
_FACTOR = re.compile(
    r"(?i)(?:\b|_|(?<=[ )\]]))[x×*] ?(?:10+|0[.,]\d+)(?!\d)|\b10+ ?[x×*]"
    r"|[ _]0[.,]0*1[ _]?[^\W\d]+$|[ _][^\W\d]+/10+$"
)
# Units that no heading uses as a word of its own, as it may "bar", "min" or "rev".
_UNMISTAKABLE = re.compile(
    r"(?i).*/.*|k?nm|rpm|mph|kph|kmp?h|mps|ms|(?-i:[uµ]s)|kw|psi|[km]pa|pct|percent|%|°.?"
    r"|(?:ft.?lb|lbf?.?ft)s?|(?:milli|micro|nano)seconds|minutes|hours|days"
)
# VECTO's identifiers stand for their units too.
_VECTO = {"<s>": "m", "<t>": "s", "<v>": "km/h", "<grad>": "%", "<stop>": "s", "<n>": "rpm"}
_TIME = re.compile(
    r"(?:date|elapsed|sample|log|rel|abs|unix|utc)?time(?:stamp)?s?|stamp|epoch|elapsed|clock"
    r"|(?:uhr|mess)?zeit(?:stempel|punkt)?|temps|heure|tiempo|tempo|hora|czas|čas|tid|tijd|aika"
    r"|zaman|время|час|时间戳?|時間|時刻|시간|secs|seconds|sekunden|millis(?:econds)?"
)
_COUNTER = re.compile(
    r"#|№|i|id|idx|index|no|nr|num|number|row|line|zeile|samples?|record|frame|scan|timestep"
    r"|count|counter|point|seq|unnamed|номер|序号|番号"
)
_UNITS_LABEL = re.compile(
    r"(?i)(?:\w+[ _])?(?:units?|einheit(?:en)?|unités?|ед\. ?изм\.?|单位|単位)(?:_label)?:?"
)


class Heading(NamedTuple):
    name: str  # without its unit
    units: tuple[tuple[str, Sureness], ...]
    stem: str = ""  # without what may be a unit


@lru_cache(maxsize=4096)
def read_heading(title: str) -> Heading:
    title = title[:200].translate(_WIDE)
    if title.lower() in _VECTO:
        return Heading(title[1:-1], ((_VECTO[title.lower()], Sureness.STATED),))
    if factor := _FACTOR.search(title):
        name = title[: factor.start()].rstrip(" _([{,")
        return Heading(name or title, ((title[factor.start() :].strip(" _)]}"), Sureness.STATED),))
    brackets = [(found, found[found.lastindex or 0].strip()) for found in _BRACKET.finditer(title)]
    for found, inside in reversed(brackets):
        if unit := _inside(inside):
            name = " ".join(f"{title[: found.start()].rstrip(' _')} {title[found.end() :]}".split())
            sureness = Sureness.LIKELY if found[3] else Sureness.STATED
            rest = read_heading(name)
            units = [] if unit in NO_UNIT else [(unit, sureness)]
            # A second unit in brackets must agree; any other is only a word of the name.
            bracketed = len(brackets) > 1
            units += [
                (u, s if bracketed else Sureness.POSSIBLE) for u, s in rest.units if symbol(u)
            ]
            return Heading(name or title, tuple(units), rest.name)
    if brackets and brackets[-1][0].end() == len(title):  # a remark, or a unit that is not known
        found, inside = brackets[-1]
        rest = read_heading(title[: found.start()].rstrip(" _"))
        sure = [unit for unit in rest.units if unit[1] > Sureness.POSSIBLE]
        unknown = [(inside, Sureness.LIKELY)] * bool(inside and not (sure and found[3]))
        name = title[: found.start()].rstrip(" _") or title
        return Heading(name, (*sure, *unknown), rest.name)
    return _with_suffix(title.strip("<>") or title)


def _inside(text: str) -> str:
    """The unit in a bracket, also as in (in rpm) or (filtered, rpm)."""
    if text in NO_UNIT:
        return "-"
    return symbol(text) or symbol(re.split(r"^in |[,;] ?", text)[-1])


def _with_suffix(title: str) -> Heading:
    gaps = [gap for gap in _GAP.finditer(title) if gap.start()]
    for gap in gaps:
        name, suffix = title[: gap.start()], title[gap.end() :]
        unit = symbol(suffix)
        if not unit or suffix == "in" or (re.search("[ _]", suffix) and not is_familiar(unit)):
            continue
        announced = bool(gap[0].strip(" _"))
        # One letter after a name is more often a label (torque_A, speed_r) than a unit.
        letter = len(suffix) == 1 and suffix not in "sс%hчNНWJ"
        plain = (len(gaps) == 1 and not letter) or _UNMISTAKABLE.fullmatch(unit) is not None
        if announced and not (letter and gap[0].strip() == "/"):
            plain = True
        elif re.search(r"[\s@]\d{3,}$", name):  # "torque at 1000 rpm" is no speed
            plain = False
        if plain:
            return Heading(name, ((unit, Sureness.LIKELY),))
        if not letter or suffix in "mK":
            return Heading(title, ((unit, Sureness.POSSIBLE), *_guesses(name)), name)
    if title.endswith("%") and len(title) > 1:
        return Heading(title[:-1], (("%", Sureness.LIKELY),))
    for hump in _HUMP.finditer(title):
        tail = title[hump.end() :]
        unit = symbol(tail) or symbol(tail.lower())
        if unit and len(tail) > 1 and not re.search(r"(?<![^\W_])k$", title[: hump.start()]):
            return Heading(title, ((unit, Sureness.POSSIBLE),), title[: hump.start()])
    if (unit := symbol(title)) and (len(title) > 1 or title in "s%hm"):
        return Heading(title, ((unit, Sureness.POSSIBLE),))
    return Heading(title, _guesses(title))


def _guesses(name: str) -> tuple[tuple[str, Sureness], ...]:
    return tuple((unit, Sureness.POSSIBLE) for unit in units_in(name))


def units_in(text: str) -> Iterator[str]:
    """The unmistakable units anywhere in a text, but for those of a number."""
    for number, word in re.findall(
        r"(\d{2,} ?)?((?:1/|lbf?[-_ ](?=ft)|ft[-_ ](?=lb))?(?:[^\W\d_]|[/%])+)", text[:500]
    ):
        if not number and (unit := symbol(word)) and _UNMISTAKABLE.fullmatch(unit):
            yield unit


def is_units_row(cells: Sequence[str]) -> bool:
    """A heading such as "t in ms", or a row such as "t, n, M", is made of units only by chance."""
    filled = [cell for cell in cells if cell]
    if not filled or _UNITS_LABEL.fullmatch(filled[0]):
        return bool(filled)
    units = [_is_unit_cell(cell) for cell in filled]
    if any(cell != "1" and is_number(cell) for cell in filled) or set(filled) == {"1"}:
        return False
    if filled[0] == "1":  # a unit only among others
        return all(units)
    if filled[0].casefold() in ("t", "time", "zeit"):
        return False
    return units[0] or 2 * sum(units) >= len(units) + says_time(filled[0])


def _is_unit_cell(cell: str) -> bool:
    if (
        cell in NO_UNIT
        or _BRACKET.fullmatch(cell)
        or re.fullmatch(r"(?i)[hms:.,f0]*:[hms:.,f0]*|ticks|counts|volts", cell)
    ):
        return True
    if not (unit := symbol(cell)) or re.match(r"[tTnM] ?/|[A-Z]\d|.*[^/ ] ?\(", cell):
        return False
    if re.search("[ _]", cell):
        return is_familiar(unit)
    return len(cell) > 1 or cell in "sс%hчmKNW°秒"


def is_all_units(cells: Sequence[str]) -> bool:
    return all(_is_unit_cell(cell) or is_units_label(cell) for cell in cells)


def is_units_label(cell: str) -> bool:
    return _UNITS_LABEL.fullmatch(cell) is not None


def column_of(
    index: int, names: Sequence[tuple[int, str]], units: Sequence[tuple[int, str]]
) -> Column:
    """From its cells in the rows of names, the main one first, and in the rows of units."""
    mentions = []
    for line, cell in units:
        text = cell.translate(_WIDE)
        text = text[1:-1].strip() if text[:1] in "[({<" and text[-1:] in "])}>" else text
        is_word = is_units_label(text) or (says_time(text) and not symbol(text))
        if text not in NO_UNIT and not is_word:
            mentions.append(Mention(_inside(text) or text, Sureness.STATED, line))
    title = " ".join(names[0][1].split())
    main = read_heading(title)
    aliases = [main.stem]
    for number, (line, cell) in enumerate(names):
        heading = read_heading(" ".join(cell.split()))
        aliases += [cell, heading.name] if number else []
        # A description may end in any word, and a row above the names may be no heading at all.
        for unit, sureness in heading.units if line >= names[0][0] and cell[:1] else ():
            loose = number and sureness < Sureness.STATED
            mentions.append(Mention(unit, Sureness.POSSIBLE if loose else sureness, line))
    return Column(index, title, main.name, tuple(filter(None, aliases)), tuple(mentions))


def words_of(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|[#№]", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def says_time(name: str) -> bool:
    """A lone t is a time, but T is as often a torque or a temperature."""
    if re.fullmatch(r"t[\W\d_]*|X_Value", name) or re.search("时间|時間|時刻|시간", name):
        return True
    return any(_TIME.fullmatch(word) for word in words_of(name))


def is_plain_time(name: str) -> bool:
    """Time or Zeit 2, as opposed to a quantity that is a time, such as "fill time"."""
    words = [
        word
        for word in words_of(_BRACKET.sub("", name))
        if word not in ("date", "sample", "log", "test")
    ]
    plain = all(word == "t" or _TIME.fullmatch(word) for word in words)
    return (plain and bool(words)) or name == "X_Value"  # LabVIEW's


def has_time_unit(column: Column, least: Sureness = Sureness.LIKELY) -> bool:
    return any(is_time_unit(m.unit) for m in column.units if m.sureness >= least)


def says_counter(name: str) -> bool:
    words = words_of(name)
    return bool(words) and (words == ["time", "step"] or bool(_COUNTER.fullmatch(words[-1])))


def _as_columns(row: Row) -> list[Column]:
    return [column_of(0, [(0, cell)], []) for cell in row.cells if cell and not cell[0].isdigit()]


def names_a_time(row: Row) -> bool:
    return any(is_plain_time(column.name) or has_time_unit(column) for column in _as_columns(row))


def names_columns(row: Row) -> bool:
    """Whether the row is surely one of names: it has a time among them, or mostly units."""
    firsts = [mention for column in _as_columns(row) for mention in column.units[:1]]
    units = sum(m.sureness > Sureness.POSSIBLE and bool(symbol(m.unit)) for m in firsts)
    return names_a_time(row) or 2 * units > len(row.cells)
