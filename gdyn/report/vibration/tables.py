"""The resonances and peaks of a forced response."""

from collections.abc import Mapping
from typing import Any

from gdyn.report.document.table import Field, Table, tabulate
from gdyn.values.display import show

Facts = Mapping[str, Any]
MOST_SHOWN = 6  # shafts, and springs


def headline(facts: Facts) -> str:
    speeds, orders = next(iter(facts["gears"].values()))["speeds"], facts["orders"]
    named = f"Order{'s' * (len(orders) > 1)} {', '.join(f'{order:g}' for order in orders)}"
    return (
        f'{named} of "{facts["engine"]}" at {100 * facts["throttle"]:g} % throttle, '
        f"from {show(speeds[0], 'rad/s')} to {show(speeds[-1], 'rad/s')}."
    )


def watched(facts: Facts) -> list[tuple[str, str, str, str]]:
    """The group, name, quantity and unit of the main shafts and the most shaken springs."""
    gears = list(facts["gears"].values())
    ends = [facts["input"], facts["output"]] if facts["input"] else gears[0]["shafts"]
    shafts = list(dict.fromkeys([facts["crankshaft"], *ends]))[:MOST_SHOWN]
    peaks = {n: max(max(gear["springs"][n]["sum"]) for gear in gears) for n in gears[0]["springs"]}
    most = sorted(peaks, key=peaks.__getitem__, reverse=True)[:MOST_SHOWN]
    return [
        *(("shafts", name, "speed", "rad/s") for name in shafts),
        *(("springs", name, "torque", "N m") for name in peaks if name in most),
    ]


def resonance_table(facts: Facts) -> Table:
    rows, shaft = [], facts["input"] or facts["crankshaft"]
    for name, gear in facts["gears"].items():
        rows += [] if gear["resonances"] else [{"gear": name, "spring": "none in this range"}]
        for resonance in gear["resonances"]:
            ratio = resonance["damping_ratio"]
            cells = {
                "gear": name,
                "order": f"{resonance['order']:g}",
                "damping": "over 100" if ratio > 1 else round(100 * ratio, 3),
                "torque": _bounded(resonance["springs"][resonance["spring"]]),
                "shaft": _bounded(resonance["shafts"][shaft]),
            }
            rows.append(resonance | cells)
    return tabulate(
        "Resonances, with the amplitudes of their order",
        rows,
        *(Field(key, key) for key in ("gear", "mode", "order")),
        Field("speed", "resonance at", "rad/s"),
        Field("frequency", "frequency", "Hz"),
        Field("damping", "damping ratio", "%", 2),
        Field("spring", "most strain energy in"),
        Field("torque", "its torque", "N m"),
        Field("shaft", f"{shaft} speed", "rad/s"),
    )


def peak_table(facts: Facts) -> Table:
    rows, fields = [{"gear": name} for name in facts["gears"]], [Field("gear", "gear")]
    for group, name, what, unit in watched(facts):
        key = f"{group}/{name}"
        fields += [Field(key, f"{name} {what}", unit), Field(f"at {key}", "at", "rad/s")]
        for row, gear in zip(rows, facts["gears"].values(), strict=True):
            own = gear[group][name]
            row |= {key: _bounded(own["peak"]), f"at {key}": own["peak_speed"]}
    return tabulate("Peak amplitudes, of all orders together", rows, *fields)


def _bounded(amplitude: float | None) -> float | str:
    return "unbounded" if amplitude is None else amplitude
