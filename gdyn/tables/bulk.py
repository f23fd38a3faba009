"""Cutting a few columns out of many lines at once, where every line is a plain row of data."""

import re
from collections.abc import Iterable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from gdyn.tables.table import Floats

Bytes = NDArray[np.uint8]
LONGEST = 64  # bytes in a cell
_POWERS = np.array([10**power for power in range(16)], float)
_LINE_END, _QUOTE = ord("\n"), ord('"')


@cache
def _byte_set(signs: str) -> NDArray[np.bool_]:
    return np.isin(np.arange(256), list(signs.encode()))


_ENDS_A_VALUE, _BEGINS_A_COMMENT = _byte_set("0123456789ZM"), _byte_set("#/%")


def cut_columns(
    text: str, separator: str, width: int, key: int, columns: Iterable[int]
) -> list[Bytes] | None:
    """Each column's cells as rows of bytes, filled up with zeros.

    None unless each line has `width` cells, and something like a value in the column `key`.
    """
    data = np.frombuffer(text.encode(), np.uint8)
    marks = data == _LINE_END
    lines = np.count_nonzero(marks)
    parts = data == ord(separator)
    if separator == " ":  # only the first of several parts two cells
        if any(sign in text for sign in '"([\t') or not text.isascii():
            return None
        parts &= np.concatenate([[False], data[:-1] > ord(" ")])
    marks |= parts
    places = np.flatnonzero(marks)
    if not text.endswith("\n") or len(places) not in (lines * width, lines * (width + 1)):
        return None
    ends = places.reshape(lines, -1)
    if (data[ends[:, -1]] != _LINE_END).any() or (np.diff(ends[:, width - 1 :]) != 1).any():
        return None
    if separator == " " and (data[ends[:, width - 1] - 1] <= ord(" ")).any():
        return None
    firsts = np.concatenate([[0], ends[:-1, -1] + 1])
    quotes = int(np.count_nonzero(data == _QUOTE)) if '"' in text else 0
    if quotes not in (0, 2 * lines * width) and not _quotes_whole_cells(data, places, quotes):
        return None

    def bounds(column: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        starts, stops = ends[:, column - 1] + 1 if column else firsts, ends[:, column]
        if not quotes:
            return starts, stops
        quoted = (data[starts] == _QUOTE) & (data[stops - 1] == _QUOTE) & (stops > starts + 1)
        return starts + quoted, stops - quoted

    if not _ENDS_A_VALUE[data[bounds(key)[1] - 1]].all() or _has_comment(text, data, bounds(0)[0]):
        return None
    found = []
    for starts, stops in map(bounds, columns):
        if (longest := int((stops - starts).max())) > LONGEST:
            return None
        spread = starts[:, None] + np.arange(max(longest, 1))
        found.append(data.take(spread, mode="clip") * (spread < stops[:, None]))
    return found


def _has_comment(text: str, data: Bytes, starts: NDArray[np.intp]) -> bool:
    indented = (data[starts] == ord(" ")).any() and any(sign in text for sign in "#/%")
    return bool(indented or _BEGINS_A_COMMENT[data[starts]].any())


def _quotes_whole_cells(data: Bytes, ends: NDArray[np.intp], quotes: int) -> bool:
    """So that none hides a separator."""
    starts = np.concatenate([[0], ends[:-1] + 1])
    whole = (data[starts] == _QUOTE) & (data[ends - 1] == _QUOTE) & (ends > starts + 1)
    return bool(2 * np.count_nonzero(whole) == quotes)


def numbers(cells: Bytes, mark: str | None) -> Floats | None:
    """With NaN for empty cells. None if one is more than digits, sign, exponent and this mark."""
    if (found := _decimals(cells, mark)) is not None:
        return found
    if not _byte_set(f"\0 +-0123456789eE{mark or ''}")[cells].all():
        return None
    texts = np.where(cells == ord(","), np.uint8(ord(".")), cells).view(f"S{cells.shape[1]}")[:, 0]
    found, filled = np.full(len(cells), np.nan), (cells > ord(" ")).any(axis=1)
    try:
        found[filled] = texts[filled].astype(float)
    except ValueError:
        return None
    return None if np.isinf(found).any() else found


def minutes_and_seconds(cells: Bytes) -> tuple[list[str], NDArray[np.intp], Floats] | None:
    """Of clock times that end in their seconds: the whole minutes, each row's, and its seconds."""
    first = cells[0].tobytes().rstrip(b"\0")
    if not (parts := re.fullmatch(rb"(.*(?<![\d:+-])\d\d?:\d\d:)\d\d([.,]\d+)?", first)):
        return None
    heads, tails = cells[:, : len(parts[1])], cells[:, len(parts[1]) :]
    seconds = _decimals(tails, "," if b"," in (parts[2] or b"") else ".")
    if (
        seconds is None
        or (heads[:, -1] != ord(":")).any()
        or not ((seconds >= 0) & (seconds < 61)).all()
    ):
        return None
    changes = np.concatenate([[True], (heads[1:] != heads[:-1]).any(axis=1)])
    return (
        [f"{head.tobytes().decode()}00" for head in heads[changes]],
        np.cumsum(changes) - 1,
        seconds,
    )


def _decimals(cells: Bytes, mark: str | None) -> Floats | None:
    """Such as -12.5. Up to 15 digits and their power of ten are exact, as float's result is."""
    signs = np.ascontiguousarray(cells.T)
    digits = signs - np.uint8(ord("0"))
    is_digit, is_mark = digits < 10, signs == ord(mark or ".")
    negative, counts = signs[0] == ord("-"), is_digit.sum(axis=0, dtype=np.uint8)
    marks = is_mark.sum(axis=0, dtype=np.uint8)
    lengths = (signs > 0).sum(axis=0, dtype=np.uint8)
    sound = (counts + marks + negative == lengths) & ((counts > 0) | (lengths == 0))
    if not sound.all() or counts.max() > 15 or marks.max() > bool(mark):
        return None
    whole, places = np.zeros(len(cells)), np.zeros(len(cells), np.uint8)
    behind = np.zeros(len(cells), bool)
    for digit, counted, marked in zip(digits, is_digit, is_mark, strict=True):
        whole = np.where(counted, 10 * whole + digit, whole)
        places += behind & counted
        behind |= marked
    return np.where(lengths, np.where(negative, -whole, whole) / _POWERS[places], np.nan)
