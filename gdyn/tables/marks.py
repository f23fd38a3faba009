"""Whether a table writes its decimals with a point or a comma."""

import re
from collections.abc import Iterable

from gdyn.values.numbers import Decimal, is_number, reads_two_ways

_MARK = re.compile("[.,]")


class Typed(str):
    """A number that its file holds as a number, so that no mark in it is in doubt."""


class Marks:
    """What a table's numbers show of its decimal mark."""

    def __init__(self, given: Decimal | None, separator: str) -> None:
        self.given, self.separator = given, separator
        self.sure: set[str] = set()
        self.doubtful: set[str] = set()

    def see(self, cells: Iterable[str]) -> None:
        for cell in cells:
            used = type(cell) is not Typed and "".join(_MARK.findall(cell))
            if used and is_number(cell):
                if reads_two_ways(cell):
                    self.doubtful.add(used)
                elif len(used) > 1 and used[0] == used[-1]:
                    self.sure.add("," if used[0] == "." else ".")
                else:
                    self.sure.add(used[-1])

    @property
    def certain(self) -> Decimal | None:
        if self.given or len(self.sure) != 1:
            return self.given
        return "," if "," in self.sure else "."

    @property
    def likely(self) -> Decimal | None:
        pointed = not self.sure and self.doubtful == {"."} and self.separator != ";"
        return self.certain or ("." if pointed else None)
