"""A scenario that is read once and then given other values many times."""

from collections.abc import Sequence
from typing import Any

from pydantic import ValidationError

from gdyn.errors import KeyPath, ScenarioError
from gdyn.scenario.load import explained, from_tree, reading_of, uses_parameters
from gdyn.scenario.model import Scenario, Shaft, read_component
from gdyn.scenario.overrides import resolve, with_value
from gdyn.scenario.schema import field_types, unwrapped
from gdyn.scenario.tree import Keys
from gdyn.values.reading import reading

_BY_NAME = {"shafts": Shaft.model_validate, "components": read_component}
_SECTIONS = ("gearbox", "driver", "run")


class Template:
    """Validates again only the shafts, components and sections that the names can change."""

    def __init__(self, tree: Keys, names: Sequence[str]) -> None:
        self.tree, self.names = tree, list(names)
        self.base = from_tree(tree)
        self.paths = [resolve(tree, name, Scenario.model_fields) for name in names]
        entries: list[KeyPath] = [(s, name) for s in _BY_NAME for name in tree.get(s, ())]
        entries += [(section,) for section in _SECTIONS]
        any_parameter = any(path[0] == "parameters" for path in self.paths)
        self._changing = [
            entry
            for entry in entries
            if any(path[: len(entry)] == entry for path in self.paths)
            or (any_parameter and uses_parameters(_at(tree, entry)))
        ]
        self._readers = {s: unwrapped(field_types(Scenario)[s]).model_validate for s in _SECTIONS}
        self._readers |= _BY_NAME
        self._context = reading_of(tree)
        self._context.keeps_curves = True
        with reading(self._context):
            for entry in self._changing:
                if _at(tree, entry) is not None:
                    self._readers[str(entry[0])](_at(tree, entry))

    def with_values(self, values: Sequence[object]) -> Scenario:
        tree = self.tree
        for name, path, value in zip(self.names, self.paths, values, strict=True):
            tree = with_value(tree, path, value, name)
        context = reading_of(tree)
        context.curves = self._context.curves
        changed: dict[Any, Any] = {}
        with reading(context):
            for entry in self._changing:
                section = str(entry[0])
                try:
                    value = self._readers[section](_at(tree, entry))
                except ValidationError as error:
                    raise ScenarioError(*explained(error, tree, entry)) from None
                if len(entry) > 1:
                    value = {**changed.get(section, getattr(self.base, section)), entry[1]: value}
                changed[section] = value
        return self.base.model_copy(update=changed)


def _at(tree: Any, path: KeyPath) -> Any:
    for step in path:
        tree = tree.get(step)
    return tree
