"""From the texts of a column's cells to numbers and notes."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from gdyn.errors import ScenarioError
from gdyn.tables import bulk
from gdyn.tables.bulk import Bytes
from gdyn.tables.marks import Marks, Typed
from gdyn.tables.rows import split_unit
from gdyn.tables.stamps import is_date, read_stamp
from gdyn.tables.table import Cells, Floats, Kind
from gdyn.values.numbers import Decimal, is_number, read_number, reads_two_ways

_PLAIN = {mark: re.compile(rf"[-+0-9eE {mark}]*") for mark in ("", ".", ",")}


class Collector:
    def __init__(self, kind: Kind, marks: Marks, missing: str | None = None) -> None:
        self.kind, self.marks, self.missing = kind, marks, missing
        # A number that marks a missing value must be looked for cell by cell.
        self._is_plain = kind is Kind.NUMBER and not is_number(missing or "")
        self._numbers: list[Floats] = []
        self._codes: dict[int, NDArray[np.int32]] = {}  # by the row at which they begin
        self._notes = {"": 0}
        self._rows = 0

    def add(self, cells: Sequence[str]) -> None:
        numbers = self._plain_numbers(cells) if self._is_plain else None
        if numbers is None:
            known = {(cell, type(cell)): (math.nan, 0) for cell in cells}
            for cell, kind in known:
                number, note = self._read(cell)
                known[cell, kind] = number, self._notes.setdefault(note, len(self._notes))
            numbers, codes = np.array([known[cell, type(cell)] for cell in cells]).T.copy()
            self._codes[self._rows] = codes.astype(np.int32)
        self._numbers.append(numbers)
        self._rows += len(cells)

    def add_bytes(self, cells: Bytes) -> None:
        """Each row holds a cell, filled up with zeros."""
        numbers = bulk.numbers(cells, self.marks.certain) if self._is_plain else None
        if numbers is None and self.kind is Kind.STAMP:
            numbers = self._clock_times(cells)
        if numbers is None:
            self.add([cell.decode() for cell in cells.view(f"S{cells.shape[1]}")[:, 0].tolist()])
        else:
            self._numbers.append(numbers)
            self._rows += len(numbers)

    def _clock_times(self, cells: Bytes) -> Floats | None:
        if not (parts := bulk.minutes_and_seconds(cells)):
            return None
        minutes, rows, seconds = parts
        stamps = [stamp for minute in minutes if (stamp := read_stamp(minute.strip()))]
        if len(stamps) < len(minutes) or any("-" in minute[:2] for minute in minutes):
            return None
        codes = [self._notes.setdefault(stamp.date, len(self._notes)) for stamp in stamps]
        self._codes[self._rows] = np.array(codes, np.int32)[rows]
        return np.asarray(np.array([stamp.seconds for stamp in stamps])[rows] + seconds)

    def _plain_numbers(self, cells: Sequence[str]) -> Floats | None:
        """Most cells are digits with the table's own decimal mark, and Python reads those fast."""
        mark = self.marks.certain or ""
        if not _PLAIN[mark].fullmatch("".join(cells)):
            return None
        if mark == ",":
            cells = [cell.replace(",", ".") for cell in cells]
        with suppress(ValueError):
            numbers = np.array([float(cell) if cell else math.nan for cell in cells])
            return None if np.isinf(numbers).any() else numbers
        return None

    def _read(self, cell: str) -> tuple[float, str]:
        if type(cell) is Typed:
            digits, unit = split_unit(cell)
            return float(digits), unit
        cell = cell.strip().strip('"').strip()
        if cell == self.missing:
            return math.nan, ""
        if self.kind in (Kind.STAMP, Kind.DATE):
            return read_stamp(cell) or ((0.0, cell) if is_date(cell) else (math.nan, cell))
        digits, unit = split_unit(cell) if self.kind is Kind.NUMBER else (cell, "")
        self.marks.see([digits])
        mark: Decimal | None = None
        if reads_two_ways(digits):  # read as a fraction for now
            mark = "," if "," in digits else "."
        try:
            return read_number(digits, mark), (mark or "") + unit
        except ScenarioError:
            return math.nan, cell

    def cells(self, lines: NDArray[np.int64]) -> Cells:
        codes = np.zeros(self._rows, np.int32)
        for first, part in self._codes.items():
            codes[first : first + len(part)] = part
        return Cells(lines, np.concatenate([np.zeros(0), *self._numbers]), codes, list(self._notes))
