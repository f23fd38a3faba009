"""A scenario that is read and built once, and then given other values many times."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from gdyn.scenario.build import Built, build_afresh
from gdyn.scenario.load import from_tree
from gdyn.scenario.model import Scenario
from gdyn.scenario.tree import Keys
from gdyn.values.arithmetic import Quantity
from gdyn.values.slots import Record, Values, filler, recording

MOST_STRUCTURES = 32

Setting = Quantity | float | str
Ready = tuple[Scenario, Built]


class Structure(NamedTuple):
    """A model whose varied numbers are slots. It serves all values that its record holds for."""

    words: list[object]  # the settings that are no numbers, and the numbers' dimensions
    record: Record
    fill: Callable[[Values], Ready]


class Template:
    """Values that no structure holds for, such as a backlash that leaves zero, get a new one."""

    def __init__(self, tree: Keys, names: Sequence[str], *, outputs: bool) -> None:
        self.tree, self.names, self.outputs = tree, names, outputs
        self.structures: tuple[Structure, ...] = ()

    def with_values(self, settings: Sequence[Setting]) -> Ready:
        numbers = [
            s.value if isinstance(s, Quantity) else s for s in settings if not isinstance(s, str)
        ]
        words = [s if isinstance(s, str) else getattr(s, "dimension", None) for s in settings]
        for structure in self.structures:
            if (
                structure.words == words
                and (values := structure.record.replay(numbers)) is not None
            ):
                return structure.fill(values)
        # Whatever goes wrong, the plain numbers are the judge: they run, or give the true error.
        with suppress(Exception):
            structure = self._recorded(settings, numbers, words)
            ready = structure.fill(structure.record.values)
            # A user's class may tell a slot from a number, as `type(x) is float` does.
            if not ready[0]._foreign_parts or _numbers(ready) == _numbers(self.afresh(settings)):
                self.structures = (structure, *self.structures[: MOST_STRUCTURES - 1])
                return ready
        return self.afresh(settings)

    def afresh(self, settings: Sequence[Setting]) -> Ready:
        scenario = from_tree(self.tree, dict(zip(self.names, settings, strict=True)))
        return scenario, build_afresh(scenario, outputs=self.outputs)

    def _recorded(
        self, settings: Sequence[Setting], numbers: list[float], words: list[Any]
    ) -> Structure:
        with recording(numbers) as record:
            slots = iter(record.slots)
            ready = self.afresh([_with_number(setting, slots) for setting in settings])
        return Structure(words, record, filler(ready) or (lambda _: ready))


def _numbers(ready: Ready) -> list[bytes]:
    system = ready[1][0]
    return [array.tobytes() for array in (*system.arrays, system.initial, system.mass)]


def _with_number(setting: Setting, numbers: Iterator[float]) -> Setting:
    if isinstance(setting, Quantity):
        return setting._replace(value=next(numbers))
    return setting if isinstance(setting, str) else next(numbers)
