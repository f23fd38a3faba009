"""What a sheet comes to, in words and as plain data."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from gdyn.report.sheet.view import TITLES, Grid, case_name, oil, percent, shift_name, tone
from gdyn.studies.sheet.cells import Cell

# The sheet judges these by its own limits, and circulating power belongs to a gear, not a shift.
_UNTOLD = re.compile("Flare of |Tie-up of |Shift .* never completed|Up to .* circulates")
_NUMBER = re.compile(r"(?<![\w.])-?\d[\d.]*(e[-+]?\d+)?")
_NAMED = 3  # of the runs that have a finding


def verdict(grid: Grid) -> str:
    over, count = sum(bool(grid.over(cell)) for cell in grid.cells), len(grid.cells)
    values = sum(len(grid.over(cell)) for cell in grid.cells)
    words = [f"{over} of {count} runs over a limit" + f", in {values} cells" * (values > over)]
    for outcome in ("never completed", "failed"):
        if some := sum(cell.outcome == outcome for cell in grid.cells):
            words.append(f"{some} {outcome}")
    return "; ".join(words)


def over_limits(grid: Grid) -> Iterator[str]:
    """A line for each row that has any."""
    for row in grid.rows:
        found = [
            f"{TITLES[metric]} at {', '.join(loads)} %"
            for metric in grid.metrics
            if (loads := [percent(c.case.load) for c in row if tone(c, metric) == "over"])
        ]
        if found:
            name = ", ".join(filter(None, (shift_name(row[0].case), oil(row[0].case))))
            yield f"{name}: {'; '.join(found)}"


def own_findings(cell: Cell) -> list[str]:
    found = [cell.reason, *(text for text in cell.findings if not _UNTOLD.match(text))]
    return list(dict.fromkeys(filter(None, found)))


def findings(grid: Grid) -> list[str]:
    """Those that differ only in their numbers are told once, of the first run that has them."""
    alike = defaultdict[str, list[tuple[str, Cell]]](list)
    for cell in grid.cells:
        for text in own_findings(cell):
            alike[_NUMBER.sub("#", text)].append((text, cell))
    told = []
    for (text, first), *others in alike.values():
        names = list(dict.fromkeys(case_name(c.case) for _, c in others if c is not first))
        more = f" and {len(names) - _NAMED} more" * (len(names) > _NAMED)
        also = f" Likewise {'; '.join(names[:_NAMED])}{more}." * bool(names)
        told.append(f"{case_name(first.case)}: {text}{also}")
    return told


def stated_limits(grid: Grid) -> str:
    said = [f"{TITLES[metric]} {_limit(grid, metric)}" for metric in grid.metrics]
    return f"Limits: {'; '.join(said)}."


def _limit(grid: Grid, metric: str) -> str:
    def worded(cells: Sequence[Cell]) -> str:
        return grid.quantity(cells[0].limits[metric] or 0.0, metric)

    if grid.cells[0].limits[metric] is None:
        return "has none" if metric == "jerk" else "by each element's own, if it has one"
    if len({cell.limits[metric] for cell in grid.cells}) == 1:
        return worded(grid.cells)
    if metric == "flare":
        ways = {"up" if cell.upshift else "down": cell for cell in grid.cells}
        return ", ".join(f"{worded([cell])} in {way}shifts" for way, cell in ways.items())
    steps = [list(cells) for _, cells in groupby(grid.rows[0], lambda cell: cell.limits[metric])]
    return ", ".join(
        f"{worded(cells)} at {' and '.join(percent(c.case.load) for c in cells)} %"
        for cells in steps
    )


def as_data(grid: Grid) -> dict[str, Any]:
    """In SI."""
    runs = [
        {
            "from_gear": cell.case.old,
            "to_gear": cell.case.new,
            "load": cell.case.load,
            "oil_temperature": cell.case.temperature,
            "input_speed": cell.input_speed,
            "road_speed": cell.road_speed,
            "outcome": cell.outcome,
            "metrics": {
                metric: {"value": value, "limit": cell.limits[metric], "share": share}
                | {"element": element or None, "tone": tone(cell, metric) or None}
                for metric, (value, share, element) in cell.readings.items()
            },
            "findings": own_findings(cell),
        }
        for cell in grid.cells
    ]
    return {"units": {metric: grid.units[metric] for metric in grid.metrics}, "runs": runs}
