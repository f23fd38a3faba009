"""The Campbell diagram and the forced response: of all gears by colour, or of one by order."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from gdyn.analysis.vibration.cautions import cause
from gdyn.errors import refusal, suggestion
from gdyn.report.drawing.colors import ALARM, GREY, INK, pale, series
from gdyn.report.drawing.model import (
    Area,
    Axis,
    Chart,
    Dash,
    Floats,
    Line,
    Mark,
    Panel,
    Points,
    Text,
    boxes,
)
from gdyn.report.vibration.tables import Facts, headline, watched
from gdyn.values.display import shown

DOUBTFUL = "does not hold"


def campbell_chart(facts: Facts, gear: str | None = None) -> Chart:
    gear = _chosen(facts, gear)
    return Chart(_title(facts, gear), [campbell_panel(facts, gear, 260)])


def response_chart(facts: Facts, gear: str | None = None) -> Chart:
    gear = _chosen(facts, gear)
    panels = response_panels(facts, gear)
    return Chart(_title(facts, gear), panels, columns=2, warning=_warning(facts, gear))


def overview_chart(facts: Facts) -> Chart:
    """Both in one picture."""
    chart = response_chart(facts)
    return replace(chart, panels=[campbell_panel(facts, _chosen(facts, None)), *chart.panels])


def _chosen(facts: Facts, gear: str | None) -> str | None:
    """An only gear is drawn by order."""
    names = list(facts["gears"])
    if gear is not None and gear not in names:
        raise refusal(f'there is no response in gear "{gear}". {suggestion(gear, names)}')
    return gear if names[1:] else names[0]


def _title(facts: Facts, gear: str | None) -> str:
    title = ", ".join(filter(None, [facts["title"], gear and facts["input"] and f"gear {gear}"]))
    return f"{title}\n{headline(facts)}".strip()


def _warning(facts: Facts, gear: str | None) -> str:
    gears = [facts["gears"][gear]] if gear else facts["gears"].values()
    causes = dict.fromkeys((c["kind"], c["part"]) for own in gears for c in own["cautions"])
    listed = "; ".join(cause(kind, part).partition(": ")[0] for kind, part in causes)
    return f"The answer does not hold everywhere: {listed}." if listed else ""


def _rpm(speeds: ArrayLike) -> Floats:
    return shown("rad/s")(np.asarray(speeds, float))


def _speed_axis(facts: Facts) -> Axis:
    speeds = _rpm(next(iter(facts["gears"].values()))["speeds"])
    return Axis("engine speed", "rpm", (speeds[0], speeds[-1]))


def _styles(facts: Facts, gear: str | None) -> list[tuple[Facts, str, str]]:
    """Each gear to draw, with its colour and label."""
    if gear:
        return [(facts["gears"][gear], INK, "natural frequency")]
    return [
        (own, series(i), f"gear {name}") for i, (name, own) in enumerate(facts["gears"].items())
    ]


def campbell_panel(facts: Facts, gear: str | None, height: float = 135) -> Panel:
    axis, styles, marks = _speed_axis(facts), _styles(facts, gear), list[Mark]()
    assert axis.limits
    low, high = axis.limits
    # Modes that no order reaches would only squeeze the others.
    reach = facts["orders"][-1] * high / 60
    met = [max(mode) for own, _, _ in styles for mode in own["frequencies"] if min(mode) < reach]
    top = max(1.5 * max(met, default=reach / 1.5), 2.5 * facts["orders"][0] * low / 60)
    for number, order in enumerate(facts["orders"]):
        ends, color = np.array([low, high]), series(number) if gear else GREY
        dash: Dash = "solid" if gear else "dashed"
        marks.append(
            Line(ends, order * ends / 60, color, f"order {order:g}", dash, 1.0, listed=bool(gear))
        )
        at = min(0.94 * top * 60 / order, high - 0.06 * (high - low))
        if at > low:
            marks.append(Text(at, order * at / 60, f"  {order:g}×", "left", color))
    for own, color, label in styles:
        # As one broken line, so that the legend has one entry for all of a gear's modes.
        modes = [[*mode, math.nan] for mode in own["frequencies"] if min(mode) < top]
        speeds = _rpm([*own["speeds"], math.nan] * len(modes))
        marks.append(Line(speeds, np.ravel(modes), color, label))
        x = _rpm([resonance["speed"] for resonance in own["resonances"]])
        y = [resonance["frequency"] for resonance in own["resonances"]]
        notes = [
            f"mode {r['mode']}, order {r['order']:g}: {speed:.0f} rpm, {r['frequency']:.3g} Hz"
            for r, speed in zip(own["resonances"], x, strict=True)
        ]
        marks.append(Points(x, y, ALARM if gear else color, "", "ring", 6, notes))
        if gear:
            marks += _crossing_labels(x, y, high - low, top)
    marks.append(Points([], [], ALARM if gear else INK, "resonance", "ring", 6))
    return Panel(Axis("frequency", "Hz", (0, top)), marks, height, axis, "Campbell diagram")


def _crossing_labels(x: Floats, y: Sequence[float], width: float, top: float) -> list[Text]:
    """Those that have room, beginning with the lowest order, which is the fastest."""
    labels: list[Text] = []
    for speed, frequency in zip(x[::-1], y[::-1], strict=True):
        label = Text(speed, frequency - 0.06 * top, f" {speed:.0f}", "left", ALARM)
        if all(abs(o.x - label.x) > width / 9 or abs(o.y - label.y) > top / 14 for o in labels):
            labels.append(label)
    return labels


def response_panels(facts: Facts, gear: str | None) -> list[Panel]:
    panels = []
    for group, name, what, unit in watched(facts):
        display, marks, top = shown(unit), list[Mark](), 0.0
        for own, color, label in _styles(facts, gear):
            speeds, signal = _rpm(own["speeds"]), own[group][name]
            summed = display(np.array(signal["sum"]))
            # Near an undamped resonance the height is only a matter of the grid.
            top = max(
                top, summed.max() if signal["peak"] is not None else np.quantile(summed, 0.95)
            )
            if gear:
                marks += _by_order(
                    facts["orders"], speeds, display(np.array(signal["orders"])), summed
                )
            else:
                holding = np.where(_doubtful(own), math.nan, summed)
                marks += [Line(speeds, summed, color, label, "dotted", 1.0, listed=False)] * bool(
                    own["cautions"]
                )
                marks.append(Line(speeds, holding, color, label))
        top = 1.08 * top if top > 1e-9 else 1.0
        marks[:0] = _cautions(facts, gear, top)
        axis = Axis("amplitude", display.unit, (0, top))
        panels.append(Panel(axis, marks, 135, _speed_axis(facts), f"{name} {what}"))
    return panels


def _by_order(orders: Sequence[float], speeds: Floats, each: Floats, summed: Floats) -> list[Line]:
    lines = [
        Line(speeds, amplitudes, series(number), f"order {order:g}")
        for number, (order, amplitudes) in enumerate(zip(orders, each, strict=True))
    ]
    return lines + [Line(speeds, summed, INK, "all orders", "dashed", 1.0)] * (len(lines) > 1)


def _doubtful(gear: Facts) -> list[bool]:
    spans = [caution["speeds"] for caution in gear["cautions"]]
    return [any(first <= speed <= last for first, last in spans) for speed in gear["speeds"]]


def _cautions(facts: Facts, gear: str | None, top: float) -> list[Mark]:
    """One gear's are shaded. Those of all gears are dotted, and need only the legend's entry."""
    spans = [c["speeds"] for own, _, _ in _styles(facts, gear) for c in own["cautions"]]
    if not spans:
        return []
    if not gear:
        return [Line([], [], INK, DOUBTFUL, "dotted", 1.0)]
    firsts, lasts = _rpm(spans).T
    shade = pale(ALARM, 0.12)
    return [Area(boxes(firsts, lasts, 0, top), shade, DOUBTFUL, shade, width=1.0)]
