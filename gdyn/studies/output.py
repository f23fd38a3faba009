"""Where a sweep or a tuning keeps its runs, from the first until its file is written."""

import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from gdyn.errors import ScenarioWarning, SimulationError
from gdyn.results import store
from gdyn.results.outputs import beside, checked_output, locked, place_for_failure, remove_parts
from gdyn.results.sweep import SweepResult
from gdyn.scenario.model import Scenario
from gdyn.studies.job import Job
from gdyn.studies.journal import Journal
from gdyn.studies.resuming import ValuesOf, fingerprint, repeats
from gdyn.studies.table import Rows, as_result, write_table


class Output:
    """`saved` is where the runs went, once they have: not to `path`, if they are no good."""

    def __init__(self, path: Path, inputs: tuple[Path, ...], lasting: bool) -> None:
        self.path, self._inputs, self._lasting = path, inputs, lasting
        self.saved: Path | None = None
        self._finished = False
        self._unsaved: SweepResult | None = None

    def begin(self, attributes: dict[str, Any], job: Job, values: ValuesOf) -> Journal:
        """The journal, with what this very study did before it was stopped."""
        self._attributes, self._job = attributes, job
        self._journal = Journal(self.path, fingerprint(attributes, job))
        if job.holds_python and not repeats(self._journal, job, values):
            message = "a Python function gives other results than before, so all runs start afresh."
            warnings.warn(message, ScenarioWarning, stacklevel=4)
            self._journal.remove()
        return self._journal

    def finish(self, rows: Rows, failure: str) -> Path:
        """Every run was tried. `failure` says why nothing came of it, if so."""
        scenario = self._attributes["scenario"]
        path = place_for_failure(self.path, self._inputs, scenario) if failure else self.path
        self._write(path, rows, complete=1, failure=failure)
        self._finished = True
        if path != self.path:
            message = f"{self.path} keeps its earlier result, and this failed one is in {path}."
            warnings.warn(message, ScenarioWarning, stacklevel=4)
        return path

    def result(self, leave_out: Callable[[str], bool] = lambda _: False) -> SweepResult:
        """Once it has finished."""
        if self._unsaved is not None:
            return self._unsaved
        assert self.saved
        return SweepResult(*store.read(self.saved, leave_out))

    def stop(self, rows: Rows, cause: SimulationError | KeyboardInterrupt) -> None:
        """Save the runs so far. The journal stays, to go on from."""
        if self._lasting:
            path = beside(self.path, self._inputs, self._attributes["scenario"])
            self._write(path, rows, complete=0, failure=str(cause) or "It was interrupted.")
            cause.add_note(f"The runs so far are in {path}. Started again, it goes on from there.")

    def tidy(self) -> None:
        """Only when all is written that comes of the runs, so that nothing has to be run again."""
        if self._finished:
            remove_parts(self.path, self._inputs, self._attributes["scenario"])
            self._journal.remove()

    def _write(self, path: Path, rows: Rows, **outcome: object) -> None:
        if self._lasting:
            write_table(path, self._attributes | outcome, self._job, rows)
            self.saved = path
        else:
            self._unsaved = as_result(self._attributes | outcome, self._job, rows)


@contextmanager
def claiming(scenario: Scenario, output: str | Path | None) -> Iterator[Output]:
    """Locked, since two studies with one output would write into one journal."""
    if output is None:
        with tempfile.TemporaryDirectory() as folder:
            yield Output(Path(folder) / "study.h5", (), lasting=False)
        return
    with locked(checked_output(Path(output), scenario._files)):
        claimed = Output(Path(output), scenario._files, lasting=True)
        yield claimed
        claimed.tidy()
