"""What comes of a fit."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from gdyn.analysis.logs.shifts import as_data
from gdyn.results.files import write_file
from gdyn.results.outputs import checked_output
from gdyn.scenario.model import Scenario
from gdyn.scenario.rewrite import changed, rewritten
from gdyn.studies.fit.free import Free
from gdyn.studies.fit.record import Record, rms
from gdyn.studies.fit.setup import Dropped
from gdyn.system.kinematics import Floats
from gdyn.version import __version__


@dataclass(frozen=True)
class Outcome:
    """All that reports draw on."""

    scenario: Scenario  # as it was given
    free: Free
    values: Floats
    intervals: tuple[Floats, Floats] | None
    warnings: list[str]
    records: list[Record]
    dropped: list[Dropped]
    failures: int  # windows whose run failed, as fitted or when left out
    logs: list[Path]
    predicted: list[Path]
    log_keys: list[str] | None  # its own signals' keys for the file; None if the logs are its own
    interrupted: str  # in which stage

    @property
    def shown(self) -> list[Record]:
        """Those of the log to predict, if there is one."""
        return [r for r in self.records if (r.role == "predicted") == bool(self.predicted)]

    @property
    def left_out(self) -> bool:
        """Whether windows were also predicted by a fit that did not see them."""
        return any(record.traces[0].left_out is not None for record in self.records)

    def interval(self, index: int) -> tuple[float, float] | None:
        return self.intervals and (float(self.intervals[0][index]), float(self.intervals[1][index]))


class FitResult:
    """The values that a fit found, how sure they are, and how well they predict. All is in SI."""

    _write_report: ClassVar[Callable[[Outcome, Path], None]]
    _as_html: ClassVar[Callable[[Outcome], str | None]] = lambda _: None
    """The public API, which knows the reports, sets both."""

    def __init__(self, outcome: Outcome) -> None:
        self._outcome, names = outcome, outcome.free.names
        self.values: dict[str, float] = dict(zip(names, outcome.values.tolist(), strict=True))
        self.intervals: dict[str, tuple[float, float]] = {
            name: interval for i, name in enumerate(names) if (interval := outcome.interval(i))
        }
        self.warnings: list[str] = outcome.warnings

    @property
    def complete(self) -> bool:
        """False after Ctrl-C."""
        return not self._outcome.interrupted

    @property
    def scenario(self) -> Scenario:
        """With the fitted values, for `simulate`, `sweep` and `tune`."""
        outcome = self._outcome
        values = enumerate(self.values.items())
        settings: dict[str, object] = {n: outcome.free.text(i, v, 7) for i, (n, v) in values}
        if outcome.log_keys is not None:
            files, log = list(map(str, outcome.logs)), getattr(outcome.scenario.fit, "log", None)
            keys = {key: getattr(log, key) for key in log.given_keys} if log else {}
            settings["fit.log"] = keys | {"file": files if files[1:] else files[0]}
            settings |= dict.fromkeys(outcome.log_keys, files[0])
        return changed(outcome.scenario, settings)

    @property
    def shifts(self) -> list[dict[str, Any]]:
        """As in `to_dict`."""
        return _shifts(self._outcome.shown, traces=True)

    def to_dict(self) -> dict[str, Any]:
        """What `gdyn fit --json` prints."""
        outcome = self._outcome
        own = [record for record in outcome.records if record.role != "predicted"]
        return {
            "values": self.values,
            "intervals": {name: list(ends) for name, ends in self.intervals.items()},
            "units": {variation.name: variation.unit for variation in outcome.free.variations},
            "warnings": self.warnings,
            "complete": self.complete,
            "shifts": self.shifts,
            **({"fitted_shifts": _shifts(own, traces=False)} if outcome.predicted else {}),
            "windows": list(map(_window, outcome.records)),
            "dropped": [
                {"log": log, "start": start, "end": end, "reason": reason}
                | ({"at": shift.at, "from_gear": shift.old, "to_gear": shift.new} if shift else {})
                for log, start, end, shift, reason in outcome.dropped
            ],
        }

    def save(self, path: str | Path) -> None:
        """Write the fitted scenario: the given file, with the values in place of its own."""
        outcome, inputs = self._outcome, self._inputs
        logs = ", ".join(log.name for log in outcome.logs)
        done = "the best values of an interrupted fit" * (outcome.interrupted == "search")
        lines = [
            f"Written by gdyn {__version__}: {done or 'values fitted'} to {logs}.",
            *_table(outcome),
        ]
        head = "".join(f"# {' '.join(line.splitlines())}\n" for line in [*lines, *self.warnings])
        target = checked_output(Path(path), inputs, ("yaml", "yml"))
        write_file(target, f"{head}#\n{_without_head(rewritten(self.scenario, target))}")

    def report(self, path: str | Path) -> None:
        """Write the report, as .html or .pdf."""
        type(self)._write_report(self._outcome, checked_output(Path(path), self._inputs))

    @property
    def _inputs(self) -> list[Path]:
        return [*self._outcome.scenario._files, *self._outcome.logs, *self._outcome.predicted]

    def _repr_html_(self) -> str | None:
        return type(self)._as_html(self._outcome)

    def __repr__(self) -> str:
        return "\n".join(["<gdyn.FitResult", *_table(self._outcome), *self.warnings]) + ">"


def _table(outcome: Outcome) -> list[str]:
    lines, free = [], outcome.free
    for index, name in enumerate(free.names):
        ends = " to ".join(free.text(index, end) for end in outcome.interval(index) or ())
        sure = f", with 95 % confidence {ends}" * bool(ends)
        lines.append(f"  {name}: {free.text(index, outcome.values[index], 4)}{sure}")
    return lines


def _without_head(text: str) -> str:
    """That of an earlier fit."""
    return text.partition("\n#\n")[2] or text if text.startswith("# Written by gdyn") else text


def _shifts(records: Sequence[Record], *, traces: bool) -> list[dict[str, Any]]:
    return [
        as_data(shift)
        | {"log": record.log, "fitted": record.role == "fitted"}
        | {"error": _number(error), "left_out_error": _number(left_out)}
        | (_traces(record) if traces else {})
        for record in records
        for shift, error, left_out in record.shifts
    ]


def _window(record: Record) -> dict[str, Any]:
    unseen = {
        t.column: t.left_out - t.measured.values for t in record.traces if t.left_out is not None
    }
    return {
        "log": record.log,
        "start": float(record.time[0]),
        "end": float(record.time[-1]),
        "fitted": record.role == "fitted",
        "rms": {trace.column: _number(rms(trace.errors)) for trace in record.traces},
        "left_out_rms": {column: _number(rms(errors)) for column, errors in unseen.items()},
    } | ({} if record.shifts else _traces(record))


def _traces(record: Record) -> dict[str, Any]:
    simulated = {trace.column: trace.simulated.tolist() for trace in record.traces}
    return {"time": np.round(record.time, 9).tolist(), "simulated": simulated}


def _number(value: float) -> float | None:
    return value if math.isfinite(value) else None
