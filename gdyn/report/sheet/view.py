"""A sheet's cells by row, and their names, numbers and tones."""

from collections.abc import Sequence
from itertools import groupby

from gdyn.report.document.table import Tone
from gdyn.studies.sheet.cases import Case
from gdyn.studies.sheet.cells import Cell
from gdyn.studies.sheet.limits import NEAR
from gdyn.values.display import Shown, figure, shown

TITLES = {
    "jerk": "jerk",
    "duration": "duration",
    "flare": "flare",
    "tie_up": "tie-up",
    "slip_work": "slip work",
    "temperature": "temperature",
}
_UNITS = {"duration": "s", "flare": "rad/s", "tie_up": "N m", "slip_work": "J", "temperature": "K"}
_DECIMALS = {"jerk": 1, "duration": 2, "slip_work": 1}  # at most


def shift_name(case: Case) -> str:
    return f"{case.old} → {case.new}"


def percent(load: float) -> str:
    return f"{100 * load:.4g}"


def oil(case: Case) -> str:
    return "" if case.temperature is None else f"{round(shown('K')(case.temperature), 2):g} °C"


def case_name(case: Case) -> str:
    return f"{shift_name(case)} at {percent(case.load)} %" + f", {oil(case)}" * bool(oil(case))


def tone(cell: Cell, metric: str) -> Tone:
    if cell.outcome != "completed":
        return "failed"
    share = cell.readings[metric].share
    return "" if share is None else "over" if share > 1 else "near" if share >= NEAR else "within"


def brief(value: float, metric: str) -> str:
    """In four characters at most, so that thirty columns go on a page."""
    for least, size, prefix in ((999_500, 1e6, "M"), (9999.5, 1e3, "k")):
        if value >= least:
            return f"{value / size:.{int(value < 9.95 * size)}f}{prefix}"
    whole_digits = len(f"{value + 0.05:.1f}") - 2
    return f"{value:z.{max(0, min(_DECIMALS.get(metric, 0), 3 - whole_digits))}f}"


class Grid:
    def __init__(self, cells: Sequence[Cell], has_vehicle: bool) -> None:
        self.cells = cells
        self.rows = [list(row) for _, row in groupby(cells, lambda cell: cell.case[:3])]
        self.loads = [cell.case.load for cell in self.rows[0]]
        self.units = {"jerk": "m/s3" if has_vehicle else "rad/s3", **_UNITS}
        heated = any("temperature" in cell.readings for cell in cells)
        self.metrics = [metric for metric in TITLES if heated or metric != "temperature"]
        self.anchors = {cell.case: f"run-{number}" for number, cell in enumerate(cells, 1)}

    def shown(self, metric: str) -> Shown:
        return shown(self.units[metric])

    def quantity(self, value: float, metric: str) -> str:
        return f"{figure(self.shown(metric)(value))} {self.shown(metric).unit}"

    def number(self, cell: Cell, metric: str) -> str:
        if cell.outcome != "completed":
            return "×" if cell.outcome == "failed" else "∞"
        return brief(self.shown(metric)(cell.readings[metric].value), metric)

    def over(self, cell: Cell) -> list[str]:
        return [metric for metric in self.metrics if tone(cell, metric) == "over"]
