"""A log's columns, each over its own times."""

import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid

from gdyn.analysis.comparison.deviation import Samples
from gdyn.curves.channel import Channel
from gdyn.curves.gears import GearsOf
from gdyn.curves.scaling import Scaling
from gdyn.errors import Place, Problem, ScenarioError, ScenarioWarning, refusal
from gdyn.scenario.fitting import LogColumn, LogFile
from gdyn.system.kinematics import Floats
from gdyn.tables.units import conversion, unit_of
from gdyn.values.functions import Steps
from gdyn.values.measures import TIME, Measure
from gdyn.values.reading import Reading, reading
from gdyn.values.text import beside, place_of

MOST_GEARS = 40
GAP = 10  # usual intervals without a sample
_PLAIN = LogColumn.model_construct()


class Correction(NamedTuple):
    """true(t) = scale·logged(t + delay) + offset, in SI."""

    scale: float
    offset: float
    delay: float


class Logged(NamedTuple):
    """A column in SI, before any correction."""

    name: str
    samples: Samples
    unit: str  # its own, or the SI unit if it has none
    zero: float  # SI = zero + factor·number
    factor: float
    measure: Measure  # of the true value
    keys: Mapping[str, Any]  # of the correction, as typed

    def correction(self, context: Reading) -> Correction:
        """With these values of the parameters."""
        with reading(context):
            scaling = Scaling.of(self.keys, self.measure)
            return Correction(scaling.scale, scaling.offset, TIME.read(self.keys.get("delay", 0.0)))

    def corrected(self, context: Reading) -> Samples:
        scale, offset, delay = self.correction(context)
        return Samples(self.samples.time - delay, scale * self.samples.values + offset)

    def in_unit(self, values: Floats) -> Floats:
        return (values - self.zero) / self.factor


class Log:
    """`used` names the columns that will be asked for, so that one pass reads them all.

    `unit_key` is how its user gives a column's unit.
    """

    def __init__(
        self,
        file: LogFile,
        columns: Mapping[str, LogColumn],
        used: Iterable[str],
        unit_key: str,
        parameters: Mapping[str, object] = {},
    ) -> None:
        self.file, self.columns, self._unit_key = file, columns, unit_key
        self.path: Path = beside(place_of(file.file), str(file.file))
        self.context = Reading(parameters, tree={name: self.keys(name) for name in used})
        self._told: set[Problem] = set()

    def column(self, name: str) -> LogColumn:
        return self.columns.get(name, _PLAIN)

    def keys(self, name: str) -> dict[str, Any]:
        """As a scenario gives a signal from this column."""
        file, column = self.file, self.column(name)
        keys = {key: getattr(file, key) for key in file.given_keys - {"time_unit"}}
        keys |= {key: getattr(column, key) for key in column.given_keys & {"scale", "offset"}}
        return keys | {"column": name, "units": [file.time_unit, column.unit]}

    def unit(self, name: str, measure: Measure | None) -> str:
        """Empty if it has none. Without a `measure`, only one that its heading is sure of."""
        with self._reading():
            channel = Channel.of(self.keys(name))
            return unit_of(channel.source.table, channel.column, measure, channel.unit)

    def read(self, name: str, measure: Measure) -> Logged:
        keys, delay = self.keys(name), self.column(name).delay
        with self._reading():
            channel, scaling = Channel.of(keys), Scaling.of(keys, measure)
            values, unit = scaling.column(channel.source, channel.column, channel.unit)
        samples = Samples(channel.times, values[channel.rows])
        typed = {**scaling.keys, **({} if delay is None else {"delay": delay})}
        zero, factor = conversion(unit, scaling.measure)
        return Logged(name, samples, unit or scaling.measure.unit, zero, factor, measure, typed)

    def gears(self, keys: Mapping[str, Any]) -> Steps:
        """In the log's own time, less the column's delay."""
        column = self.column(keys["column"])
        with self._reading():
            steps = GearsOf().read({"names": column.names or {}, **keys, "from": column.delay or 0})
        assert isinstance(steps, Steps)
        if len(codes := set(steps.names)) > MOST_GEARS:
            message = f'"{keys["column"]}" has {len(codes)} different values, so it holds no gears.'
            raise refusal(message, place=Place(self.path))
        return steps

    def first_time(self, keys: Mapping[str, Any]) -> float:
        with self._reading():
            return float(Channel.of(keys).times[0])

    def time(self, name: str, given: object) -> float:
        """The seconds of a column's clock, for a time as the key `from` takes it."""
        with self._reading():
            return Channel.of(self.keys(name) | {"from": given}).start

    def worded(self, problem: Problem) -> Problem:
        return replace(problem, message=re.sub("[Tt]he key units", self._unit_key, problem.message))

    def doubt(self, problem: Problem) -> None:
        if problem not in self._told:
            self._told.add(problem)
            warnings.warn(str(problem), ScenarioWarning, stacklevel=2)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with reading(self.context):
                yield
        except ScenarioError as error:
            raise ScenarioError(*map(self.worded, error.problems)) from None
        while self.context.warnings:
            self.doubt(self.worded(self.context.warnings.pop(0)))


def smoothed(samples: Samples, span: float) -> Samples:
    """The mean over a span around each sample. At either end it is a line through that span."""
    time, values = samples
    if not 0 < span < np.ptp(time):
        return samples
    areas = cumulative_trapezoid(values, time, initial=0)

    def area(until: Floats) -> Floats:
        last = time.searchsorted(until, "right").clip(1) - 1
        mean = (values[last] + np.interp(until, time, values)) / 2
        return np.asarray(areas[last] + mean * (until - time[last]))

    means = (area(time + span / 2) - area(time - span / 2)) / span
    for since in (time - time[0], time[-1] - time):
        near, end = since <= span, since < span / 2
        line = np.linalg.lstsq(np.vander(since[near], 2), values[near], rcond=None)[0]
        means[end] = np.polyval(line, since[end])
    # What is never negative stays so, since its key may ask for that.
    return Samples(time, means.clip(0.0 if values.min() >= 0 else None, np.inf))


def noise_of(samples: Samples) -> float:
    """The standard deviation of what changes from sample to sample, by second differences."""
    bends = abs(np.diff(samples.values, 2))
    return float(np.percentile(bends, 68.3) / np.sqrt(6)) if len(bends) else 0.0


def gaps(samples: Samples) -> Floats:
    """Pairs of times between which the value changed, and nobody knows how."""
    time, values = samples
    steps = np.diff(time)
    usual = float(np.median(steps[steps > 0])) if steps.any() else 0.0
    long = np.flatnonzero((steps > GAP * usual) & (np.diff(values) != 0))
    return np.column_stack([time[long], time[long + 1]])
