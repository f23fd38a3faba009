"""Lever diagrams."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy.optimize import isotonic_regression

from gdyn.analysis.levers import Lever, levers
from gdyn.analysis.mechanism import Mechanism
from gdyn.report.drawing.colors import GREY, INK, RULE, element_colors
from gdyn.report.drawing.lettering import shortened, text_width, wrapped
from gdyn.report.drawing.model import Drawing, Line, Mark, Points, Text, moved
from gdyn.report.gearbox.grid import SMALL, initials, short
from gdyn.values.model import GROUND

Speeds = Mapping[str, Mapping[str, float]]  # for each line, the speed of each shaft
EXPLANATION = (
    "A lever's nodes are spaced by the tooth ratios, so in any gear their speeds lie on a straight "
    "line. Sets that share two shafts make one lever."
)
_LEFT, _TOP, _HEIGHT, _LINE = 42.0, 16.0, 150.0, 9.0
_NAMES = 54.0
_BEYOND = 12.0  # lines run on past the last node, so that those which meet there part again


def lever_diagrams(mechanism: Mechanism, speeds: Speeds | None = None) -> list[Drawing]:
    """With a line for each gear, or else for each of the given states, whose speeds are in rpm."""
    steady, label = mechanism.steady, "speed [rpm]"
    if speeds is None:
        label = "speed / input speed"
        speeds = {
            name: {shaft: speed / steady["speed"] for shaft, speed in gear["speeds"].items()}
            for name, gear in steady["gears"].items()
            if "speeds" in gear
        }
    return [_diagram(mechanism, lever, speeds, label) for lever in levers(mechanism)]


def _spread(
    wanted: Sequence[float], sizes: Sequence[float], low: float, high: float
) -> list[float]:
    """Centres as near the wanted ones, which rise, as things of these sizes allow."""
    offsets = np.cumsum(sizes) - np.divide(sizes, 2)
    slack = isotonic_regression(np.subtract(wanted, offsets)).x
    return list(np.clip(slack, low, max(low, high - sum(sizes))) + offsets)


def _ticks(low: float, high: float) -> list[float]:
    power = 10.0 ** math.floor(math.log10((high - low) / 6))
    step = next(power * factor for factor in (1, 2, 5, 10) if (high - low) / (power * factor) <= 7)
    return [
        step * n for n in range(math.floor(low / step + 1e-6), math.ceil(high / step - 1e-6) + 1)
    ]


def _diagram(mechanism: Mechanism, lever: Lever, speeds: Speeds, label: str) -> Drawing:
    lines = defaultdict(list)  # gears in which the lever stands alike share a line
    for gear, known in speeds.items():
        if all(shaft in known or shaft == GROUND for shaft in lever.nodes):
            lines[tuple(round(known.get(shaft, 0.0), 6) for shaft in lever.nodes)].append(gear)
    captions = [_caption(mechanism, lever, shaft) for shaft in lever.nodes]
    sizes = [max(text_width(text.text, SMALL, text.bold) for text in c) + 6 for c in captions]
    length = max(134.0, 48.0 * (len(sizes) - 1), sum(sizes) - 2 * _LEFT)
    xs = [_LEFT + length * place for place in lever.nodes.values()]
    names = {line: wrapped(", ".join(gears), _NAMES, SMALL) for line, gears in lines.items()}
    height = max(_HEIGHT, _LINE * sum(map(len, names.values()))) if lines else 24.0
    marks: list[Mark] = [Line([x, x], [_TOP, _TOP + height + 7], GREY, width=0.8) for x in xs]
    if lines:
        marks = [Text(0, 5, label, "left", GREY, SMALL), *marks, *_lines(xs, names, height)]
    else:
        marks += [Line(xs, [_TOP] * len(xs), width=2), Points(xs, [_TOP] * len(xs), size=6)]
    width, foot = _LEFT + length + _BEYOND + 8 + _NAMES, _TOP + height + 7
    for x, under, caption in zip(xs, _spread(xs, sizes, 0, width), captions, strict=True):
        marks.append(Line([x, under], [foot, foot + 7], GREY, width=0.5))
        marks += [moved(text, under, foot + 13) for text in caption]
    title = shortened(" + ".join(part.name for part in lever.sets), width, bold=True)
    return Drawing(title, width, foot + 11 + _LINE * max(map(len, captions)), marks)


def _lines(
    xs: Sequence[float], names: Mapping[tuple[float, ...], list[str]], height: float
) -> Iterator[Mark]:
    values = [0.0, *(speed for line in names for speed in line)]
    ticks = _ticks(min(values), max(max(values), min(values) + 1e-3))

    def level(speed: float) -> float:
        return _TOP + height * (ticks[-1] - speed) / (ticks[-1] - ticks[0])

    for tick in ticks:
        y, number = level(tick), f"{tick:g}".replace("-", "−")
        yield Line([_LEFT - 4, xs[-1]], [y, y], RULE if tick else GREY, width=0.5)
        yield Text(_LEFT - 7, y, number, "right", size=SMALL)
    reach = _BEYOND / (xs[-1] - xs[0])
    ends = {line: level(line[-1] + reach * (line[-1] - line[0])) for line in names}
    order, tip = sorted(names, key=ends.__getitem__), xs[-1] + _BEYOND
    sizes = [_LINE * len(names[line]) for line in order]
    places = _spread([ends[line] for line in order], sizes, _TOP - 12, _TOP + height + 12)
    for line, place, size in zip(order, places, sizes, strict=True):
        ys = [level(speed) for speed in line]
        yield Line(xs, ys, INK, width=0.9)
        yield Points(xs, ys, INK, size=3)
        yield Line([xs[-1], tip, tip + 6], [ys[-1], ends[line], place], GREY, width=0.5)
        for row, words in enumerate(names[line]):
            yield Text(tip + 8, place - size / 2 + (row + 0.5) * _LINE, words, "left", size=SMALL)


def _caption(mechanism: Mechanism, lever: Lever, shaft: str) -> list[Text]:
    """The shaft, the members on it, and the elements that can take hold of it."""
    members = [
        (short(f"{part.name} {initials(member)}"), GREY, False)
        for part in lever.sets
        for member, at in part.joints.items()
        if at == shaft
    ]
    elements = [
        (short(part.name), element_colors(mechanism.elements)[part.name], True)
        for part in mechanism.parts
        if part.name in mechanism.elements and shaft in part.shafts and shaft != GROUND
    ]
    rows = [(short(shaft), INK, False), *members, *elements]
    return [
        Text(0, _LINE * row, words, color=color, size=SMALL, bold=bold)
        for row, (words, color, bold) in enumerate(rows)
    ]
