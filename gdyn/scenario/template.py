"""A scenario that is read once and then given other values many times."""

from collections.abc import Iterator, Sequence
from typing import Any

from pydantic import ValidationError

from gdyn.errors import KeyPath, ScenarioError
from gdyn.scenario.build import Built, build_afresh
from gdyn.scenario.load import explained, from_tree, reading_of
from gdyn.scenario.model import Scenario
from gdyn.scenario.overrides import resolve, with_value
from gdyn.scenario.tree import Keys
from gdyn.values.arithmetic import PARAMETER
from gdyn.values.functions import FORMS
from gdyn.values.model import Model
from gdyn.values.reading import reading

# The keys of a shift that only move points in the gearbox's tables.
_TIMING_KEYS = {"at", "release", "apply", "overlap", "delay", "level", "time", "final"}


class Template:
    """Validates again only the innermost parts that hold a varied value.

    If nothing but shift timing is varied, the System is not built again either.
    """

    def __init__(self, tree: Keys, names: Sequence[str]) -> None:
        self.tree, self.names = tree, list(names)
        self.base = from_tree(tree)
        self.paths = [resolve(tree, name, Scenario.model_fields) for name in names]
        leaves = [path for path in self.paths if path[0] != "parameters"]
        leaves += _uses(tree, {str(path[1]) for path in self.paths if path[0] == "parameters"})
        holders = {self._holder(leaf) for leaf in leaves}
        self._holders = [h for h in holders if not any(h[:n] in holders for n in range(len(h)))]
        self._only_timing = all(map(self._is_timing, leaves))
        self._built: dict[bool, Built] = {}
        self._context = reading_of(tree)
        self._context.keeps_curves = True
        with reading(self._context):
            for holder in self._holders:
                self._revalidated(self.base, tree, holder)

    def _holder(self, leaf: KeyPath) -> KeyPath:
        """The path of the innermost model that the file writes as keys and that holds the leaf."""
        node: Any = self.tree
        depth, value = 0, self.base
        for level, step in enumerate(leaf[:-1], 1):
            node = node.get(step) if isinstance(node, dict) else node[step]
            if not isinstance(node, dict | list) or (
                isinstance(node, dict) and node.keys() & FORMS
            ):
                break
            value = _child(value, step)
            depth = level if isinstance(value, Model) else depth
        return leaf[:depth]

    def _is_timing(self, leaf: KeyPath) -> bool:
        gearbox = self.base.gearbox
        if not gearbox or any(shift.preselect for shift in gearbox.shifts):
            return False
        in_shift = leaf[0] == "gearbox" and leaf[1] in ("shifts", "timing", "shift_map")
        return in_shift and leaf[-1] in _TIMING_KEYS and self._holder(leaf) == leaf[:-1]

    def _revalidated(self, value: Any, tree: Any, holder: KeyPath, depth: int = 0) -> Any:
        """A copy of `value` in which the model at `holder` is read from the tree again."""
        if depth == len(holder):
            node = tree
            for step in holder:
                node = node[step]
            try:
                return type(value).model_validate(node)
            except ValidationError as error:
                raise ScenarioError(*explained(error, tree, holder)) from None
        step = holder[depth]
        child = self._revalidated(_child(value, step), tree, holder, depth + 1)
        if isinstance(step, int):
            return (*value[:step], child, *value[step + 1 :])
        return (
            value.model_copy(update={step: child})
            if isinstance(value, Model)
            else {**value, step: child}
        )

    def with_values(self, values: Sequence[object], *, outputs: bool) -> tuple[Scenario, Built]:
        tree = self.tree
        for name, path, value in zip(self.names, self.paths, values, strict=True):
            tree = with_value(tree, path, value, name)
        context, scenario = reading_of(tree), self.base
        context.curves = self._context.curves
        with reading(context):
            for holder in self._holders:
                scenario = self._revalidated(scenario, tree, holder)
            for holder in self._holders:  # what holds a changed part must still agree with it
                part: Any = scenario
                for step in holder[:-1]:
                    part = _child(part, step)
                    if isinstance(part, Model):
                        part.check()
        if not self._only_timing:
            return scenario, build_afresh(scenario, outputs=outputs)
        if outputs not in self._built:
            self._built[outputs] = build_afresh(scenario, outputs=outputs)
        system, layout = self._built[outputs]
        return scenario, (system.with_tables_from(scenario.gearbox), layout)


def _child(value: Any, step: str | int) -> Any:
    return getattr(value, str(step), None) if isinstance(value, Model) else value[step]


def _texts(node: Any, path: KeyPath) -> Iterator[tuple[KeyPath, str]]:
    if isinstance(node, dict | list):
        for step, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _texts(child, (*path, step))
    elif isinstance(node, str) and "$" in node:
        yield path, node


def _uses(tree: Keys, parameters: set[str]) -> list[KeyPath]:
    """Where the parameters are used, directly or through other parameters."""
    texts = [(path, set(PARAMETER.findall(text))) for path, text in _texts(tree, ())]
    while (
        more := {str(p[1]) for p, used in texts if p[0] == "parameters" and used & parameters}
        - parameters
    ):
        parameters = parameters | more
    studies = ("parameters", "sweep", "tune", "title")
    return [path for path, used in texts if used & parameters and path[0] not in studies]
