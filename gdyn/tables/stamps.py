"""Clock times and dates, as loggers write them in different countries."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gdyn.tables.table import Floats

DAY, HOUR = 86400.0, 3600.0
# In place of a date: minutes and seconds, and two fields that may be those or hours and minutes.
MINUTES, TWO_FIELDS = "mm:ss", "?:?"

_CLOCK = re.compile(
    r"(?<![\d:])(\d{1,4}) ?[:h時时시] ?(\d\d?)"
    r"(?: ?(?::|min|m|分|분) ?(\d\d?))?(?:([.,:])(\d+))?(?: ?[s秒초]\b)?(?![\d:])"
)
_DOTTED = re.compile(r"(?<![\d.])(\d\d?)\.(\d\d)\.(\d\d)(?:([.,])(\d+))?$")
_COMPACT = re.compile(r"(?<=^\d{8}[T_ ])(\d\d)(\d\d)(\d\d)(?:([.,])(\d+))?")
_ZONE = re.compile(r"\s*(?:(?:GMT|UTC)? ?([+-])(\d\d?):?(\d\d)?(?!\d)|Z\b)")
_HALF_DAY = re.compile(r"(?i)(?<![a-z])([ap])\.? ?m\b\.?|(上午|午前|오전)|(下午|午後|오후)")
_WORDS = r"(?:[^\W\d_]{1,10}[.,]? ?)"
_DATE = re.compile(
    rf"{_WORDS}?(?:\d{{1,4}}([-./]) ?\d\d?\1 ?\d{{2,4}}\.?|\d{{4}}[-./] ?\d\d?[-./] ?\d\d?\.?"
    rf"|\d\d?\.?[-/ ]?{_WORDS}{{1,3}}[-/]?\d{{2,4}}|{_WORDS} ?\d\d?,? (?:{_WORDS})?\d{{4}}"
    r"|\d{4} ?[年년] ?\d\d? ?[月월] ?\d\d? ?[日일]|\d{4}-[^\W\d_]{3}-\d\d?"
    r"|\d\d?-\d\d?月-\d{4})"
    r"(?: [^\W\d_]{1,5}\.?)?"
)
_DAYS = re.compile(r"(\d+)(?: ?d(?:ays?)?|\.)")


class Stamp(NamedTuple):
    seconds: float  # since the day began, as the clock shows
    date: str  # as written, and after a | the seconds by which its zone is ahead


def is_date(text: str) -> bool:
    return len(text) < 50 and _DATE.fullmatch(text) is not None


def read_stamp(text: str) -> Stamp | None:
    """A clock time, with or without a date. None if the text is something else."""
    if text[:1] == "-" and text[1:2].isdigit() and (stamp := read_stamp(text[1:])):
        return Stamp(-stamp.seconds, stamp.date) if stamp.date in ("", MINUTES) else None
    clock = len(text) < 60 and (
        _COMPACT.search(text) or _CLOCK.search(text) or _DOTTED.search(text)
    )
    if not clock:
        return None
    first, second, third, mark, digits = clock.groups()
    before, after, offset = text[: clock.start()], text[clock.end() :], 0.0
    if after and (zone := _ZONE.search(after)):
        after = f"{after[: zone.start()]} {after[zone.end() :]}"
        if zone[1]:
            offset = (int(zone[2]) * HOUR + int(zone[3] or 0) * 60) * (-1 if zone[1] == "-" else 1)
    around = _around(before, after)
    if around is None or int(second) > 59 or int(third or 0) > 60:
        return None
    date, half = around
    if mark == ":" and len(digits) < 3:  # hundredths, frames, or milliseconds that are not padded
        return None
    fraction = float(f"0.{digits or 0}")
    if third is None and (digits or not (date or half)):
        seconds = int(first) * 60 + int(second) + fraction
        return None if date or half else Stamp(seconds, MINUTES if digits else TWO_FIELDS)
    hours = int(first) % 12 + 12 * (half == "p") if half else int(first)
    return Stamp(
        hours * HOUR + int(second) * 60 + int(third or 0) + fraction,
        f"{date}|{offset}" if date and offset else date,
    )


@lru_cache(maxsize=256)
def _around(before: str, after: str) -> tuple[str, str] | None:
    """The date beside a clock, and "a" or "p" for the half of the day."""
    text, half = f"{before.removesuffix('T')} {after}", ""
    if found := _HALF_DAY.search(text):
        half = found[1].lower() if found[1] else "a" if found[2] else "p"
        text = text.replace(found[0], " ")
    date = " ".join(text.split()).strip(" ,_-")
    known = _DAYS.fullmatch(date) or re.fullmatch(r"\d{8}|Uhr|UTC|GMT|", date)
    return (
        (date if date[:1].isdigit() else "", half)
        if known
        else ((date, half) if is_date(date) else None)
    )


def days_of(dates: Sequence[str]) -> Floats:
    """Each date's days after the first. A ValueError names one that cannot be read.

    Where day and month could be either way round, the log is taken to be the shorter of the two.
    """
    if len(dates) < 2:
        return np.zeros(len(dates))
    readings: list[Floats] = []
    fault = ""
    for day_first, year_first in ((True, False), (False, False), (False, True)):
        try:
            days = np.array([_day(date, day_first, year_first) for date in dates], float)
        except ValueError as error:
            fault = str(error)
        else:
            readings.append(days - days[0])
    if not readings:
        raise ValueError(fault)
    return min(readings, key=lambda days: (bool((np.diff(days) < 0).any()), np.ptp(days)))


def _day(zoned: str, day_first: bool, year_first: bool) -> float:
    from dateutil import parser

    date, _, offset = zoned.partition("|")
    if counted := _DAYS.fullmatch(date or "0d"):
        return int(counted[1])
    year_first |= re.match(r"\d{4}", date) is not None
    text = re.sub(r" ?[年년月월] ?|(?<=\d)\. (?=\d)", "-", date).rstrip("日일.")
    try:
        day = parser.parse(
            text, dayfirst=day_first and not year_first, yearfirst=year_first, ignoretz=True
        )
    except (ValueError, OverflowError):
        raise ValueError(zoned) from None
    return int(day.toordinal() - 700_000) - float(offset or 0) / DAY


def unwrapped(seconds: Floats, period: float) -> Floats:
    """Clock times without dates, counted on past midnight or past the full hour."""
    # A clock that starts again from far before its end has been reset instead.
    turns = np.cumsum(np.diff(seconds, prepend=seconds[:1]) < -0.9 * period)
    return np.asarray(seconds + period * turns)
