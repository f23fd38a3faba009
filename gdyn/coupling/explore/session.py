"""What the page asks for, worked out: runs with its values, and all that it shows of them."""

import hashlib
import re
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, Field, FiniteFloat

from gdyn.analysis.comparison.agreement import Agreement
from gdyn.coupling.explore.overlay import Choice, Overlay
from gdyn.coupling.explore.sliders import Sliders
from gdyn.errors import GdynError, refusal
from gdyn.report.document.blocks import Notes
from gdyn.report.live.chart import fitted, live_chart
from gdyn.report.live.numbers import errors, metric_table
from gdyn.report.render.html import blocks_html
from gdyn.report.render.interactive import PIXELS, to_plotly
from gdyn.report.run.charts import shift_name
from gdyn.report.run.view import Run, Window
from gdyn.results.files import create_file
from gdyn.results.signals import chosen_signals, short_path, signal_paths
from gdyn.scenario.build import build
from gdyn.scenario.load import from_tree, tree_of
from gdyn.scenario.model import Scenario
from gdyn.scenario.rewrite import rewritten
from gdyn.simulation import open_scenario, run_scenario, with_method
from gdyn.solver.loop import COMPILED
from gdyn.solver.translation import translation_of
from gdyn.values.model import plain

Json = dict[str, Any]
Values = dict[str, FiniteFloat]  # of the sliders that were moved, in their units
Span = tuple[FiniteFloat, FiniteFloat]
Pixels = Annotated[float, Field(ge=200, le=10_000)]
KEPT_RUNS = 3


class Log(BaseModel):
    number: int
    choices: list[Choice] | None = None  # None for the usual ones
    start: str = ""


class Asked(BaseModel):
    values: Values = {}
    sliders: list[str] = []
    pinned: Values | None = None
    at: FiniteFloat | None = None  # the nearest shift is shown; below 0, the whole run
    signals: list[str] = []
    log: Log | None = None
    zoom: Span | None = None
    span: Span | None = None  # of time, and the scales by their labels, as they were last shown
    limits: dict[str, Span] = {}
    size: tuple[Pixels, Pixels] = 960, 600


class Session:
    """A scenario as it was when the page was loaded. Its runs may go on side by side."""

    def __init__(self, file: str, settings: Mapping[str, str], overlays: list[Overlay]) -> None:
        self.file, self.settings, self.overlays = file, settings, overlays
        self.scenario = open_scenario(file, settings)
        self.sliders = Sliders(self.scenario)
        self._runs: dict[str, tuple[Scenario, Run]] = {}
        system, _ = build(self.scenario)
        if self.scenario.run.duration is None:
            raise refusal(f"{file} needs a duration. Give one, as with --set run.duration=5s.")
        self._tables: dict[object, object] = {}  # they are read once, like the file
        self._settled = _doubts(self._changed({})).keys() - _doubts(self.scenario)  # by its header
        described = repr((plain(self.sliders.tree), plain(self.scenario)))
        self.digest = hashlib.sha256(described.encode()).hexdigest()[:16]
        translation_of(system.arrays).make()  # now, and not in the middle of a drag

    def _texts(self, values: Values) -> dict[str, str]:
        dials = ((self.sliders.dial(name), value) for name, value in values.items())
        return {dial.name: dial.text(value) for dial, value in dials}

    def _changed(self, values: Values) -> Scenario:
        return from_tree(
            self.sliders.tree, self._texts(values), self.scenario._files, tables=self._tables
        )

    def _run(self, values: Values, cancel: threading.Event) -> tuple[Scenario, Run]:
        key = repr(sorted(values.items()))
        if not (found := self._runs.get(key)):
            scenario = self._changed(values)
            quick = with_method(scenario, scenario.run.method or COMPILED)
            found = scenario, Run(run_scenario(quick, cancel), scenario)
        others = [item for item in list(self._runs.items()) if item[0] != key]
        self._runs = dict([*others[1 - KEPT_RUNS :], (key, found)])
        return found

    def show(self, asked: Asked, cancel: threading.Event) -> Json:
        """Setting `cancel` raises KeyboardInterrupt in here."""
        pinned = None if asked.pinned is None else self._run(asked.pinned, cancel)[1]
        scenario, run = self._run(asked.values, cancel)
        result, shift = run.result, _shift_near(run, asked.at)
        zoom = asked.zoom if asked.zoom and asked.zoom[0] < run.end and asked.zoom[1] > 0 else None
        window = run.window(*zoom) if zoom else _window(run, shift, asked.span)
        measured, log = self._measured(run, asked.log) if asked.log else (None, None)
        chart = live_chart(
            window,
            chosen_signals(result, asked.signals),
            Window(pinned, window.start, window.end) if pinned else None,
            measured,
            asked.limits,
        )
        width, height = (pixels / PIXELS for pixels in asked.size)
        notes = [*result.findings, *(d for d in _doubts(scenario) if d not in self._settled)]
        tree = tree_of(scenario)
        return {
            "plot": to_plotly(fitted(chart, width, height), width, round(asked.size[0] / 5)),
            "metrics": blocks_html(metric_table(result, pinned.result if pinned else None, shift)),
            "findings": blocks_html(Notes(notes) if notes else "Nothing stands out."),
            "shift": shift,
            "shifts": [f"{shift_name(s)} at {s['start']:.1f} s" for s in run.shifts],
            "starts": [s["start"] for s in run.shifts],
            "signals": [short_path(path) for path in signal_paths(result)],
            "span": (window.start, window.end),
            "limits": {
                panel.y.label: panel.y.limits for panel in chart.panels if not panel.y.ticks
            },
            "follow": {
                name: self.sliders.value(name, tree)
                for name in asked.sliders
                if name not in asked.values
            },
            "log": log,
        }

    def _measured(self, run: Run, log: Log) -> tuple[Agreement | None, Json]:
        """A log that does not fit says why, and leaves the run to be seen."""
        if not 0 <= log.number < len(self.overlays):
            raise refusal("that log is gone. Open it again.")
        overlay, measured = self.overlays[log.number], None
        choices = overlay.usual_choices(run.result) if log.choices is None else log.choices
        said: Json = {"choices": choices, "start": log.start, "html": "", "error": ""}
        try:
            if chosen := [choice for choice in choices if choice[1]]:
                measured = overlay.against(run, chosen, log.start)
                doubts = dict.fromkeys(doubt.message for doubt in overlay.doubts.warnings)
                notes = [*measured.measurement.notes, *doubts]
                said["html"] = blocks_html(errors(measured), *notes)
                said["start"] = f"{-measured.offset:.4f} s" if measured.found else log.start
        except GdynError as error:
            said["error"] = str(error).replace(str(overlay.file), overlay.file.name)
            said["error"] = re.sub(
                "--from TIME.*", "the log's time at the run's zero, or with Align.", said["error"]
            )
        return measured, said

    def save(self, values: Values, name: str) -> Path:
        """As a new file in the folder where the command was started."""
        if not re.fullmatch(r"\w[\w .+-]{0,100}\.ya?ml", name):
            raise refusal("give a plain name that ends in .yaml, without a folder.")
        scenario, path = self._changed(values), Path(name).absolute()
        build(scenario)
        create_file(path, rewritten(scenario, path))
        return path


def _doubts(scenario: Scenario) -> dict[str, None]:
    return dict.fromkeys(w.message for w in scenario._source.warnings) if scenario._source else {}


def _shift_near(run: Run, time: float | None) -> int:
    """Its number, or 0 for none. Other values may bring other shifts before it."""
    if time is None or time < 0 or not run.shifts:
        return int(time is None and len(run.shifts) == 1)
    return int(min(run.shifts, key=lambda shift: abs(shift["start"] - time))["shift"])


def _window(run: Run, shift: int, earlier: tuple[float, float] | None) -> Window:
    """Around a shift it only widens, so that the lines move and not the axis."""
    if not shift:
        return run.window()
    own = run.around(run.shift(shift))
    if earlier and earlier[0] < own.end and own.start < earlier[1]:
        return run.window(min(own.start, earlier[0]), max(own.end, earlier[1]))
    return own
