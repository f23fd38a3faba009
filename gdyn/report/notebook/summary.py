"""What a notebook shows of a result."""

from gdyn.report.document.blocks import Document, Notes, section
from gdyn.report.fit.report import fit_summary
from gdyn.report.render.html import to_fragment
from gdyn.report.run.summary import headline, summary_tables
from gdyn.report.run.view import incompleteness
from gdyn.report.sweep.report import sweep_summary
from gdyn.report.sweep.view import Study
from gdyn.results.result import Result, Stored
from gdyn.results.sweep import SweepResult
from gdyn.studies.fit.result import Outcome


def summary_html(stored: Stored | Outcome) -> str:
    if isinstance(stored, Outcome):
        return to_fragment(fit_summary(stored))
    if isinstance(stored, SweepResult):
        return to_fragment(sweep_summary(Study(stored)))
    assert isinstance(stored, Result)
    sections = section("", Notes(stored.findings), *summary_tables(stored))
    title = stored.title or "Run"
    return to_fragment(Document(title, headline(stored), sections, incompleteness(stored)))
