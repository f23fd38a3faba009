"""Everything gdyn raises, and how a problem points at its place in a file."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

KeyPath = tuple[str | int, ...]


@dataclass(frozen=True)
class Place:
    """A spot in a file. Lines count from 1, columns from 0."""

    file: Path
    line: int = 0
    column: int = 0
    text: str = ""


@dataclass(frozen=True)
class Problem:
    """One thing wrong with the input: at a place in a file, or at a key of the scenario."""

    message: str
    place: Place | None = None
    path: KeyPath = ()

    def __str__(self) -> str:
        place = self.place
        if place is None:
            return self.message
        if not place.line:
            return f"{place.file}: {self.message}"
        head = f"{place.file}:{place.line}: {self.message}"
        return f"{head}\n{excerpt(place.text, place.column)}" if place.text.strip() else head


def excerpt(line: str, column: int) -> str:
    """A line, or the part of a long one around a column, with a caret under that."""
    first = max(len(line) - len(line.lstrip()), column - 80)
    return f"    {line[first : first + 120].rstrip()}\n    {' ' * max(0, column - first)}^"


class GdynError(Exception):
    """The base of gdyn's own errors."""


class ScenarioError(GdynError, ValueError):
    """Bad input. The message lists every problem found, each with its file and line."""

    def __init__(self, *problems: Problem | str) -> None:
        self.problems = [Problem(p) if isinstance(p, str) else p for p in problems]
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class ScenarioWarning(UserWarning):
    """Input that is legal but most likely not what was meant."""


class ResultError(GdynError):
    """A result file that cannot be read or written."""


class OutputError(ResultError):
    """A file that cannot be written."""


class SimulationError(GdynError):
    """A run that could not go on. `result` is the Result so far, marked as incomplete."""

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


def refusal(message: str, *path: str | int, place: Place | None = None) -> ScenarioError:
    """The error for one problem; `path` leads from the thing being checked to the guilty key."""
    return ScenarioError(Problem(message, place, path))


EXTRAS = {
    "cluster": ("dask[distributed]>=2024.1",),
    "fmu": ("fmpy>=0.3.22", "pythonfmu>=0.7"),
    "mdf": ("asammdf>=8",),
}


@contextmanager
def needing(extra: str, purpose: str, place: Place | None = None) -> Iterator[None]:
    """Around the import of a library that only an extra installs."""
    try:
        yield
    except ImportError as error:
        wanted = " ".join(f'"{requirement}"' for requirement in EXTRAS[extra])
        message = f"{purpose} needs the extra gdyn[{extra}] ({error}). "
        raise refusal(f"{message}Install it with: pip install {wanted}", place=place) from None


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or lists them."""
    by_case = {choice.casefold(): choice for choice in choices}
    if near := get_close_matches(word.casefold(), by_case, n=1):
        return f'Did you mean "{by_case[near[0]]}"?'
    if not by_case:
        return "There are none."
    names = list(by_case.values())
    return f"Choose from: {', '.join(names[:30])}{', ...' if len(names) > 30 else ''}."
