"""Choosing a result's signals by name."""

from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase

from gdyn.errors import refusal, suggestion
from gdyn.results.result import Result


def signal_paths(result: Result) -> list[str]:
    """Everything that is sampled over time."""
    return [path for path in result if result._dataset(path).axes == ("time",) and path != "time"]


def short_path(path: str) -> str:
    return path.removeprefix("components/").removeprefix("shafts/")


def matching(paths: Sequence[str], name: str) -> list[str]:
    """A full path; or the end of one, such as E/torque; or a pattern, such as */slip_work."""
    if name in paths:
        return [name]
    ending = [path for path in paths if path.endswith(f"/{name}")]
    return ending or [p for p in paths if fnmatchcase(p, name) or fnmatchcase(short_path(p), name)]


def chosen_signals(result: Result, names: Iterable[str]) -> list[str]:
    paths, chosen = signal_paths(result), []
    for name in names:
        if not (found := matching(paths, name)):
            hint = suggestion(short_path(name), map(short_path, paths))
            hint = hint if hint.endswith("?") else "gdyn plot --list prints the names."
            raise refusal(f'there is no signal "{name}". {hint}')
        chosen += found
    return list(dict.fromkeys(chosen))


def is_coded(result: Result, path: str) -> bool:
    """Whether its values are states or counts, between which nothing lies."""
    return result[path].dtype.kind in "iu"
