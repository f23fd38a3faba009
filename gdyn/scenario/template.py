"""A scenario that is read and built once, and then given other values many times."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gdyn.scenario.build import Built, build_afresh
from gdyn.scenario.load import from_tree
from gdyn.scenario.model import Scenario
from gdyn.scenario.tree import Keys
from gdyn.values.arithmetic import Quantity
from gdyn.values.slots import Columns, Record, Slot, filler, places_in, recording

MOST_STRUCTURES = 32

Setting = Quantity | float | str
Settings = Sequence[Setting]
Ready = tuple[Scenario, Built]


class Group(NamedTuple):
    """Runs that differ in nothing but the numbers of some `Arrays`."""

    rows: list[int]
    ready: Callable[[int], Ready]  # of its first run, its second, ...; it may refuse the values
    stacks: dict[str, NDArray[Any]]  # those arrays by their names, with a first axis of runs


class Structure:
    """A model whose varied numbers are slots. It serves all values that its record holds for."""

    def __init__(self, words: list[object], record: Record, ready: Ready) -> None:
        self.words, self.record = words, record  # the settings that are no numbers, and dimensions
        self._fill = filler(ready) or (lambda _: ready)
        scenario, (system, layout) = ready
        self._varied = {n: a.index for n, a in system.arrays._asdict().items() if type(a) is Slot}
        # What else a run and its metrics read.
        self._shared = places_in((scenario.run, layout and replace(layout, gearbox=None)))  # type: ignore[arg-type]

    def groups(self, settings: dict[int, Settings]) -> Iterator[Group]:
        """Of the rows that it holds for."""
        rows = [row for row, given in settings.items() if _words(given) == self.words]
        if not rows:
            return
        kept, columns = self.record.replay([_numbers_in(settings[row]) for row in rows])
        alike = defaultdict(list)
        for run in range(len(kept)):
            alike[tuple([columns[place][run] for place in self._shared])].append(run)
        stacks = {name: np.asarray(columns[place]) for name, place in self._varied.items() if kept}
        for runs in alike.values():
            own = stacks if len(alike) == 1 else {n: stack[runs] for n, stack in stacks.items()}
            yield Group([rows[kept[run]] for run in runs], partial(self._ready, columns, runs), own)

    def _ready(self, columns: Columns, runs: list[int], place: int) -> Ready:
        return self._fill((columns, runs[place]))


class Template:
    """Values that no structure holds for, such as a backlash that leaves zero, get a new one."""

    def __init__(self, tree: Keys, names: Sequence[str], *, outputs: bool) -> None:
        self.tree, self.names, self.outputs = tree, names, outputs
        self.structures: tuple[Structure, ...] = ()

    def groups(self, settings: Sequence[Settings]) -> Iterator[Group]:
        """Each row of settings is in one of them."""
        left, untried = dict(enumerate(settings)), list(self.structures)
        while left:
            first = next(iter(left))
            is_new = not untried
            structure = self._recorded(left[first]) if is_new else untried.pop(0)
            for group in list(structure.groups(left)) if structure else ():
                yield group
                for row in group.rows:
                    del left[row]
            # The plain numbers are the judge: they run, or are refused.
            if is_new and first in left:
                yield self.alone(first, left.pop(first))

    def alone(self, row: int, settings: Settings) -> Group:
        return Group([row], lambda _: self.afresh(settings), {})

    def afresh(self, settings: Settings) -> Ready:
        scenario = from_tree(self.tree, dict(zip(self.names, settings, strict=True)))
        return scenario, build_afresh(scenario, outputs=self.outputs)

    def _recorded(self, settings: Settings) -> Structure | None:
        with suppress(Exception):
            with recording(_numbers_in(settings)) as record:
                slots = iter(record.slots)
                ready = self.afresh([_with_number(setting, slots) for setting in settings])
            structure = Structure(_words(settings), record, ready)
            if ready[0]._foreign_parts:  # such a class may tell a slot from a number, by `type`
                filled = next(structure.groups({0: settings})).ready(0)
                if _numbers(filled) != _numbers(self.afresh(settings)):
                    return None
            self.structures = (structure, *self.structures[: MOST_STRUCTURES - 1])
            return structure
        return None


def _words(settings: Settings) -> list[object]:
    return [s if isinstance(s, str) else getattr(s, "dimension", None) for s in settings]


def _numbers_in(settings: Settings) -> list[float]:
    return [s.value if isinstance(s, Quantity) else s for s in settings if not isinstance(s, str)]


def _numbers(ready: Ready) -> list[bytes]:
    system = ready[1][0]
    return [array.tobytes() for array in (*system.arrays, system.mass)]


def _with_number(setting: Setting, numbers: Iterator[float]) -> Setting:
    if isinstance(setting, Quantity):
        return setting._replace(value=next(numbers))
    return setting if isinstance(setting, str) else next(numbers)
