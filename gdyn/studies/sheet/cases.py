"""Which shifts a sheet holds."""

from itertools import pairwise, product
from typing import NamedTuple

from gdyn import limits
from gdyn.errors import refusal, suggestion
from gdyn.scenario.studies import Sheet
from gdyn.studies.sheet.rig import Rig


class Case(NamedTuple):
    old: str
    new: str
    temperature: float | None  # of the oil; None leaves the scenario's
    load: float


def cases_of(rig: Rig, sheet: Sheet) -> list[Case]:
    """Row by row, and in a row by load."""
    pairs = dict.fromkeys([_named(rig, text) for text in sheet.shifts] or _neighbours(rig))
    temperatures, loads = sorted(set(sheet.temperatures)), sorted(set(sheet.loads))
    if (count := len(pairs) * len(loads) * (len(temperatures) or 1)) > limits.SHEET_RUNS:
        raise refusal(f"a sheet of {count} runs is over the limit of {limits.SHEET_RUNS}.")
    oils: list[float | None] = [*temperatures] or [None]
    return [Case(old, new, oil, load) for (old, new), oil, load in product(pairs, oils, loads)]


def _neighbours(rig: Rig) -> list[tuple[str, str]]:
    """All upshifts, then their downshifts."""
    lines = rig.gearbox.shift_map.lines if rig.gearbox.shift_map else ()
    mapped = [line.between for line in lines if set(line.between) <= rig.ratios.keys()]
    ups = mapped or list(pairwise(rig.ratios))
    return [*ups, *((high, low) for low, high in ups)]


def _named(rig: Rig, text: str) -> tuple[str, str]:
    # A gear's own name may hold a dash.
    cuts = [(text[:i].strip(), text[i + 1 :].strip()) for i, c in enumerate(text) if c == "-"]
    if not (cuts := [cut for cut in cuts if all(cut)]):
        example = "-".join(list(rig.ratios)[:2])
        raise refusal(f'a shift is written FROM-TO, such as {example}, not "{text}".')
    old, new = max(cuts, key=lambda cut: sum(gear in rig.gearbox.gears for gear in cut))
    for gear in (old, new):
        if gear not in rig.ratios:
            kind = "forward gear" if gear in rig.gearbox.gears else "gear"
            hint = suggestion(gear, rig.ratios)
            raise refusal(f'the shift {text}: there is no {kind} "{gear}". {hint}')
    if old == new:
        raise refusal(f"the shift {text} needs two different gears.")
    return old, new
