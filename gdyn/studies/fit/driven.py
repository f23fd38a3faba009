"""The scenario with a log's columns in the place of its own signals."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from gdyn.analysis.logs.log import Log
from gdyn.control.layout import Layout
from gdyn.curves.coverage import from_tables
from gdyn.errors import KeyPath, Place, Problem, ScenarioError, refusal
from gdyn.scenario.build import declare_all
from gdyn.scenario.fitting import Fit
from gdyn.scenario.load import document, from_tree, reading_of, tree_of
from gdyn.scenario.model import Scenario
from gdyn.scenario.overrides import dotted, origin, resolve, typed, value_at, with_value
from gdyn.scenario.tree import Keys, locate
from gdyn.studies.fit.drives import Drive, number_drive, signal_drive
from gdyn.studies.fit.free import Free
from gdyn.studies.fit.windows import Span
from gdyn.studies.variation import kind_at
from gdyn.system.builder import Builder
from gdyn.values.functions import FILE_KEYS, Origin
from gdyn.values.measures import Measure, measure_of_signal, unit_of
from gdyn.values.text import beside

GEAR = "gearbox", "gear"
STUDIES = "sweep", "tune", "sheet", "fit"

Signals = dict[KeyPath, dict[str, Any]]  # the keys of each, as a scenario gives them


def own_signals(scenario: Scenario, section: Fit) -> Signals:
    """Those that the scenario itself takes from the log, unless the section drives them.

    Without a name for the log, it is the one file that the scenario replays.
    """
    tree, logged = tree_of(scenario), {path: found for path, found, _ in _over_time(scenario)}
    files = {found.file for found in logged.values()}
    if section.log.files:
        files &= {beside(None, str(file)).name for file in section.log.files}
    taken = set()
    for name in (*section.drive, *section.set):
        with suppress(ScenarioError):  # it may lead into what `set` adds
            taken.add(resolve(tree, name, Scenario.model_fields))
    own = {p: value_at(tree, p) for p in logged if {logged[p].file} == files and p not in taken}
    for path, keys in own.items():
        if "column" not in keys or keys.keys().isdisjoint(FILE_KEYS):
            raise refusal(f"say under fit.drive which column {dotted(path)} takes.", *path)
        if logged[path].start != logged[next(iter(own))].start:
            raise refusal(
                'the log is replayed with different values of "from", which a fit moves to each '
                "window. Give all the same, and a column its delay under fit.columns.",
                *path,
            )
    return own


class Driven:
    """`scenario` is the model under the whole log, and `drives` are what it takes from that."""

    def __init__(
        self, scenario: Scenario, section: Fit, free: Free, log: Log, own: Signals
    ) -> None:
        tree = document(scenario, True, [*free.names, *section.set])
        kept = {key: tree[key] for key in tree if key not in STUDIES}
        self._tree: Any = Keys(kept | {"parameters": free.parameters})
        self._places: dict[Place | None, Place | None] = {}  # in the file, of what is put in
        source = tree_of(scenario)
        for path, name in free.moved.items():
            self._put(path, name, locate(source, path))
        self.changed: list[KeyPath] = []
        for name, value in section.set.items():
            self.changed.append(_path(self._tree, "set", name))
            self._put(self.changed[-1], typed(name, value), locate(source, ("fit", "set", name)))
        signals = {
            path: log.keys(keys["column"]) | {k: keys[k] for k in keys.keys() - {*FILE_KEYS}}
            for path, keys in own.items()
        }
        places = {path: locate(source, path) for path in own}
        for name, column in section.drive.items():
            path = _path(self._tree, "drive", name)
            signals[path], places[path] = log.keys(column), locate(source, ("fit", "drive", name))
        _refuse_overlap(free, signals, self.changed)
        self.gear_keys = signals.pop(GEAR, None)
        self.drives = [
            number_drive(path, signals.pop(path)["column"], measure, free, log)
            for path in list(signals)
            if (measure := _plain_measure(scenario, path))
        ]
        first = max(map(log.first_time, signals.values()), default=0.0)
        for path, keys in signals.items():
            self._put(path, keys | {"from": first}, places[path])
        for key in ("duration", "sample"):
            self._put(("run", key), None, None)
        self.scenario = self._read(free, log)
        found = {path: (logged, initial) for path, logged, initial in _over_time(self.scenario)}
        if wrong := next((path for path in signals if path not in found), None):
            message = (
                f"{dotted(wrong)} takes no signal and no plain number, so a log cannot drive it."
            )
            raise refusal(message, place=places[wrong])
        self.drives += [signal_drive(p, keys, *found[p], free, log) for p, keys in signals.items()]
        self.strangers = [dotted(path) for path in found if path not in (*signals, GEAR)]

    @property
    def gearbox(self) -> Mapping[str, Any]:
        """Its section, as a tree."""
        return dict(self._tree.get("gearbox", {}))

    def declared(self) -> tuple[Builder, Layout | None]:
        try:
            return declare_all(self.scenario)
        except ScenarioError as error:
            raise as_driven(error) from None

    def _put(self, path: KeyPath, value: object, place: Place | None) -> None:
        """As a new key, so that a fault in it is told by its origin."""
        name = dotted(path)
        if isinstance(path[-1], str):
            self._tree = with_value(self._tree, path, None, name)
        self._tree = with_value(self._tree, path, value, name)
        self._places[origin(name)] = place

    def _read(self, free: Free, log: Log) -> Scenario:
        """Each column is checked whole, as that of any signal is."""

        def placed(problem: Problem) -> Problem:
            return log.worded(
                replace(problem, place=self._places.get(problem.place, problem.place))
            )

        try:
            scenario = from_tree(self._tree, free.settings(free.start), tables=log.context.tables)
        except ScenarioError as error:
            raise as_driven(ScenarioError(*map(placed, error.problems))) from None
        for problem in scenario._source.warnings if scenario._source else ():
            if problem.place:  # the others were told as the scenario was loaded
                log.doubt(placed(problem))
        return scenario

    def window(
        self, span: Span, sample: float, gearbox: object, nudged: Drive | None = None
    ) -> Scenario:
        """From the span's start. It may get a new `gearbox`, and a drive off by its noise."""
        start, end, _ = span
        changes = {d.path: d.cut(start, end, d.noise * (d is nudged)) for d in self.drives}
        changes |= {("run", "duration"): end - start, ("run", "sample"): sample}
        changes = ({("gearbox",): gearbox} if gearbox else {}) | changes
        tree = self._tree
        for path, value in changes.items():
            tree = with_value(tree, path, value, dotted(path))
        return from_tree(tree)


def as_driven(error: ScenarioError) -> ScenarioError:
    """The scenario is sound by itself, so a fault that has no line comes of its fit section."""
    return ScenarioError(
        *(
            problem
            if problem.place and (problem.place.line or problem.place.file.exists())
            else Problem(f"as the log drives it: {problem.message}", path=("fit", "drive"))
            for problem in error.problems
        )
    )


def _plain_measure(scenario: Scenario, path: KeyPath) -> Measure | None:
    """If the key takes a number, and no signal."""
    if path[0] == "parameters":
        unit = unit_of(reading_of(tree_of(scenario)).parameter(str(path[1])).dimension)
        return measure_of_signal(unit, f"a value of {path[1]}")
    kind = kind_at(scenario, path)
    return kind if isinstance(kind, Measure) else None


def _refuse_overlap(free: Free, signals: Signals, changed: Sequence[KeyPath]) -> None:
    for name, path in zip(free.names, free.paths, strict=True):
        if any(path[: len(driven)] == driven for driven in signals):
            raise refusal(
                f"{name} is free, but the log takes its place. To correct a column, free a "
                "parameter, or a path such as fit.columns.NAME.scale.",
                *("fit", "vary", name),
            )
        if any(path[: len(other)] == other for other in changed):
            message = f'{name} is free, but "set" gives it too. Let that use a free parameter.'
            raise refusal(message, "fit", "vary", name)


def _over_time(scenario: Scenario) -> Iterator[tuple[KeyPath, Origin, bool]]:
    for path, function, initial in from_tables(scenario):
        if "source" in (function.origin.keys or ()):
            yield path, function.origin, initial


def _path(tree: Keys, key: str, name: str) -> KeyPath:
    try:
        return resolve(tree, name, Scenario.model_fields)
    except ScenarioError as error:
        raise refusal(f"{name}: {error.problems[0].message}", "fit", key, name) from None
