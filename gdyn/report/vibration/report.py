"""The report of a forced response, and the section on vibration in the report of a run."""

from dataclasses import replace

from gdyn.analysis.vibration.excitation import rippling
from gdyn.analysis.vibration.orders import turning_span
from gdyn.errors import ScenarioError
from gdyn.report.document.blocks import Block, Document, Notes, Section, section
from gdyn.report.drawing.model import Chart
from gdyn.report.run.view import Run
from gdyn.report.vibration.response import campbell_chart, campbell_panel, response_chart
from gdyn.report.vibration.signals import order_chart
from gdyn.report.vibration.tables import Facts, headline, peak_table, resonance_table

_AMPLITUDES = (
    "An amplitude is half of the way from the lowest to the highest value. A resonance is where an "
    "order meets an undamped natural frequency, with each damper in the stage of its mean torque."
)


def vibration_report(facts: Facts) -> Document:
    gears, tables = facts["gears"], (resonance_table(facts), peak_table(facts))
    sections = section("Resonances and peaks", Notes(facts["notes"]), *tables, _AMPLITUDES)
    if len(gears) > 1:
        charts = (replace(chart(facts), title="") for chart in (campbell_chart, response_chart))
        sections += section("All gears", *charts)
    for name, gear in gears.items():
        chart = response_chart(facts, name)
        chart = replace(chart, title="", panels=[campbell_panel(facts, name), *chart.panels])
        closed = f"Closed: {', '.join(gear['closed'])}." if gear["closed"] else None
        sections += section(f"Gear {name}" if facts["input"] else "Response", closed, chart)
    return Document(facts["title"] or "Vibration", headline(facts), sections)


def vibration_sections(run: Run) -> list[Section]:
    """For each engine with a ripple, the orders of the gearbox input's speed, or of its own."""
    blocks: list[Block] = []
    for engine in rippling(run.scenario).values() if len(run.result.time) > 1 else ():
        blocks.append(_orders(run, run.ends[0] if run.ends else engine.shaft, engine.shaft))
    return section("Vibration", *blocks)


def _orders(run: Run, shaft: str, crankshaft: str) -> Chart | str:
    window = run.window(*turning_span(run.result.time, run.result[f"shafts/{crankshaft}/speed"]))
    try:
        return replace(order_chart(window, [f"shafts/{shaft}/speed"], crankshaft), title="")
    except ScenarioError as error:
        return f"There is no order plot, since {error}"
