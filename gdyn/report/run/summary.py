"""What an engineer wants to see first of a run."""

import math

from gdyn.analysis.energy import energy_flows
from gdyn.report.document.table import Field, Table, tabulate
from gdyn.results.result import Result
from gdyn.system.accounts import SHORTEST


def headline(result: Result) -> str:
    facts = result.attributes
    changes = sum(event.at > 0 for event in result.events)
    state = "" if result.complete else "INCOMPLETE: "
    methods = facts["methods_used"].replace(" ", ", then ")
    run = f"{facts['end_time']:g} s in {facts['steps']} steps of {methods}"
    return f"{state}{run}, {changes} change{'s' * (changes != 1)} of state"


def shift_table(result: Result) -> Table:
    rows = [
        {
            **shift,
            "gears": f"{shift['from_gear']} → {shift['to_gear']}",
            "duration": "never" if math.isnan(shift["duration"]) else shift["duration"],
        }
        for shift in result.shifts
    ]
    titles = {
        "start": "start",
        "duration": "duration",
        "torque_phase": "torque phase",
        "inertia_phase": "inertia phase",
        "flare": "flare",
        "tie_up": "tie-up",
        "torque_hole": "torque hole",
        "peak_jerk": "peak jerk",
        "vibration_dose": "vibration dose",
        "slip_work": "slip work",
    }
    fields = [
        Field(k, t, result.unit(f"shifts/{k}"), 4 if k == "start" else 3) for k, t in titles.items()
    ]
    return tabulate("Shifts", rows, Field("gears", "shift"), *fields)


def element_table(result: Result) -> Table:
    last = {event.component: event.state for event in result.events}
    rows = [{**row, "state": last.get(row["element"])} for row in result._rows("elements")]
    for row in rows if len(result.time) else ():
        rises = result.get(f"shifts/elements/{row['element']}/temperature_rise", [math.nan])
        row["drag_work"] = float(
            result.get(f"components/{row['element']}/drag_work", [math.nan])[-1]
        )
        row["temperature_rise"] = float(max(rises))
    return tabulate(
        "Elements",
        rows,
        Field("element", "element"),
        Field("slip_work", "slip work", "J"),
        Field("drag_work", "of it drag", "J"),
        Field("peak_power", "peak power", "W"),
        Field("specific_work", "work per area", "J/m2"),
        Field("specific_power", "power per area", "W/m2"),
        Field("temperature_rise", "rise in a shift", "K"),
        Field("peak_temperature", "hottest", "K"),
        Field("state", "at the end"),
    )


def synchronization_table(result: Result) -> Table:
    return tabulate(
        "Synchronizers",
        result._rows("synchronizations"),
        Field("component", "synchronizer"),
        Field("start", "start", "s", 4),
        Field("duration", "synchronizing time", "s"),
        Field("slip_work", "slip work", "J"),
        Field("bump_work", "second bump", "J"),
    )


def source_words(result: Result, name: str, way: str) -> str:
    """`way` is "of" for what it gave and "on" for what it took."""
    if f"components/{name}/fuel_mass" in result:
        return f"fuel of {name}"
    if f"components/{name}/energy_drawn" in result:
        return f"electricity {'of' if way == 'of' else 'into'} {name}"
    return f"work {way} {name}"


def energy_table(result: Result) -> Table:
    rows = []
    if len(result.time):
        supplied, stored, lost = energy_flows(result)
        slip = {name for name in lost if name in result["elements/element"]}
        rows = [
            {"term": source_words(result, n, "of"), "energy": work} for n, work in supplied.items()
        ]
        rows += [
            {"term": f"gain of {kind} energy", "energy": gain} for kind, gain in stored.items()
        ]
        if slip:
            rows.append({"term": "slip work of the elements", "energy": sum(lost[n] for n in slip)})
        rows += [
            {"term": f"lost in {n}", "energy": loss} for n, loss in lost.items() if n not in slip
        ]
    title = f"Energy (the balance closes to {result.energy_error:.0e} of the energy turned over)"
    return tabulate(title, rows, Field("term", "term"), Field("energy", "energy", "J", 4))


def consumption_table(result: Result) -> Table:
    """Electricity is what the batteries' cells gave, less what they took back."""
    keys = result._members("consumption") if len(result.time) else []
    row: dict[str, object] = {key: float(result[f"consumption/{key}"][-1]) for key in keys}
    charges = [p for p in result if p.startswith("components/") and p.endswith("/charge")]
    if "electricity" in row:
        row["charge"] = ", ".join(f"{result[p][0]:.1%} → {result[p][-1]:z.1%}" for p in charges)
    if "distance" in keys and result["consumption/distance"][-1] < SHORTEST:
        row = {key: value for key, value in row.items() if not key.endswith("_distance")}
    return tabulate(
        "Consumption",
        [row] if row else [],
        Field("distance", "distance", "m"),
        Field("fuel", "fuel", "m3"),
        Field("fuel_per_distance", "per distance", "m3/m"),
        Field("electricity", "electricity", "J"),
        Field("electricity_per_distance", "per distance", "J/m"),
        Field("charge", "state of charge"),
    )


def summary_tables(result: Result) -> list[Table]:
    makers = shift_table, synchronization_table, element_table, consumption_table, energy_table
    return [table for make in makers if (table := make(result)).rows]
