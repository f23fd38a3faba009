"""Includes, and how a file's own values win over theirs."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gdyn import limits
from gdyn.components.catalog import kind_named
from gdyn.control.driver import Driver
from gdyn.control.gearbox import Gearbox
from gdyn.errors import KeyPath, Place, Problem, ScenarioError, refusal, suggestion
from gdyn.scenario.tree import Keys, like, parse
from gdyn.values.functions import FORMS
from gdyn.values.model import Model
from gdyn.values.reading import Reading
from gdyn.values.text import beside, place_of, read_text

LIBRARY = Path(__file__).parents[1] / "library"
PREFIX = "library:"
_OWN_KEYS = ("gdyn", "title", "include")  # they describe one file, so are not inherited
_LATER = "fit", "set"  # changes that are made later, so its nulls stay
_SECTIONS: dict[KeyPath, type[Model]] = {("gearbox",): Gearbox, ("driver",): Driver}


def library_models() -> dict[str, Path]:
    return {file.stem: file for file in sorted(LIBRARY.glob("*.yaml"))}


def starter_scenarios() -> dict[str, Path]:
    """A wheel carries them inside the library; a checkout has them in scenarios/."""
    folder = (
        LIBRARY / "scenarios"
        if (LIBRARY / "scenarios").is_dir()
        else LIBRARY.parents[1] / "scenarios"
    )
    return {file.stem: file for file in sorted(folder.glob("*.yaml"))}


def library_file(name: str, place: Place | None = None) -> Path:
    models, wanted = library_models(), name.removeprefix(PREFIX).strip().removesuffix(".yaml")
    if wanted.lower() not in models:
        raise refusal(f'the library has no "{wanted}". {suggestion(wanted, models)}', place=place)
    return models[wanted.lower()]


class Includes:
    """Reads a file with all that it includes into one tree."""

    def __init__(self) -> None:
        self.files: list[Path] = []
        self.problems: list[Problem] = []
        self._trees: dict[Path, Keys] = {}

    def read(self, file: Path, chain: tuple[Path, ...] = ()) -> Keys:
        return self.parsed(read_text(file, limits.SCENARIO_BYTES), file, chain)

    def parsed(self, text: str, file: Path, chain: tuple[Path, ...] = ()) -> Keys:
        self.files.append(file)
        tree = parse(text, file, self.problems)
        if not isinstance(tree, Keys):
            message = "a scenario is made of keys with values, such as shafts, components and run."
            raise refusal(message, place=place_of(tree) or Place(file))
        names = tree.get("include") or []
        inherited = Keys()
        for name in names if isinstance(names, list) else [names]:
            included = self._include(name, (*chain, file.resolve()), place_of(names))
            inherited = self._join(inherited, included, (), place_of(name))
        own = like(tree, {key: value for key, value in tree.items() if key != "include"})
        merged: Keys = override(inherited, own, ())
        return merged

    def _include(self, name: object, chain: tuple[Path, ...], listed: Place | None) -> Keys:
        place = place_of(name) or listed
        if isinstance(name, dict) and list(name) == [
            "library"
        ]:  # typed with a space after the colon
            name = f"{PREFIX}{name['library']}"
        if not isinstance(name, str):
            raise refusal("include must list files, such as [library:8hp, car.yaml].", place=place)
        file = library_file(name, place) if name.startswith(PREFIX) else beside(place, name)
        if not file.is_file():
            raise refusal(f'there is no file "{name}" to include.', place=place)
        if file.resolve() in chain:
            raise refusal(
                f"{file.name} includes itself, directly or through other files.", place=place
            )
        if len(chain) > limits.INCLUDE_DEPTH or len(self.files) > limits.INCLUDED_FILES:
            limit = f"{limits.INCLUDE_DEPTH} levels or {limits.INCLUDED_FILES} files"
            raise refusal(f"the includes are over the limit of {limit}.", place=place)
        if file.resolve() not in self._trees:
            tree = self.read(file, chain)
            self._trees[file.resolve()] = like(
                tree, {k: tree[k] for k in tree if k not in _OWN_KEYS}
            )
        return self._trees[file.resolve()]

    def _join(self, first: Any, second: Any, path: KeyPath, place: Place | None) -> Any:
        if has_parts(first, path) and has_parts(second, path):
            joined = like(first if first else second, first)
            for key, value in second.items():
                joined[key] = (
                    self._join(first[key], value, (*path, key), place) if key in first else value
                )
            return joined
        if first != second and not _same_quantity(first, second):
            sources = [f"{p.file.name}:{p.line}" for p in map(place_of, (first, second)) if p]
            message = (
                f"two includes give different {'.'.join(map(str, path))}: {' and '.join(sources)}."
            )
            self.problems.append(Problem(message, place))
        return first


def _same_quantity(first: object, second: object) -> bool:
    try:
        a, b = (Reading().quantity(value) for value in (first, second))
    except ScenarioError:
        return False
    comparable = None in (a.dimension, b.dimension) or a.dimension == b.dimension
    return comparable and math.isclose(a.value + a.zero, b.value + b.zero)


def has_parts(node: Any, path: KeyPath) -> bool:
    """True for what merges key by key; signals, curves and lists are taken whole."""
    return isinstance(node, dict) and (len(path) < 2 or node.keys().isdisjoint(FORMS))


def override(old: Any, new: Any, path: KeyPath) -> Any:
    """`new` over `old`, key by key. Null removes a key. Neither is changed."""
    if not isinstance(new, dict):
        return new
    if path == _LATER:
        return like(new, {**(old if isinstance(old, dict) else {}), **new})
    is_component = len(path) == 2 and path[0] == "components"
    retyped = (
        is_component
        and isinstance(old, dict)
        and new.get("type", old.get("type")) != old.get("type")
    )
    if not (has_parts(old, path) and has_parts(new, path)) or retyped:
        old = {}
    displaced = set(ruled_out(old, new, path))
    # Keys keep the inherited order, and take the place of the file that last gave them.
    spelling = {key: key for key in new}
    merged = like(new, {spelling.get(k, k): v for k, v in old.items() if k not in displaced})
    for key, value in new.items():
        if value is not None:
            merged[key] = override(old.get(key), value, (*path, key))
        elif key not in old and path == ("shafts",):
            merged[key] = like(key, {})  # a shaft with nothing to say
        else:
            merged.pop(key, None)
    return merged


def ruled_out(old: Any, new: Any, path: KeyPath) -> Iterator[str]:
    """The keys of a component or a section that new keys are alternatives to."""
    kind = _SECTIONS.get(path)
    if len(path) == 2 and path[0] == "components" and "type" in old:
        kind = kind_named(str(old["type"]))
    given = {key for key, value in new.items() if value is not None}
    for groups in kind.alternatives if kind else ():
        if any(group & given for group in groups):
            yield from (key for group in groups if not group & given for key in group)
