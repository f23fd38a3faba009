"""The whole synthesis, and what it returns."""

import re
from dataclasses import dataclass
from typing import Any

from gdyn.errors import refusal
from gdyn.synthesis.advice import advise
from gdyn.synthesis.brief import Brief
from gdyn.synthesis.mechanisms import Mechanism
from gdyn.synthesis.scheme import Scheme
from gdyn.synthesis.search import Counts, Progress, Search


@dataclass(frozen=True, repr=False)
class Synthesis:
    brief: Brief
    mechanisms: list[Mechanism]
    counts: Counts
    schemes: list[Scheme]
    """The best first."""
    advice: list[str]
    """If there is no scheme: why, and which limit to relax."""

    def __repr__(self) -> str:
        return f"<Synthesis of {len(self.mechanisms)} mechanisms, {len(self.schemes)} schemes>"

    @property
    def best(self) -> Scheme:
        return self.scheme(1)

    def scheme(self, which: int | str) -> Scheme:
        """By its rank from 1, by its name, or by its mechanisms' numbers in any order."""
        if not self.schemes:
            raise refusal("\n".join(self.advice))
        text = str(which).strip()
        if text.isdecimal() and 1 <= int(text) <= len(self.schemes):
            return self.schemes[int(text) - 1]
        sets, numbers = set(text.split(".")), sorted(re.split(r"[.+]", text))
        named = [each for each in self.schemes if set(each.name.split(".")) == sets]
        if "+" not in text:
            named += [each for each in self.schemes if sorted(map(str, each.mechanisms)) == numbers]
        if not named:
            raise refusal(
                f'there is no scheme "{text}" among the {len(self.schemes)} that are ranked. '
                f"Give a rank, or a name such as {self.schemes[0].name}."
            )
        return named[0]

    def facts(self) -> dict[str, Any]:
        """As `gdyn synth --json` prints it."""
        brief = self.brief
        return {
            "gears": brief.gears,
            "time_shares": brief.shares,
            "input_speed": brief.input_speed,
            "weights": brief.weights.model_dump(),
            "mechanisms": [vars(mechanism).copy() for mechanism in self.mechanisms],
            "counts": self.counts._asdict(),
            "exhaustive": self.counts.buildable is not None,
            "schemes": [{"rank": n + 1} | each.facts() for n, each in enumerate(self.schemes)],
            "advice": self.advice,
        }


def work_out(brief: Brief, tell: Progress) -> Synthesis:
    search = Search(brief, tell)
    counts, drafts = search.shortlist()
    schemes: list[Scheme] = []
    for draft in drafts:
        schemes.append(Scheme(draft, brief, search.lever))
        tell("Working out", len(schemes) / len(drafts))
    schemes = sorted((each for each in schemes if each.drives), key=lambda each: each.score)
    advice = [] if schemes else advise(search, tell)
    return Synthesis(brief, search.mechanisms, counts, schemes[: brief.keep], advice)
