"""Every three links make one mechanism: sun + k·ring − (1 + k)·carrier = 0."""

import math
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

from gdyn.synthesis.brief import RPM, Brief
from gdyn.synthesis.lever import Lever

Verdict = Literal["fit", "conditional", "rejected"]
Kind = Literal["simple", "stepped"]

ROUNDING = 1e-9


@dataclass(frozen=True)
class Mechanism:
    number: int
    sun: str
    ring: str
    carrier: str
    k: float
    kind: Kind | None
    """What its k allows it to be as a set of its own."""
    planet_speed: float | None
    """On the pin, in the worst gear, over the input speed. At k = 1 there is no room for one."""
    verdict: Verdict
    reason: str
    attachable: bool
    """Whether its k allows it as an attached row, whatever the verdict on it as a set."""


def list_mechanisms(brief: Brief, lever: Lever) -> list[Mechanism]:
    triples = enumerate(combinations(lever.links, 3), start=1)
    return [_mechanism(number, links, brief, lever) for number, links in triples]


def _mechanism(number: int, links: tuple[str, ...], brief: Brief, lever: Lever) -> Mechanism:
    # The carrier lies between the other two on the lever, nearer to the ring.
    first, carrier, last = sorted(links, key=lever.places.__getitem__)
    ring, sun = sorted((first, last), key=lambda link: lever.span(link, carrier))
    k = lever.span(sun, carrier) / lever.span(ring, carrier)
    kind: Kind | None = None
    if k > 1 + ROUNDING and _within(k, brief.simple_k):
        kind = "simple"
    elif k > 1 + ROUNDING and brief.stepped and _within(k, brief.stepped_k):
        kind = "stepped"
    # From ring = sun + both steps, and k = ring/sun·step. A simple planet has a step of 1.
    step = nominal_step(k) if kind == "stepped" else 1.0
    planet = (k - step) / (step + 1)
    speed = lever.fastest_slip(sun, carrier) / planet if planet > ROUNDING else None
    attachable = brief.compact and _within(k, brief.attached_k)
    verdict: Verdict = "rejected"
    if kind and speed:
        verdict, reason = _by_speed(speed * brief.input_speed, brief)
        reason = f"stepped {reason}" if kind == "stepped" else reason
    else:
        reason = _wrong_k(k, attachable, brief)
    return Mechanism(number, sun, ring, carrier, k, kind, speed, verdict, reason, attachable)


def nominal_step(k: float) -> float:
    """Assumed until teeth are chosen: the planet's teeth at the sun over those at the ring."""
    return min(2.0, math.sqrt(k))


def _within(k: float, limits: tuple[float, float]) -> bool:
    return limits[0] - ROUNDING <= k <= limits[1] + ROUNDING


def _by_speed(speed: float, brief: Brief) -> tuple[Verdict, str]:
    words = f"planet speed {speed / RPM:.0f} rpm is"
    if speed > brief.max_speed * (1 + ROUNDING):
        return "rejected", f"{words} over {brief.max_speed / RPM:.0f}"
    fit = min(brief.fit_speed, brief.max_speed)
    if speed < fit:
        return "fit", f"{words} under {fit / RPM:.0f}"
    return "conditional", f"{words} over {fit / RPM:.0f}"


def _wrong_k(k: float, attachable: bool, brief: Brief) -> str:
    low, high = brief.simple_k
    if k <= high:
        fault = f"k is under {low:g}" if k < low else "k of 1 leaves no room for planets"
        return fault + "; only as an attached row" * attachable
    if _within(k, brief.stepped_k):
        return f"k is over {high:g}; needs stepped planets"
    if brief.stepped and k < brief.stepped_k[0]:
        return f"k is over {high:g} and under {brief.stepped_k[0]:g}"
    return f"k is over {brief.stepped_k[1] if brief.stepped else high:g}"
