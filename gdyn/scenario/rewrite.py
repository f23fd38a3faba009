"""A scenario with some values changed, and its file with those values in place of the old."""

import io
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.error import YAMLError

from gdyn import limits
from gdyn.errors import KeyPath, ScenarioError, refusal
from gdyn.scenario.load import as_yaml, document, from_tree, tree_of
from gdyn.scenario.merge import PREFIX, Includes, has_parts
from gdyn.scenario.model import Scenario
from gdyn.scenario.tree import Keys
from gdyn.values.functions import FILE_KEYS
from gdyn.values.model import plain
from gdyn.values.numbers import is_number
from gdyn.values.text import beside, place_of, read_text


def changed(scenario: Scenario, settings: Mapping[str, object]) -> Scenario:
    """As `load` with `set` would give it. It keeps its lines, unless Python has altered it."""
    if not settings:
        return scenario
    tree = tree_of(scenario)
    if plain(from_tree(tree)) != plain(scenario):
        tree = Keys(document(scenario, True, settings))
    return from_tree(tree, settings, scenario._files)


def rewritten(scenario: Scenario, target: Path) -> str:
    """The text of its own file, comments and all, brought up to date for a file at `target`.

    Without a file, or if that would not read back the same, it is written out whole in SI.
    """
    if "'python':" in repr(plain(scenario)):
        raise refusal("the scenario holds Python functions, which no file can.")
    file = scenario._files[0] if scenario._files else Path()
    if file.suffix.lower() in (".yaml", ".yml"):
        with suppress(ScenarioError, YAMLError, OSError):
            text = _updated(file, tree_of(scenario), target.parent)
            again = from_tree(Includes().parsed(text, target))
            if _without_log(again) == _without_log(scenario):
                return text
    return as_yaml(scenario)


def _without_log(scenario: Scenario) -> Any:
    """Its name depends on the folder."""
    keys = plain(scenario)
    keys.get("fit", {}).get("log", {}).pop("file", None)
    return keys


def _updated(file: Path, tree: Keys, folder: Path) -> str:
    writer, text = YAML(pure=True), io.StringIO()
    writer.width, writer.preserve_quotes = 200, True
    writer.indent(mapping=2, sequence=4, offset=2)
    own = writer.load(read_text(file, limits.SCENARIO_BYTES))
    _update(own, Includes().read(file), tree, (), folder)
    if names := own.get("include"):
        listed = names if isinstance(names, list) else [names]
        local = {name for name in listed if isinstance(name, str) and not name.startswith(PREFIX)}
        moved = [
            _seen(file.parent / name, folder) if str(name) in local else name for name in listed
        ]
        own["include"] = _written(moved, (), folder)
    writer.dump(own, text)
    return text.getvalue()


def _update(own: Any, old: Any, new: Any, path: KeyPath, folder: Path) -> None:
    """`own` is the file's part of `old`, which has all that it includes too."""
    if isinstance(new, dict):
        spelling = {str(key): key for key in own}
        for key in old.keys() - new.keys():
            own[spelling.get(key, str(key))] = None
        steps = [(key, spelling.get(key, str(key)), key in spelling) for key in new]
    else:
        steps = [(index, index, True) for index in range(len(new))]
    for key, mine, present in steps:
        before = old.get(key) if isinstance(old, dict) else old[key]
        after, inner = new[key], (*path, key)
        if present and _alike(own[mine], before, after):
            _update(own[mine], before, after, inner, folder)
        elif not present and has_parts(before, inner) and has_parts(after, inner):
            _update(part := CommentedMap(), before, after, inner, folder)
            own.update({mine: part} if part else {})
        elif before != after or (present and _names_file(inner) and isinstance(after, str)):
            own[mine] = _written(after, inner, folder)


def _alike(own: object, old: object, new: object) -> bool:
    if isinstance(own, list) and isinstance(old, list) and isinstance(new, list):
        return len(own) == len(old) == len(new)
    return all(isinstance(node, dict) for node in (own, old, new))


def _written(node: Any, path: KeyPath, folder: Path) -> Any:
    if isinstance(node, dict | list):
        inline: Any = (
            CommentedMap({str(k): _written(v, (*path, k), folder) for k, v in node.items()})
            if isinstance(node, dict)
            else CommentedSeq(_written(item, path, folder) for item in node)
        )
        inline.fa.set_flow_style()
        return inline
    if isinstance(node, str) and _names_file(path):
        return _seen(beside(place_of(node), node), folder)
    if isinstance(node, str) and is_number(node) and "," not in node:
        return int(node) if node.isdecimal() else float(node)
    return plain(node)


def _names_file(path: KeyPath) -> bool:
    keys = [step for step in path if isinstance(step, str)]
    return keys == ["fit", "log"] or (len(keys) > 2 and keys[-1] in FILE_KEYS)


def _seen(file: Path, folder: Path) -> str:
    """From that folder."""
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # it is on another drive
        return file.absolute().as_posix()
