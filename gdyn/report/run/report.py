"""The report of a run."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest
from operator import itemgetter

import numpy as np

from gdyn.analysis.mechanism import foreign_parts
from gdyn.analysis.shifts.plan import PER_ELEMENT
from gdyn.report.document.blocks import Document, Notes, Section, section
from gdyn.report.document.table import Column, Field, Table, tabulate
from gdyn.report.drawing.bars import Bar, bars
from gdyn.report.drawing.model import Axis, Chart
from gdyn.report.gearbox.pictures import gearbox_sections
from gdyn.report.run import energy, panels, summary
from gdyn.report.run.charts import shift_chart, stacked, transient
from gdyn.report.run.parts import part_sections
from gdyn.report.run.settings import scenario_tables, solver_table
from gdyn.report.run.signals import chosen_chart
from gdyn.report.run.view import Run, Shift, Window
from gdyn.results.result import Result
from gdyn.results.signals import signal_paths
from gdyn.values.display import show, shown

SHIFT_PAGES = 12
MOST_EVENTS = 600
MOST_OWN_SIGNALS = 30
_FEW_SAMPLES = 30  # in a shift
_NOTHING_FOUND = "Nothing stands out."


def run_report(result: Result, shifts: Sequence[int] | None = None) -> Document:
    """`shifts` are the numbers of those that get a page; by default all, or of many the worst."""
    run = Run(result)
    chosen = worst_shifts(run.shifts) if shifts is None else [run.shift(n) for n in shifts]
    choice = (
        f"Of the {len(run.shifts)} shifts, the {len(chosen)} worst in jerk, flare, tie-up and slip "
        "work have a page. The option --shifts of gdyn report chooses others, or all."
    )
    sections = section(
        "Findings",
        Notes(result.findings) if result.findings else _NOTHING_FOUND,
        choice if shifts is None and len(chosen) < len(run.shifts) else None,
        _numbered(summary.shift_table(result)),
        summary.synchronization_table(result),
    )
    if len(result.time) > 1:
        sections += section("The whole run", replace(transient(run.window()), title=""))
        sections += _shift_pages(run, chosen)
        sections += _over_time(run)
    sections += _events(result)
    if run.scenario:
        rpm, at_end = shown("rad/s"), f"at {run.end:.4g} s"
        last = {n: rpm(float(s)) for n in run.shafts for s in result[f"shafts/{n}/speed"][-1:]}
        sections += gearbox_sections(run.scenario, {at_end: last})
    settings = *scenario_tables(result, run.scenario), solver_table(result)
    sections += section("Scenario and solver settings", *settings)
    return Document(result.title or "Run", summary.headline(result), sections, run.warning)


def _numbered(table: Table) -> Table:
    rows = [[str(number), *row] for number, row in enumerate(table.rows, 1)]
    return Table(table.title, [Column("no."), *table.columns], rows)


def worst_shifts(shifts: Sequence[Shift]) -> list[Shift]:
    """Those that never completed, and in turn the worst by each measure, in the order of time."""
    rankings = [[shift for shift in shifts if math.isnan(shift["duration"])]]
    for key in ("peak_jerk", "flare", "tie_up", "slip_work"):
        rankings.append(
            sorted((s for s in shifts if s[key] > 0), key=itemgetter(key), reverse=True)
        )
    in_turn = [*(s for rank in zip_longest(*rankings) for s in rank if s), *shifts]
    numbers = list(dict.fromkeys(shift["shift"] for shift in in_turn))[:SHIFT_PAGES]
    return [shift for shift in shifts if shift["shift"] in numbers]


def _shift_pages(run: Run, chosen: Sequence[Shift]) -> list[Section]:
    sections, metrics = [], summary.shift_table(run.result)
    for shift in chosen:
        chart, index = shift_chart(run, shift), shift["shift"] - 1
        own = Table("", metrics.columns, [metrics.rows[index]])
        blocks = own, _shift_loads(run, index), _coarseness(run, shift), replace(chart, title="")
        sections += section(chart.title, *blocks, new_page=True)
    return sections


def _coarseness(run: Run, shift: Shift) -> str:
    interval = run.result.time[1]
    if (run.shift_end(shift) - shift["start"]) / interval > _FEW_SAMPLES:
        return ""
    return f"The lines have a sample only every {interval:g} s. The numbers do not depend on that."


def _shift_loads(run: Run, index: int) -> str:
    sentences = []
    for name in run.around(run.shifts[index]).working:
        work, power, rise = (run.result[f"shifts/elements/{name}/{k}"][index] for k in PER_ELEMENT)
        if work > 0.01 * run.shifts[index]["slip_work"]:
            warmer = f" and warms by {show(rise, 'K', 'rise')}" if rise > 0 else ""
            sentences.append(f"{name} takes {show(work, 'J')} at up to {show(power, 'W')}{warmer}.")
    return " ".join(sentences)


def _over_time(run: Run) -> list[Section]:
    window, result = run.window(), run.result
    changing = [n for n in run.spells if n in run.colors or len(run.spells[n]) > 1] or run.active
    states = [panels.gear(window), *panels.phases(window, shipped=True)]
    states += [panels.state_strip(window, changing), panels.freedom(window)]
    slipped = [name for name in run.elements if result[f"components/{name}/slip_work"][-1] > 1e-6]
    loads = (
        panels.slip_work(window, slipped),
        panels.of_parts(window, "slip power", "loss_power", slipped),
        panels.of_parts(window, "temperature", "temperature"),
    )
    pedals = [
        name for name in run.having("throttle") if np.ptp(window[f"components/{name}/throttle"])
    ]
    motion = (
        panels.shaft_speeds(window) if run.ends else None,
        panels.road_speed(window),
        panels.of_parts(window, "acceleration", "acceleration"),
        panels.of_parts(window, "throttle, 0 to 1", "throttle", pedals),
    )
    balance = energy.energy_bars(run), energy.energy_over_time(run), summary.energy_table(result)
    return [
        *section("States and degrees of freedom", stacked(window, "", states)),
        *section(
            "Slip work and temperature",
            summary.element_table(result),
            _slip_bars(run, slipped),
            stacked(window, "", loads),
        ),
        *part_sections(window),
        *section("Your own components", _own_signals(window)),
        *section("Where the energy went", *balance),
        *section("Circulating power", *energy.circulation(run)),
        *section(
            "Shafts and vehicle" if any(motion[1:3]) else "Shafts", stacked(window, "", motion)
        ),
    ]


def _own_signals(window: Window) -> Chart | None:
    """Nothing is known of what they mean, so each is shown."""
    result, parts = window.run.result, foreign_parts(window.run.result)
    paths = [
        p for p in signal_paths(result) if p.rpartition("/")[0].removeprefix("components/") in parts
    ]
    return replace(chosen_chart(window, paths[:MOST_OWN_SIGNALS]), title="") if paths else None


def _slip_bars(run: Run, slipped: Sequence[str]) -> Chart | None:
    rows = [row for row in run.result._rows("elements") if row["element"] in slipped]
    rows = sorted(rows, key=itemgetter("slip_work"), reverse=True)[: panels.MOST_LINES]
    sides = [
        bars(
            "",
            Axis(key.replace("_", " "), unit),
            [Bar(row["element"], row[key] / 1e3, run.colors[row["element"]]) for row in rows],
            room=0.3,
        )
        for key, unit in (("slip_work", "kJ"), ("peak_power", "kW"))
    ]
    return Chart("", sides, columns=2) if len(rows) > 1 else None


def _events(result: Result) -> list[Section]:
    events = result.events
    rows = [
        {"at": f"{event.at:.6f}", "component": event.component, "state": event.state}
        for event in events[:MOST_EVENTS]
    ]
    fields = Field("at", "time", "s"), Field("component", "component"), Field("state", "state")
    cut = (
        f"These are the first {MOST_EVENTS} of {len(events)}. "
        "The command gdyn export --table events writes them all."
    )
    return section("Events", cut * (len(events) > MOST_EVENTS), tabulate("", rows, *fields))
