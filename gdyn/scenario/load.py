"""Reading a scenario file, and writing a scenario down so that it can be read again."""

import io
import json
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from ruamel.yaml import YAML

from gdyn import limits
from gdyn.errors import KeyPath, Problem, ScenarioError
from gdyn.scenario.merge import PREFIX, Includes, library_file
from gdyn.scenario.model import Scenario
from gdyn.scenario.overrides import resolve, typed, with_value
from gdyn.scenario.source import Source
from gdyn.scenario.tree import Keys, like
from gdyn.values.functions import FILE_KEYS, FORMS
from gdyn.values.measures import BARE
from gdyn.values.model import plain, problems
from gdyn.values.reading import Reading, reading
from gdyn.values.text import place_of, read_text

IN_SI = "Bare numbers are SI."  # in a file's first line, it answers all doubts about them


def read_scenario(file: str | Path, settings: Mapping[str, object] | None = None) -> Scenario:
    """A file or `library:` model, validated key by key but not yet assembled."""
    includes = Includes()
    tree = includes.read(library_file(str(file)) if str(file).startswith(PREFIX) else Path(file))
    scenario = from_tree(tree, settings, tuple(includes.files), includes.problems)
    if not (scenario._source and scenario._source.warnings):
        return scenario
    head = read_text(includes.files[0], limits.SCENARIO_BYTES).partition("\n")[0]
    return known_as_si(scenario) if IN_SI in head else scenario


def known_as_si(scenario: Scenario) -> Scenario:
    """gdyn wrote it, so its bare numbers are no slips. Those of settings, with no line, may be."""
    if source := scenario._source:
        kept = (
            w for w in source.warnings if BARE not in w.message or (w.place and not w.place.line)
        )
        scenario._source = replace(source, warnings=tuple(kept))
    return scenario


def from_tree(
    tree: Any,
    settings: Mapping[str, object] | None = None,
    files: tuple[Path, ...] = (),
    known: list[Problem] | None = None,
    tables: dict[object, object] | None = None,
) -> Scenario:
    """`tables` are those that another reading has open."""
    for name, value in (settings or {}).items():
        tree = with_value(
            tree, resolve(tree, name, Scenario.model_fields), typed(name, value), name
        )
    context, found, scenario = reading_of(tree), list(known or ()), None
    context.tables = context.tables if tables is None else tables
    with reading(context):
        faults = _parameter_problems(context)
        try:
            scenario = Scenario.model_validate(tree)
        except ValidationError as error:
            # A parameter that cannot be read is reported once, not at each use.
            places = {fault.place for fault in faults}
            found += [
                p for p in _explained(error, tree) if p.place is None or p.place not in places
            ]
    source = Source(tree, (*files, *context.files))
    if scenario is None or found or faults:
        raise source.error(found + faults)
    scenario._source = Source(tree, source.files, tuple(source.pointing(context.warnings)))
    return scenario


def reading_of(tree: Keys) -> Reading:
    parameters, shafts = tree.get("parameters"), tree.get("shafts")
    return Reading(
        parameters if isinstance(parameters, dict) else {},
        shafts if isinstance(shafts, dict) else None,
        tree=tree,
    )


def _parameter_problems(context: Reading) -> list[Problem]:
    found = []
    for name in context.parameters:
        if not re.fullmatch(r"\w+", name):
            found.append(
                Problem(f'"{name}" cannot follow a $: use letters, digits and _.', place_of(name))
            )
        try:
            context.parameter(name)
        except ScenarioError as error:
            cause = error.problems[0]
            found.append(
                Problem(f"parameter {name}: {cause.message}", cause.place, ("parameters", name))
            )
    return found


def _explained(error: ValidationError, tree: Keys) -> list[Problem]:
    def subject(path: KeyPath) -> tuple[str, int]:
        if len(path) > 1 and path[0] == "components":
            part = tree["components"].get(path[1])
            kind = part.get("type") if isinstance(part, dict) else None
            named = isinstance(kind, str) and kind != path[1]
            return f"{kind if named else 'component'} {path[1]}", 2
        if len(path) > 1 and path[0] in ("shafts", "state_machines"):
            return f"{str(path[0])[:-1].replace('_', ' ')} {path[1]}", 2
        return (str(path[0]), 1) if path else ("the scenario", 0)

    return problems(error, subject)


def document(
    scenario: Scenario, keep_functions: bool = False, varied: Iterable[str] = ()
) -> dict[str, Any]:
    """The scenario in SI, with its includes and tables written in and its parameters kept.

    A table of which a point is varied stays as typed, so that the point keeps its path and unit.
    """
    return _retyping(scenario, varied)(plain(scenario, keep_functions))


def json_later(scenario: Scenario) -> Callable[[], str]:
    """Gives its document as it is now. Writing that takes a third of a short run.

    Only gdyn's own parts are frozen through and through, so only they can wait.
    """
    waiting = {"shafts"} if scenario._foreign_parts else {"shafts", "components"}
    parts = {key: dict(getattr(scenario, key)) for key in waiting & scenario.model_fields_set}
    rest = plain(scenario.model_copy(update={key: {} for key in parts}))
    retyped = _retyping(scenario)
    return lambda: json.dumps(retyped(rest | plain(parts)), ensure_ascii=False, default=float)


def _retyping(scenario: Scenario, varied: Iterable[str] = ()) -> Callable[[Any], dict[str, Any]]:
    if not scenario._source:
        return dict
    tree, tables = scenario._source.tree, set()
    studies = (study for study in (scenario.sweep, scenario.tune, scenario.fit) if study)
    for name in (*varied, *(name for study in studies for name in study.vary)):
        with suppress(ScenarioError):
            path = resolve(tree, name, Scenario.model_fields)
            tables |= {path[:depth] for depth, key in enumerate(path[:-1]) if key in FORMS}
    if not (scenario.parameters or tables):
        return dict
    return partial(_as_typed, typed_in=tree, path=(), tables=tables)


def as_yaml(scenario: Scenario) -> str:
    writer, text = YAML(typ="safe", pure=True), io.StringIO()
    writer.width, writer.representer.sort_base_mapping_type_on_output = 100, False
    writer.dump(document(scenario), text)
    return text.getvalue()


def _as_typed(written: Any, typed_in: Any, path: KeyPath, tables: set[KeyPath]) -> Any:
    """Put back each text that uses a parameter, and these tables."""
    if isinstance(typed_in, str):
        return str(typed_in) if "$" in typed_in else written
    if isinstance(typed_in, list) and isinstance(written, list) and len(typed_in) == len(written):
        pairs = enumerate(zip(written, typed_in, strict=True))
        return [_as_typed(*pair, (*path, index), tables) for index, pair in pairs]
    if not isinstance(typed_in, dict):
        return written
    if any(isinstance(typed_in.get(key), str) for key in FILE_KEYS):
        typed_in = {key: typed_in[key] for key in ("from", "scale", "offset") if key in typed_in}
    if isinstance(written, dict) and typed_in.keys() <= written.keys():
        return {k: _as_typed(v, typed_in.get(k), (*path, k), tables) for k, v in written.items()}
    return plain(typed_in) if path in tables or "$" in repr(typed_in) else written


def tree_of(scenario: Scenario) -> Keys:
    """The tree that it was read from; for one made in Python, a tree that holds its objects."""
    if scenario._source:
        return scenario._source.tree
    tree: Keys = like(None, plain(scenario, keep_functions=True))
    return tree
