"""What stands on one carrier: a mechanism, perhaps with a row attached to it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from gdyn.synthesis.mechanisms import Mechanism

SetKind = Literal["simple", "stepped", "two suns", "two rings"]

# The carrier, each central gear, and each kind of planet or step of one.
PARTS: dict[SetKind, int] = {"simple": 4, "stepped": 5, "two suns": 6, "two rings": 6}


@dataclass(frozen=True, eq=False)
class GearSet:
    main: Mechanism
    row: Mechanism | None = None
    """Shares the carrier and the sun or the ring, through second planets that mesh the first."""

    @cached_property
    def mechanisms(self) -> tuple[Mechanism, ...]:
        return (self.main, self.row) if self.row else (self.main,)

    @cached_property
    def name(self) -> str:
        return "+".join(str(mechanism.number) for mechanism in self.mechanisms)

    @cached_property
    def central(self) -> tuple[str, ...]:
        """The links of the sun, the ring and the attached row's own gear."""
        return tuple(dict.fromkeys(link for m in self.mechanisms for link in (m.sun, m.ring)))

    @cached_property
    def kind(self) -> SetKind:
        if self.row is None:
            return self.main.kind or "simple"
        return "two suns" if self.main.sun in (self.row.sun, self.row.ring) else "two rings"

    @property
    def shared(self) -> str:
        """The central gear that the attached row shares."""
        return self.main.sun if self.kind == "two suns" else self.main.ring

    @property
    def row_size(self) -> float:
        """The teeth of the attached row's own gear over those of the shared one."""
        assert self.row
        return self.row.k if self.shared == self.row.sun else 1 / self.row.k


Sets = tuple[GearSet, ...]


def list_sets(mechanisms: list[Mechanism]) -> list[GearSet]:
    found = []
    for main in mechanisms:
        if main.verdict != "rejected":
            found.append(GearSet(main))
            found += [GearSet(main, row) for row in mechanisms if _attaches(row, main)]
    return found


def _attaches(row: Mechanism, main: Mechanism) -> bool:
    shared = {row.sun, row.ring} & {main.sun, main.ring}
    return (
        row.attachable
        and main.kind == "simple"
        and row.carrier == main.carrier
        and len(shared) == 1
    )


def scheme_name(sets: Sets) -> str:
    return ".".join(gear_set.name for gear_set in sets)
