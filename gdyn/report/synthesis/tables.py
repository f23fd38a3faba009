"""The tables of a gearbox synthesis, from the facts that `gdyn synth --json` prints."""

from collections.abc import Mapping, Sequence
from typing import Any

from gdyn.report.document.table import Field, Table, tabulate
from gdyn.values.display import show

Facts = Mapping[str, Any]


def mechanism_table(facts: Facts) -> Table:
    rows = [m | {"number": str(m["number"])} for m in facts["mechanisms"]]
    return tabulate(
        f"Mechanisms, with the input at {show(facts['input_speed'], 'rad/s')}",
        rows,
        Field("number", "no."),
        *(Field(member, member) for member in ("sun", "ring", "carrier")),
        Field("k", "k", "1", 4),
        Field("planet_speed", "planet / input speed", "1"),
        Field("verdict", "verdict"),
        Field("reason", "reason"),
    )


def links_sentence(facts: Facts) -> str:
    gears = ", ".join(f"{gear} = {ratio:g}" for gear, ratio in facts["gears"].items())
    return f"Gears: {gears}. A link is named after the gear in which its brake holds it."


def search_sentence(facts: Facts) -> str:
    counts, ranked = facts["counts"], len(facts["schemes"])
    found = "Too many independent schemes to count"
    if counts["independent"] is not None:
        found = f"Independent schemes: {counts['independent']}"
        if counts["without_rows"] != counts["independent"]:
            found += f", {counts['without_rows']} of them without attached rows"
    if facts["exhaustive"]:
        return f"{found}. Buildable as coaxial shafts: {counts['buildable']}. Ranked: {ranked}."
    return (
        f"{found}. These are the best {ranked} that a guided search found; "
        "--exhaustive goes through all, which can take long."
    )


def ranking_table(schemes: Sequence[Facts], input_speed: float) -> Table:
    rows = [
        dict(scheme)
        | {key: str(scheme[key]) for key in ("rank", "parts")}
        | {"ratio_error": _percent(scheme["ratio_error"])}
        | {"planet_speed": scheme["planet_speed"] * input_speed}
        for scheme in schemes
    ]
    return tabulate(
        "The best schemes (the lowest score wins; 1+2 is row 2 attached to set 1)",
        rows,
        Field("rank", "rank"),
        Field("name", "scheme"),
        Field("score", "score", "1", 4),
        Field("efficiency", "mean efficiency", "1", 4),
        Field("circulating_power", "circulating / input power", "1"),
        Field("planet_speed", "planet speed", "rad/s"),
        Field("element_torque", "element / input torque", "1"),
        Field("parts", "parts", "1"),
        Field("ratio_error", "ratio error", "%"),
    )


def penalty_table(schemes: Sequence[Facts]) -> Table:
    keys = list(schemes[0]["penalties"])
    rows = [
        {key: f"{points:.2f}" for key, points in (s["penalties"] | {"score": s["score"]}).items()}
        | {"name": s["name"]}
        for s in schemes
    ]
    fields = (Field(key, key.replace("_", " "), "1") for key in (*keys, "score"))
    return tabulate("Penalty points", rows, Field("name", "scheme"), *fields)


def set_table(scheme: Facts, input_speed: float) -> Table:
    rows = []
    for each in scheme["sets"]:
        main, _, row = each["name"].partition("+")
        teeth, stepped = each["teeth"], each["kind"] == "stepped"
        shared = {"carrier": each["carrier"], "planets": str(each["planets"])}
        planet = f"{teeth['planet']}/{teeth['second_planet']}" if stepped else str(teeth["planet"])
        rows.append(
            shared
            | {"name": f"P{main}", "kind": "stepped" if stepped else "simple", "k": each["k"]}
            | {member: f"{each[member]} ({teeth[member]})" for member in ("sun", "ring")}
            | {"planet": planet, "speed": each["planet_speed"] * input_speed}
        )
        if row:
            member = "sun" if "second_sun" in each else "ring"
            rows.append(
                shared
                | {"name": f"P{row}", "kind": f"second {member} on P{main}", "k": each["row_k"]}
                | {member: f"{each[f'second_{member}']} ({teeth[f'second_{member}']})"}
                | {"planet": str(teeth["second_planet"])}
                | {"speed": each["second_planet_speed"] * input_speed}
            )
    return tabulate(
        f"Sets of {scheme['name']}: links, and teeth in brackets",
        rows,
        Field("name", "set"),
        *(Field(key, key) for key in ("kind", "sun", "carrier", "ring")),
        Field("planet", "planet teeth", "1"),
        Field("planets", "planets", "1"),
        Field("k", "k", "1", 4),
        Field("speed", "planet speed", "rad/s"),
    )


def gear_table(scheme: Facts, input_speed: float, torque: float, reserve: float) -> Table:
    rows = []
    for name, gear in scheme["gears"].items():
        joins = " ({} to {})".format(*scheme["clutch"]) if gear["asked"] == 1 else ""
        rows.append(
            gear
            | {"gear": name, "element": gear["element"] + joins, "asked": f"{gear['asked']:g}"}
            | {"error": _percent(gear["error"]), "slip": gear["element_slip"] * input_speed}
            | {"held": gear["element_torque"] * torque}
            | {"capacity": gear["element_torque"] * torque * reserve}
        )
    return tabulate(
        f"Gears of {scheme['name']}, with {show(torque, 'N m')} and a reserve of {reserve:g}",
        rows,
        Field("gear", "gear"),
        Field("asked", "asked", "1"),
        Field("ratio", "ratio", "1", 5),
        Field("error", "error", "%"),
        Field("efficiency", "efficiency", "1", 4),
        Field("circulating_power", "circulating / input power", "1"),
        Field("element", "closed"),
        Field("held", "its torque", "N m"),
        Field("capacity", "its capacity", "N m"),
        Field("slip", "fastest slip", "rad/s"),
    )


def _percent(share: float) -> str:
    return f"{round(100 * share, 2) + 0.0:.2f}"
