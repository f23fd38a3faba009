"""Values set from outside the file, by parameter name or by path."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from gdyn.errors import KeyPath, Place, Problem, ScenarioError, refusal, suggestion
from gdyn.scenario.merge import override, ruled_out
from gdyn.scenario.tree import Keys, like, parse
from gdyn.values.text import placed


def origin(name: str) -> Place:
    """What an error names in place of a file."""
    return Place(Path(f"setting {name}".replace("/", " ")))


def resolve(tree: Keys, name: str, sections: Collection[str]) -> KeyPath:
    """The path that a parameter's name or a dotted path stands for."""
    parameters = tree.get("parameters") if isinstance(tree.get("parameters"), dict) else {}
    if name.removeprefix("$") in (parameters or ()):
        return "parameters", name.removeprefix("$")
    words = name.split(".")
    if words[0] not in sections or words[0] in ("include", "gdyn"):
        known = [*(parameters or ()), *(f"{section}.…" for section in sections if section in tree)]
        hint = suggestion(name, known)
        if isinstance(tree.get("components"), dict) and words[0] in tree["components"]:
            hint = f'Did you mean "components.{name}"?'
        raise refusal(f"this is neither a parameter nor a path. {hint}", place=origin(name))
    path: list[str | int] = []
    node: Any = tree
    while words:
        step: str | int
        if isinstance(node, list):
            if not (words[0].isdecimal() and int(words[0]) < len(node)):
                message = (
                    f'"{words[0]}" is not an index of this list of {len(node)}; they count from 0.'
                )
                raise refusal(message, place=origin(name))
            step, length = int(words[0]), 1
            node = node[step]
        else:
            keys = node if isinstance(node, dict) else {}
            length = next((n for n in range(len(words), 0, -1) if ".".join(words[:n]) in keys), 1)
            step = ".".join(words[:length])
            named = path in (["components"], ["shafts"]) and len(words) > 1
            if step not in keys and (named or path == ["parameters"]):
                raise refusal(f'there is no "{step}". {suggestion(step, keys)}', place=origin(name))
            node = keys.get(step)
        path.append(step)
        words = words[length:]
    return tuple(path)


def dotted(path: KeyPath) -> str:
    return ".".join(map(str, path))


def value_at(node: Any, path: KeyPath) -> Any:
    for step in path:
        node = node[step]
    return node


def typed(name: str, value: object) -> Any:
    """A text as it would be read from a file."""
    if not isinstance(value, str):
        return value
    if value.strip()[:1] in ("[", "{") or value.strip() == "null":
        problems: list[Problem] = []
        tree = parse(value, origin(name).file, problems)
        if problems:
            raise ScenarioError(*problems)
        return tree
    return placed(value, origin(name))


def with_value(node: Any, path: KeyPath, value: Any, name: str, above: KeyPath = ()) -> Any:
    """A copy of the tree that shares all but the path to the new value."""
    step = path[0]
    if isinstance(step, int):
        items = like(node, node)
        items[step] = (
            with_value(node[step], path[1:], value, name, (*above, step)) if path[1:] else value
        )
        return items
    keys = node if isinstance(node, dict) else {}
    key = step if step in keys else placed(step, origin(name))
    if path[1:]:
        value = with_value(keys.get(step), path[1:], value, name, (*above, step))
    if step not in keys and any(ruled_out(keys, {key: value}, above)):
        return like(node, override(keys, {key: value}, above))  # it displaces an alternative
    changed = like(node, {**keys, key: value})
    if value is None:
        del changed[key]
    return changed
