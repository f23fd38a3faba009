"""YAML as plain dicts, lists and texts that remember their place.

Every scalar stays a text for the schema to interpret, so `no`, `1`, `010` and `3e2` hold no
surprises, and no tag can run code.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import YAMLError

from gdyn import limits
from gdyn.errors import KeyPath, Place, Problem, ScenarioError, refusal
from gdyn.values.text import place_of, placed


class Keys(dict[str, Any]):
    place: Place | None = None


class Items(list[Any]):
    place: Place | None = None


_NULL = ("", "~", "null", "Null", "NULL")
_HINTS = {
    "mapping values are not allowed": 'Check the indentation, and quote a text that holds ": ".',
    "could not find expected ':'": "A key needs a colon and a space after it.",
    "expected <block end>": "Check that this line is indented like its neighbours.",
    "expected ',' or '}'": 'A "}" or a comma is missing, here or above.',
    "expected ',' or ']'": 'A "]" or a comma is missing, here or above.',
    "cannot start any token": "Put this value in quotes.",
    "unknown escape character": "Use forward slashes or single quotes for a path.",
}


def parse(text: str, file: Path, problems: list[Problem]) -> Any:
    """The file's one document. Faults that do not stop the reading are added to `problems`."""
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        if re.match(r" *\t\s*[^\s#]", line):
            place = Place(file, number, len(line) - len(line.lstrip()), line)
            raise refusal("this line is indented with a tab. YAML needs spaces.", place=place)
    reader = _Reader(file, lines, problems)
    try:
        return reader.document(YAML(typ="safe", pure=True).parse(text.replace("\t", " ")))
    except YAMLError as error:
        cause = " ".join(str(getattr(error, "problem", None) or error).split())[:150]
        hint = next((hint for sign, hint in _HINTS.items() if sign in cause), "")
        mark = getattr(error, "problem_mark", None)
        if "could not find expected" in cause or "end of stream" in cause:
            mark = getattr(error, "context_mark", mark)
        place = reader.place(mark) if mark else Place(file)
        raise refusal(f"this is not valid YAML: {cause}. {hint}".strip(), place=place) from None
    except (AssertionError, OverflowError, ValueError) as error:
        if isinstance(error, ScenarioError):
            raise
        raise refusal("this is not valid YAML.", place=Place(file)) from None


class _Reader:
    def __init__(self, file: Path, lines: list[str], problems: list[Problem]) -> None:
        self.file, self.lines, self.problems = file, lines, problems
        self.anchors: dict[str, tuple[Any, int, int]] = {}
        self.count = self.deepest = 0

    def place(self, mark: Any) -> Place:
        line = min(mark.line, len(self.lines) - 1)
        return Place(self.file, line + 1, mark.column, self.lines[line])

    def document(self, stream: Iterator[Any]) -> Any:
        self.stream, found = stream, None
        for event in stream:
            if isinstance(event, events.NodeEvent):
                node = self.node(event, 0)
                if found is not None and node is not None:
                    raise refusal(
                        "a second document begins here.", place=self.place(event.start_mark)
                    )
                found = node if found is None else found
        return found

    def node(self, event: Any, depth: int) -> Any:
        place, before = self.place(event.start_mark), self.count
        value, size, height = None, 1, 0
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self.anchors:
                raise refusal(f'there is no anchor "{event.anchor}" above this alias.', place=place)
            value, size, height = self.anchors[str(event.anchor)]
        elif event.tag is not None:
            raise refusal("YAML tags (!...) are not allowed in a scenario.", place=place)
        self.count, self.deepest = self.count + size, max(self.deepest, depth + height)
        if depth + height > limits.NESTING:
            raise refusal(f"the nesting is over the limit of {limits.NESTING} levels.", place=place)
        if self.count > limits.SCENARIO_VALUES:
            limit = f"the limit of {limits.SCENARIO_VALUES} values"
            raise refusal(f"with its aliases expanded, the file is over {limit}.", place=place)
        if isinstance(event, events.AliasEvent):
            return value
        if isinstance(event, events.ScalarEvent):
            value = None if not event.style and event.value in _NULL else placed(event.value, place)
        else:
            mapping = isinstance(event, events.MappingStartEvent)
            children = []
            while not isinstance(child := next(self.stream), events.CollectionEndEvent):
                children.append(self.node(child, depth + 1))
            value = self.mapping(children, place, event.flow_style) if mapping else Items(children)
            value.place = place
        if event.anchor:
            self.anchors[event.anchor] = value, self.count - before, self.deepest - depth
        return value

    def mapping(self, children: list[Any], place: Place, in_braces: bool) -> Keys:
        found, inherited, last = Keys(), Keys(), None
        for key, value in zip(children[::2], children[1::2], strict=True):
            if not isinstance(key, str):
                raise refusal("a key must be a name.", place=place_of(key) or place)
            if in_braces and value is None and last and _splits_number(found[last], key):
                found[last] = placed(f"{found[last]},{key}", place_of(found[last]))
            elif key == "<<":
                for source in value if isinstance(value, list) else [value]:
                    if not isinstance(source, dict):
                        raise refusal("<< needs an alias of keys with values.", place=place_of(key))
                    inherited = Keys({**source, **inherited})
            elif key in found:
                first = next(place_of(other) for other in found if other == key)
                message = f'"{key}" is given twice: here and on line {first and first.line}.'
                self.problems.append(Problem(message, place_of(key)))
            elif in_braces and value is None and ":" in key:
                raise refusal(f'"{key}" needs a space after its colon.', place=place_of(key))
            else:
                found[key], last = value, key
        found.update({key: value for key, value in inherited.items() if key not in found})
        return found


def _splits_number(before: object, after: str) -> bool:
    """Inside braces YAML ends a value at any comma, also the one in `{inertia: 0,5}`."""
    left, right = place_of(before), place_of(after)
    if not (
        isinstance(before, str) and left and right and before[-1:].isdigit() and after[:1].isdigit()
    ):
        return False
    return left.line == right.line and left.column + len(before) + 1 == right.column


def locate(tree: Any, path: KeyPath) -> Place | None:
    """The place of the deepest thing on the path that the file has."""
    place = place_of(tree)
    for step in path:
        if isinstance(tree, dict) and step in tree:
            key = next(key for key in tree if key == step)
            tree = tree[key]
            place = (place_of(tree) if isinstance(tree, str) else None) or place_of(key) or place
        elif isinstance(tree, list) and isinstance(step, int) and step < len(tree):
            tree = tree[step]
            place = place_of(tree) or place
        else:
            break
    return place


def like(original: Any, content: Any) -> Any:
    """A new dict or list with the original's place."""
    copy = Keys(content) if isinstance(content, dict) else Items(content)
    copy.place = place_of(original)
    return copy
