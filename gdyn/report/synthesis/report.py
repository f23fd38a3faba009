"""The report that compares the best schemes of a synthesis."""

from collections.abc import Callable, Sequence

from gdyn.analysis.mechanism import Mechanism
from gdyn.report.document.blocks import Document, Notes, Section, section
from gdyn.report.drawing.bars import Bar, bars
from gdyn.report.drawing.colors import element_colors, series
from gdyn.report.drawing.model import Axis, Chart, Drawing
from gdyn.report.drawing.tiling import in_rows
from gdyn.report.gearbox import levers, power_flow
from gdyn.report.gearbox.connections import connections
from gdyn.report.synthesis import diagram, tables
from gdyn.report.synthesis.tables import Facts
from gdyn.synthesis.arrangement import arrange
from gdyn.synthesis.brief import RPM, Brief
from gdyn.synthesis.outcome import Synthesis
from gdyn.synthesis.scheme import Scheme
from gdyn.synthesis.search import Progress


def synthesis_report(
    found: Synthesis, schemes: Sequence[Scheme], sizing: tuple[float, float], progress: Progress
) -> Document:
    """`sizing` is the input torque and the reserve."""
    facts = found.facts()
    shown = [facts["schemes"][found.schemes.index(scheme)] for scheme in schemes]
    mechanisms = [Mechanism(scheme.scenario(*sizing)) for scheme in schemes]
    drawings = []
    for number, (scheme, mechanism) in enumerate(zip(schemes, mechanisms, strict=True)):
        progress("Drawing", number / len(schemes))
        drawings.append(_diagram(_title(shown[number]), scheme, mechanism))
    sections = [
        *section(
            "Ranking",
            tables.search_sentence(facts),
            tables.ranking_table(shown, facts["input_speed"]),
            _comparison(shown, facts["input_speed"]),
            tables.penalty_table(shown),
            Notes(_assumptions(found.brief)),
        ),
        *section("Kinematic diagrams", diagram.EXPLANATION, *in_rows("", drawings), new_page=True),
        *section(
            "Lever diagram, with the teeth of the first scheme",
            levers.EXPLANATION,
            *levers.lever_diagrams(mechanisms[0]),
        ),
    ]
    for each, mechanism in zip(shown, mechanisms, strict=True):
        sections += _details(each, mechanism, facts["input_speed"], sizing)
    sections += section("All three-link mechanisms", tables.mechanism_table(facts), new_page=True)
    return Document("Gearbox synthesis", tables.links_sentence(facts), sections)


def _title(scheme: Facts) -> str:
    return f"Rank {scheme['rank']}: scheme {scheme['name']}"


def _diagram(title: str, scheme: Scheme, mechanism: Mechanism) -> Drawing:
    """A link takes its brake's colour. Where no arrangement is found, the connections stand in."""
    if arrangement := arrange(scheme.draft.sets, scheme.draft.clutch):
        colors = {
            name[1:]: color
            for name, color in element_colors(mechanism.elements).items()
            if name[0] == "B"
        }
        return diagram.section_diagram(title, arrangement, colors | {"out": diagram.OUTPUT_COLOR})
    plan = connections(mechanism)
    assert plan
    return Drawing(f"{title} (connections only)", plan.width, plan.height, plan.marks)


def _comparison(schemes: Sequence[Facts], input_speed: float) -> Chart:
    figures: tuple[tuple[str, str, Callable[[Facts], float]], ...] = (
        ("Mean loss", "%", lambda s: 100 * (1 - s["efficiency"])),
        ("Circulating over input power", "", lambda s: s["circulating_power"]),
        ("Fastest planet", "rpm", lambda s: s["planet_speed"] * input_speed / RPM),
        ("Element over input torque", "", lambda s: s["element_torque"]),
    )
    panels = [
        bars("", Axis(name, unit), [Bar(s["name"], value(s), series(0)) for s in schemes], 0.2)
        for name, unit, value in figures
    ]
    return Chart("Less is better", panels, columns=2)


def _assumptions(brief: Brief) -> list[str]:
    shares = ", ".join(f"{gear}: {share:.0%}" for gear, share in brief.shares.items())
    weights = brief.weights
    return [
        f"Time in each gear{'' if brief.time_shares else ' (assumed)'}: {shares}.",
        f"Efficiency with the carrier held: {brief.simple_efficiency:g} for a set, "
        f"{brief.two_sun_efficiency:g} for a two-sun row, {brief.two_ring_efficiency:g} for a "
        "two-ring row. Drag and bearing losses are left out.",
        f"Points: {weights.efficiency:g} per percent of loss, {weights.circulating_power:g} per "
        f"input power that circulates, {weights.planet_speed:g} per input speed of the fastest "
        f"planet, {weights.element_torque:g} per input torque on the elements, {weights.parts:g} "
        "per part.",
    ]


def _details(
    scheme: Facts, mechanism: Mechanism, input_speed: float, sizing: tuple[float, float]
) -> list[Section]:
    return section(
        _title(scheme),
        tables.set_table(scheme, input_speed),
        tables.gear_table(scheme, input_speed, *sizing),
        power_flow.EXPLANATION,
        *in_rows("Power flow in each gear", power_flow.power_flows(mechanism)),
        new_page=True,
    )
