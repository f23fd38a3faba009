"""An order of the sets along the axis in which the links are short and none crosses another.

The planarity test says that there is one. This finds it, by trial and improvement.
"""

import random
from typing import NamedTuple

from gdyn.synthesis.coaxial import Pair
from gdyn.synthesis.lever import INPUT, OUTPUT
from gdyn.synthesis.routing import LEFT, RIGHT, Piece, Port, Section
from gdyn.synthesis.sets import GearSet, Sets

MOST_TRIALS = 4000
PATIENCE = 250  # trials without a gain
BLOCKED = 3.0  # what a connection that finds no way counts
FIRST_THRIFT = 0.15  # what passing a plane counts until there is an arrangement; then it is 1


Task = tuple[Piece, bool]  # a piece, and whether it is to be led to its link's brake


class Station(NamedTuple):
    """One plane of a set, or the clutch."""

    pieces: tuple[Piece, ...]
    gear_set: GearSet | None = None
    is_row: bool = False


class Arrangement(NamedTuple):
    stations: list[Station]
    section: Section
    """Its planes are the input's end, the stations' in turn, and the output's end."""
    blocked: list[Task]

    def cost(self, thrift: float = 1.0) -> float:
        return thrift * self.section.cost + BLOCKED * len(self.blocked)


Group = tuple[Station, ...]


def arrange(sets: Sets, clutch: Pair | None) -> Arrangement | None:
    """None if the trials run out first."""
    groups = [_stations(gear_set) for gear_set in sets]
    if clutch:
        groups.append((Station(tuple(Piece(link, "plate") for link in clutch)),))
    ends = Piece(INPUT, "end"), Piece(OUTPUT, "end")
    pieces = [piece for group in groups for station in group for piece in station.pieces]
    braked = {piece.link: piece for piece in pieces if piece.link not in (INPUT, OUTPUT)}
    tasks = [(piece, False) for piece in (*pieces, *ends)] + [(p, True) for p in braked.values()]
    dice, best, last_gain = random.Random(0), None, 0
    current = _route(groups, ends, tasks)
    for trial in range(MOST_TRIALS):
        if not current.blocked and (best is None or current.cost() < best.cost()):
            best, last_gain = current, trial
        if best and trial - last_gain > PATIENCE:
            break
        if not best and trial % PATIENCE == PATIENCE - 1:  # start afresh
            groups, tasks = dice.sample(groups, len(groups)), dice.sample(tasks, len(tasks))
            current = _route(groups, ends, tasks)
        changed = _changed(groups, tasks, current.blocked, dice)
        tried = _route(changed[0], ends, changed[1])
        # Now and then a worse one is taken, to get out of a dead end.
        thrift, allowed = 1.0 if best else FIRST_THRIFT, not (best and tried.blocked)
        if allowed and tried.cost(thrift) <= current.cost(thrift) + dice.expovariate(1.0):
            current, (groups, tasks) = tried, changed
    return best


def _stations(gear_set: GearSet) -> Group:
    main, own = gear_set.main, gear_set.central[-1]
    pieces = Piece(main.sun, "sun"), Piece(main.carrier, "carrier"), Piece(main.ring, "ring")
    if not gear_set.row:
        return (Station(pieces, gear_set),)
    pins = Piece(main.carrier, "carrier")
    row = (Piece(own, "sun"), pins) if gear_set.kind == "two suns" else (pins, Piece(own, "ring"))
    return Station(pieces, gear_set), Station(row, gear_set, is_row=True)


def _changed(
    groups: list[Group], tasks: list[Task], blocked: list[Task], dice: random.Random
) -> tuple[list[Group], list[Task]]:
    """With a set moved and perhaps turned round, or with some connections made earlier."""
    groups, tasks = list(groups), list(tasks)
    if dice.random() < 0.6:
        group = groups.pop(dice.randrange(len(groups)))
        if dice.random() < 0.5:
            clutch = None if group[0].gear_set else (Station(group[0].pieces[::-1]),)
            group = clutch or group[::-1]
        groups.insert(dice.randrange(len(groups) + 1), group)
    for _ in range(dice.randrange(3)):
        tasks.insert(0, tasks.pop(dice.randrange(len(tasks))))
    if blocked and dice.random() < 0.5:
        tasks.insert(0, tasks.pop(tasks.index(dice.choice(blocked))))
    return groups, tasks


def _route(groups: list[Group], ends: tuple[Piece, Piece], tasks: list[Task]) -> Arrangement:
    stations = [station for group in groups for station in group]
    section = Section([[ends[0]], *(list(station.pieces) for station in stations), [ends[1]]])
    for group in groups:
        if len(group) == 2:  # the long planets span both planes
            first, second = (p for station in group for p in station.pieces if p.role == "carrier")
            section.join(Port(first, LEFT), Port(second, RIGHT))
    blocked = [task for task in tasks if not section.connect(task[0], to_brake=task[1])]
    return Arrangement(stations, section, blocked)
