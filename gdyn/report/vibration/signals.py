"""Spectra and order plots of a run's signals."""

import math
from collections.abc import Sequence

import numpy as np

from gdyn.analysis.vibration.orders import OrderMap, order_map
from gdyn.analysis.vibration.sampling import TREND, Samples
from gdyn.analysis.vibration.spectrum import smearing, spectrum
from gdyn.errors import refusal
from gdyn.report.drawing.colors import INK, series
from gdyn.report.drawing.model import Axis, Chart, Floats, Heat, Line, Mark, Panel, Points, Text
from gdyn.report.drawing.thinning import thinned
from gdyn.report.run.view import Window, signal_name
from gdyn.results.signals import chosen_signals
from gdyn.values.display import Shown, figure, shown

MOST_SIGNALS = 8
FEWEST_ORDERS = 4.0
MOST_ROWS = 200  # of a heat map
FAINT = 0.03  # of the highest amplitude: an axis ends soon after the last that is more


def spectrum_chart(window: Window, names: Sequence[str]) -> Chart:
    samples, paths = _chosen(window, names)
    spectra = {path: spectrum(samples, path) for path in paths}
    last = max(_last_of_note(own.frequencies, own.amplitudes) for own in spectra.values())
    across, panels = Axis("frequency", "Hz", (0, last)), []
    for path, (frequencies, amplitudes, (places, peaks)) in spectra.items():
        display, inside = _display(window, path), frequencies <= last
        heights = display(amplitudes)
        highest = heights[TREND:].max()
        top = 1.2 * highest if highest > 1e-9 else 1.0
        marks: list[Mark] = [
            Line(*thinned(frequencies[inside], heights[inside], 2500), series(0), width=1.0),
            Points(places, display(peaks), INK, size=3),
            *_peak_labels(places, display(peaks), display.unit, last, top),
        ]
        axis, height = Axis("amplitude", display.unit, (0, top)), max(110, 240 / len(paths))
        panels.append(Panel(axis, marks, height, across, signal_name(path)))
    warnings = *samples.aliasing(paths), *smearing(samples)
    return _chart(window, samples, "Spectrum", panels, warnings)


def _peak_labels(x: Floats, y: Floats, unit: str, width: float, top: float) -> list[Text]:
    """Those that have room, beginning with the highest."""
    labels: list[Text] = []
    for at, height in zip(x, y, strict=True):
        words = f"{figure(at)} Hz: {figure(height)} {unit}".strip()
        label = Text(at, height + 0.07 * top, words, "left" if at < 0.8 * width else "right")
        if all(abs(o.x - at) > width / 5 or abs(o.y - label.y) > top / 11 for o in labels):
            labels.append(label)
    return labels


def order_chart(window: Window, names: Sequence[str], shaft: str) -> Chart:
    (samples, paths), panels = _chosen(window, names), []
    for path in paths:
        found = order_map(samples, path, shaft)
        panels += _order_panels(found, _display(window, path), signal_name(path), shaft)
    return _chart(window, samples, f"Orders of {shaft}", panels, samples.aliasing(paths))


def _order_panels(found: OrderMap, display: Shown, name: str, shaft: str) -> list[Panel]:
    x = shown("rad/s")(found.speeds) if found.is_sweep else found.times
    rising = np.argsort(x)
    x, amplitudes = x[rising], display(found.amplitudes[rising])
    edges = np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]])
    along = (f"{shaft} speed", "rpm") if found.is_sweep else ("time", "s")
    across = Axis(*along, (x[0], x[-1]))

    # Each row shows the highest of the orders that it covers, so no peak is lost.
    last = _last_of_note(found.orders, np.fmax.reduce(amplitudes))
    last = max(last, 1.15 * max([FEWEST_ORDERS, *found.tracks]))
    count = int(found.orders.searchsorted(last, "right"))
    firsts = np.arange(0, count, math.ceil(count / MOST_ROWS))
    cells = np.fmax.reduceat(amplitudes[:, :count], firsts, axis=1).T
    heat = Heat(edges, (np.append(firsts, count) - 0.5) * found.orders[1], cells, display.unit)
    title = f"{name}: amplitude" + f" [{display.unit}]" * bool(display.unit)
    panels = [Panel(Axis("order", "", (0, heat.y[-1])), [heat], 150, across, title)]
    lines = [
        Line(x, display(track[rising]), series(number), f"order {order:g}")
        for number, (order, track) in enumerate(found.tracks.items())
    ]
    if lines:
        top = 1.08 * max(np.nanmax(np.asarray(line.y)) for line in lines)
        axis = Axis("amplitude", display.unit, (0, top))
        panels.append(Panel(axis, lines, 100, across, f"{name}: the strongest orders"))
    return panels


def _chosen(window: Window, names: Sequence[str]) -> tuple[Samples, list[str]]:
    run = window.run
    paths = chosen_signals(run.result, names)
    if not paths:
        raise refusal("name a signal, such as input/speed. gdyn plot --list prints the names.")
    if len(paths) > MOST_SIGNALS:
        raise refusal(f"that is {len(paths)} signals; this chart holds up to {MOST_SIGNALS}.")
    return Samples(run.result, run.scenario, window.start, window.end), paths


def _display(window: Window, path: str) -> Shown:
    """An amplitude is a difference, so a temperature's is in kelvin."""
    unit = window.run.result.unit(path)
    return Shown("K") if unit == "K" else shown(unit, path)


def _last_of_note(places: Floats, heights: Floats) -> float:
    last = places[np.flatnonzero(heights >= FAINT * heights[TREND:].max())[-1]]
    return float(min(max(1.3 * last, 5 * places[TREND]), places[-1]))


def _chart(
    window: Window, samples: Samples, what: str, panels: Sequence[Panel], warnings: Sequence[str]
) -> Chart:
    span = f"{what}, from {samples.time[0]:.4g} s to {samples.time[-1]:.4g} s"
    title = ":\n".join(filter(None, [window.run.result.title, span]))
    return Chart(title, panels, warning="\n".join(filter(None, [window.run.warning, *warnings])))
