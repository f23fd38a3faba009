"""The report of a drivetrain that has not been run."""

from gdyn.analysis.mechanism import Mechanism
from gdyn.report.document.blocks import Document, Notes, section
from gdyn.report.gearbox.pictures import gearbox_sections
from gdyn.report.gearbox.steady_tables import detail_tables, gear_table, steady_notes
from gdyn.scenario.model import Scenario


def drivetrain_report(scenario: Scenario) -> Document:
    sections = gearbox_sections(scenario)
    if scenario.gearbox:
        steady = Mechanism(scenario).steady
        notes, details = Notes(list(steady_notes(steady))), detail_tables(steady)
        sections += section("Steady state in each gear", gear_table(steady), notes, *details)
    subtitle = "The model alone. For a transient, run it and report on the result file."
    return Document(scenario.title or "Drivetrain", subtitle, sections)
