"""Where a scenario came from."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from gdyn.errors import Problem, ScenarioError
from gdyn.scenario.tree import Keys, locate


class Checked:
    """`load` checks a scenario by building it, which `simulate` then need not do again."""

    last: tuple[object, Any] = None, None  # what it was built from, and the outcome

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Checked, ()


@dataclass(frozen=True)
class Source:
    tree: Keys
    files: tuple[Path, ...] = ()  # the scenario, its includes and its tables
    warnings: tuple[Problem, ...] = ()
    checked: Checked = field(default_factory=Checked, compare=False, repr=False)

    def pointing(self, problems: list[Problem]) -> list[Problem]:
        """The problems with their places, once each and in the order of their lines."""
        found = [replace(p, place=p.place or locate(self.tree, p.path), path=()) for p in problems]
        ordered = sorted(
            found, key=lambda p: (str(p.place.file), p.place.line) if p.place else ("", 0)
        )
        return list(dict.fromkeys(ordered))

    def error(self, problems: list[Problem]) -> ScenarioError:
        return ScenarioError(*self.pointing(problems))
