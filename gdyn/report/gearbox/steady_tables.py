"""The steady analysis and the natural frequencies as tables."""

from collections.abc import Iterable, Iterator
from typing import Any

from gdyn.report.document.table import Field, Table, tabulate
from gdyn.report.gearbox.stepless import stepless_tables
from gdyn.values.display import figure, show

Facts = dict[str, Any]

EXPLANATIONS = {
    "neutral": "is neutral: too few elements are closed to tie the output to the input",
    "tied up": "is tied up: its elements keep the input from turning",
    "output held": "holds the output still while the input turns",
    "freewheels": "cannot drive: its one-way clutch overruns",
    "speeds contradict": "cannot turn at the given speeds",
}


def gear_table(steady: Facts) -> Table:
    rows = []
    for name, gear in steady["gears"].items():
        status = "self-locking" if gear["self_locking"] else gear["status"].replace("drives", "")
        rows.append({**gear, "gear": name, "closed": " ".join(gear["closed"]), "status": status})
    return tabulate(
        f"Gears, with {show(steady['torque'], 'N m')} at {show(steady['speed'], 'rad/s')} going in",
        rows,
        Field("gear", "gear"),
        Field("closed", "closed"),
        Field("ratio", "ratio", "1", 5),
        Field("step", "step", "1", 4),
        Field("efficiency", "efficiency", "1", 5),
        Field("reverse_efficiency", "driven backwards", "1", 5),
        Field("circulating_power", "circulating / input power", "1", 4),
        Field("status", "note"),
    )


def _by_gear(title: str, heading: str, unit: str, values: dict[str, dict[str, float]]) -> Table:
    """One column for each gear, one row for each name."""
    names = dict.fromkeys(name for column in values.values() for name in column)
    rows = [
        {"": name, **{f"/{gear}": column.get(name) for gear, column in values.items()}}
        for name in names
    ]
    return tabulate(
        title, rows, Field("", heading), *(Field(f"/{gear}", gear, unit) for gear in values)
    )


def detail_tables(steady: Facts) -> list[Table]:
    """All that follow the table of gears."""
    return [_rating_table(steady), *stepless_tables(steady), *_loads_by_gear(steady)]


def _loads_by_gear(steady: Facts) -> list[Table]:
    gears = {name: gear for name, gear in steady["gears"].items() if "speeds" in gear}

    def table(title: str, heading: str, unit: str, read: Any) -> Table:
        return _by_gear(
            title, heading, unit, {name: dict(read(gear)) for name, gear in gears.items()}
        )

    def elements(key: str, closed: bool) -> Any:
        return lambda gear: (
            (n, e[key]) for n, e in gear["elements"].items() if e["closed"] == closed
        )

    def sets(key: str, inner: str = "") -> Any:
        return lambda gear: (
            (f"{part} {name.replace('_', ' ')}", value[inner] if inner else value)
            for part, facts in gear["sets"].items()
            for name, value in facts[key].items()
        )

    def own(key: str) -> Any:
        return lambda gear: ((n, facts[key]) for n, facts in gear["sets"].items() if key in facts)

    tables = [
        table("Shaft speeds", "shaft", "rad/s", lambda gear: gear["speeds"]),
        table("Planet speeds on their pins", "planet", "rad/s", sets("planet_speeds")),
        table("Torque of closed elements", "element", "N m", elements("torque", True)),
        table("Slip of open elements", "element", "rad/s", elements("slip", False)),
        table("Drag loss of open elements", "element", "W", elements("loss_power", False)),
        table("Loss in each mesh", "mesh", "W", sets("mesh_losses")),
        table("Line pressure", "drive", "Pa", own("line_pressure")),
        table("Leakage", "drive", "m3/s", own("bypass_flow")),
        table("Power into each member", "member", "W", sets("members", "power")),
        table(
            "The same without losses, over the input power",
            "member",
            "1",
            sets("members", "lossless_share"),
        ),
    ]
    return [t for t in tables if any(cell not in ("0", "–") for row in t.rows for cell in row[1:])]


def _rating_table(steady: Facts) -> Table:
    """Of K-H-V reducers."""
    return rating_rows(
        {"gear": gear * (len(steady["gears"]) > 1), "part": part, **own["rating"]}
        for gear, facts in steady["gears"].items()
        for part, own in facts.get("sets", {}).items()
        if "rating" in own
    )


def rating_rows(ratings: Iterable[Facts]) -> Table:
    rows = [
        {**rating, "pairs": str(rating["pairs"]), "most": str(rating["pairs_at_capacity"])}
        | {"loads": ", ".join(figure(load) for load in rating["pair_loads"])}
        for rating in ratings
    ]
    return tabulate(
        "Load capacity, at the worst place in a pitch",
        rows,
        Field("gear", "gear"),
        Field("part", "reducer"),
        Field("torque", "carries", "N m"),
        Field("capacity", "can carry", "N m"),
        Field("root_stress", "root stress", "Pa"),
        Field("contact_ratio", "contact ratio", "1"),
        Field("pairs", "pairs in contact"),
        Field("loads", "their loads in N"),
        Field("most", "pairs at capacity"),
        Field("roller_unevenness", "rollers' peak / mean", "1"),
    )


def steady_notes(steady: Facts) -> Iterator[str]:
    for name, gear in steady["gears"].items():
        if gear["status"] in EXPLANATIONS:
            yield f"Gear {name} {EXPLANATIONS[gear['status']]}."
        if gear["self_locking"]:
            end = "output" if gear["efficiency"] else "input"
            yield f"Gear {name} self-locks: driven from the {end}, it would lose all the power."
        if gear["circulating_power"]:
            loop = " → ".join(gear["circulating_loop"])
            share = gear["circulating_power"]
            yield f"In gear {name}, {share:.4g} times the input power circulates: {loop}."
        for limit in gear["limits"]:
            yield f"In gear {name}, {limit['part']} {limit['words'].rstrip(',')} under this load."
        if gear.get("unbalanced"):
            left = ", ".join(
                f"{show(rest['torque'], 'N m')} ({show(rest['power'], 'W')}) on {shaft}"
                for shaft, rest in gear["unbalanced"].items()
            )
            yield f"Gear {name} has no steady state at these speeds. Left unbalanced: {left}."


def mode_tables(modes: Facts) -> list[Table]:
    rows, shapes = [], []
    for name, gear in modes["gears"].items():
        closed = " ".join(gear["closed"])
        rows += (
            []
            if gear["modes"]
            else [{"gear": name, "closed": closed, "spring": "nothing can vibrate"}]
        )
        for number, mode in enumerate(gear["modes"], 1):
            spring, share = max(mode["strain_energy"].items(), key=lambda item: item[1])
            rows.append(
                {
                    **mode,
                    "gear": name,
                    "closed": closed,
                    "mode": str(number),
                    "spring": f"{spring} ({share:.0%})",
                }
            )
            shapes.append(
                {
                    "gear": name,
                    "mode": str(number),
                    **{f"/{n}": round(a, 4) for n, a in mode["shape"].items()},
                }
            )
    labels = Field("gear", "gear"), Field("mode", "mode")
    shafts = [
        Field(key, key[1:], "1") for key in (shapes[0] if shapes else ()) if key.startswith("/")
    ]
    numbers = (
        Field("frequency", "frequency", "Hz", 4),
        Field("angular_frequency", "angular", "1/s", 4),
    )
    words = Field("closed", "closed"), Field("spring", "most strain energy in")
    tables = (
        tabulate("Natural frequencies", rows, *labels, *numbers, *words),
        tabulate("Mode shapes", shapes, *labels, *shafts),
    )
    return [table for table in tables if table.rows]
