"""What a study varies, and which values each run gets."""

import math
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal, get_args, get_origin

import numpy as np
from scipy.special import ndtri

from gdyn import limits
from gdyn.curves.coverage import from_tables
from gdyn.curves.form import Form
from gdyn.errors import KeyPath, ScenarioError, ScenarioWarning, refusal
from gdyn.scenario.load import from_tree, reading_of, tree_of
from gdyn.scenario.model import Scenario
from gdyn.scenario.overrides import origin, resolve
from gdyn.scenario.schema import field_types, unwrapped
from gdyn.system.kinematics import Floats
from gdyn.values import measures
from gdyn.values.arithmetic import Quantity
from gdyn.values.measures import BARE, Measure
from gdyn.values.model import Model
from gdyn.values.reading import Reading
from gdyn.values.text import place_of
from gdyn.values.units import Dimension


@dataclass(frozen=True)
class Variation:
    """`numbers` are the listed values, the two bounds, or the mean and standard deviation.

    With `words`, a value is the index of one of them.
    """

    name: str
    form: Literal["list", "range", "normal"]
    numbers: tuple[float, ...]
    dimension: Dimension | None = None
    words: tuple[str, ...] = ()

    @property
    def unit(self) -> str:
        return measures.unit_of(self.dimension)

    def settings(self, values: Iterable[float]) -> list[Quantity | float | str]:
        """What takes the old value's place in the scenario, for each."""
        if self.words:
            return [self.words[round(value)] for value in values]
        return list(values) if self.unit == "1" else [Quantity(v, self.dimension) for v in values]

    def stored(self, values: Floats) -> Any:
        return np.array(self.words, object)[values.astype(int)] if self.words else values

    def drawn(self, shares: Floats) -> Floats:
        """Values from shares that are spread evenly between 0 and 1."""
        if self.form == "list":
            return np.take(np.array(self.numbers, float), (shares * len(self.numbers)).astype(int))
        first, second = self.numbers
        if self.form == "range":
            return first + (second - first) * shares
        return np.asarray(first + second * ndtri(shares.clip(1e-12, 1 - 1e-12)))


def read_variations(scenario: Scenario, vary: Mapping[str, object]) -> list[Variation]:
    if not vary:
        raise refusal(
            "nothing is varied. Give --vary NAME=FROM:TO:COUNT, or a section in the file."
        )
    tree = tree_of(scenario)
    context, found, paths = reading_of(tree), [], set()
    for name, given in vary.items():
        path = resolve(tree, name, Scenario.model_fields)
        try:
            if path in paths or "/" in name or name == "time":
                raise refusal('it is varied twice, or cannot be stored by this name ("time", "/").')
            paths.add(path)
            found.append(_variation(str(name), given, context, _dimension(scenario, context, path)))
        except ScenarioError as error:
            place = place_of(given) or origin(name)
            lead = f"{name}: " if place_of(given) else ""
            raise refusal(lead + error.problems[0].message, place=place) from None
        _doubt_extremes(scenario, found[-1], given)
    return found


def _doubt_extremes(scenario: Scenario, variation: Variation, given: object) -> None:
    """Warn as `load` would of values without a unit, and of those that move a log off the run."""
    trials: list[tuple[object, str]] = []
    if isinstance(given, str) and not re.search(r"[^-+±:;,.eE\d\s]", given):
        trials.append((f"{max(variation.numbers, key=abs):g}", BARE))
    if variation.form != "normal" and any(from_tables(scenario)):
        ends = dict.fromkeys(end(variation.numbers) for end in (min, max))
        trials += [(setting, "has samples from") for setting in variation.settings(ends)]
    for value, words in trials:
        with suppress(ScenarioError):
            usual = from_tree(tree_of(scenario))._source
            known = usual.warnings if usual else ()
            changed = from_tree(tree_of(scenario), {variation.name: value})
            for problem in changed._source.warnings if changed._source else ():
                if problem not in known and words in problem.message:
                    message = f"{variation.name}: {problem.message}"
                    warnings.warn(message, ScenarioWarning, stacklevel=4)


def kind_at(scenario: Scenario, path: KeyPath) -> Any:
    """What a key takes, such as a Measure or a Form; None if that is not known."""
    kind: Any = Scenario
    for depth, step in enumerate(path):
        if path[0] == "components" and depth == 1:
            kind = type(scenario.components.get(str(step)))
        elif get_origin(kind) in (dict, tuple):
            kind = unwrapped(get_args(kind)[get_origin(kind) is dict])
        elif isinstance(kind, type) and issubclass(kind, Model):
            kind = unwrapped(field_types(kind).get(str(step)))
        else:
            return None
    return kind


def measure_at(scenario: Scenario, path: KeyPath) -> Measure | None:
    """Of the number that a key takes, also where that may be a signal or a curve."""
    kind = kind_at(scenario, path)
    kind = kind.y if isinstance(kind, Form) else kind
    return kind if isinstance(kind, Measure) else None


def _dimension(scenario: Scenario, context: Reading, path: KeyPath) -> Dimension | None:
    """That of the value to be replaced, for values that are given as bare numbers."""
    if path[0] == "parameters":
        return context.parameter(str(path[1])).dimension
    measure = measure_at(scenario, path)
    return measure.dimension if measure else None


def _variation(name: str, given: object, context: Reading, usual: Dimension | None) -> Variation:
    def numbers(items: Sequence[object]) -> tuple[tuple[float, ...], Dimension | None]:
        quantities = [context.quantity(item) for item in items]
        dimensions = {q.dimension for q in quantities if q.dimension or q.value}
        if len(dimensions) > 1:
            raise refusal("give every value its unit, and the same kind of unit.")
        return tuple(q.value + q.zero for q in quantities), next(iter(dimensions), None) or usual

    if isinstance(given, str) and len(parts := re.split(r"±|\+/?-", given)) == 2:
        mean, spread = (context.quantity(part) for part in parts)
        if spread.unit == "%" and mean.unit != "%":
            if not mean.value:
                raise refusal(
                    f"a deviation in % is of the mean, which is 0. Write {spread.value:g}, or "
                    f'"0 % ± {100 * spread.value:g} %".'
                )
            spread = mean._replace(value=abs(mean.value) * spread.value)
        values, dimension = numbers([mean, spread._replace(zero=0.0)])
        return Variation(name, "normal", values, dimension)
    if isinstance(given, str) and ":" in given:
        first, last, *count = given.split(":")
        ends, dimension = numbers([first, last])
        if not count:
            return Variation(name, "range", ends, dimension)
        if len(count) > 1 or not re.fullmatch(r"\s*0*[1-9][0-9]{0,6}\s*", count[0]):
            raise refusal(f"FROM:TO:COUNT needs a whole count, from 1 to {limits.SWEEP_RUNS - 1}.")
        return Variation(
            name, "list", tuple(np.linspace(ends[0], ends[1], int(count[0])).tolist()), dimension
        )
    if isinstance(given, str):
        given = [item.strip() for item in given.split(";" if ";" in given else ",")]
    items = list(given) if isinstance(given, Sequence | np.ndarray) else [given]
    if not items:
        raise refusal("the list of values is empty.")
    if not usual and any(isinstance(item, str) and item[:1].isalpha() for item in items):
        return Variation(name, "list", tuple(range(len(items))), words=tuple(map(str, items)))
    return Variation(name, "list", *numbers(items))


class Plan:
    """Every run's values: a full grid with the last variation fastest, or seeded draws."""

    def __init__(
        self, variations: list[Variation], samples: int | None, sampling: str, seed: int
    ) -> None:
        self.variations = variations
        self.sampling = sampling if samples else "grid"
        self.shape = (samples,) if samples else tuple(len(v.numbers) for v in variations)
        self.runs = math.prod(self.shape)
        if self.runs > limits.SWEEP_RUNS:
            raise refusal(f"{self.runs} runs are over the limit of {limits.SWEEP_RUNS}.")
        if not samples and (loose := [v.name for v in variations if v.form != "list"]):
            raise refusal(f"{loose[0]} needs a count, as FROM:TO:COUNT, or else give --samples.")
        self._columns = [np.array(variation.numbers, float) for variation in variations]
        if samples:
            # Drawn here rather than by scipy.stats.qmc, whose import takes longer than most sweeps.
            random = np.random.default_rng(seed)
            for side, variation in enumerate(variations):
                shares = random.random(samples)
                if sampling == "latin":
                    shares = (random.permutation(samples) + shares) / samples
                self._columns[side] = variation.drawn(shares)

    def values(self, runs: Any) -> Floats:
        """One row for each of these run numbers."""
        indices = (
            np.unravel_index(runs, self.shape)
            if self.sampling == "grid"
            else [runs] * len(self._columns)
        )
        return np.column_stack(
            [column[at] for column, at in zip(self._columns, indices, strict=True)]
        )
