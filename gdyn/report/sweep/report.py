"""The report of a sweep or a tuning."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from gdyn.report.document.blocks import Document, Notes, Section, section
from gdyn.report.document.table import Column, Table
from gdyn.report.drawing.model import Chart
from gdyn.report.run.settings import scenario_tables, solver_table
from gdyn.report.sweep import curves, maps, sensitivity, summary
from gdyn.report.sweep.view import Study
from gdyn.results.sweep import SweepResult
from gdyn.values.display import figure

MOST_FAILURES = 40
_SAMPLING = {
    "grid": "on a grid",
    "latin": "drawn as a Latin hypercube",
    "random": "drawn at random",
    "search": "of a search",
}
_NEAREST = "Each place shows the run that is nearest to it."


def sweep_chart(study: Study, metrics: Sequence[str] = ()) -> Chart:
    """Curves for one parameter, heat maps for two, sensitivities for more."""
    count = min(len(study.parameters), 3)
    draw = (curves.curves, maps.heat_maps, sensitivity.sensitivities)[count - 1]
    chart = draw(study, metrics or study.main_metrics)
    return replace(chart, title=study.result.title, warning=study.warning)


def sweep_summary(study: Study) -> Document:
    result, blocks = study.result, []
    if study.goals and study.optimal.any():
        blocks.append(summary.optimum(result))
    if not study.failed.all():
        blocks += [] if study.goals else [summary.best_runs(result, None)]
        blocks.append(summary.spread(result))
    sections = section("Findings", Notes(list(_findings(study))), *blocks)
    subtitle = f"{len(study.failed)} runs {_SAMPLING[result.attributes['sampling']]}"
    subtitle += f", over {', '.join(result.parameters)}"
    title = result.title or ("Tuning" if study.goals else "Sweep")
    return Document(title, subtitle, sections, study.warning)


def sweep_report(result: SweepResult) -> Document:
    study = Study(result)
    summary = sweep_summary(study)
    sections = [
        *summary.sections,
        *_over_parameters(study),
        *section("Pareto front", curves.pareto(study)),
        *section("Course of the search", curves.progress(study)),
        *section("Stored signals", curves.traces(study)),
        *_failures(study),
    ]
    settings = *scenario_tables(result, study.scenario), solver_table(result)
    sections += section("Scenario and solver settings", *settings)
    return replace(summary, sections=sections)


def _findings(study: Study) -> Iterator[str]:
    count = len(study.failed)
    if study.goals:
        goals = " and ".join(
            f"the {'least' if sense == 'min' else 'most'} {study.metric(name).axis.name}"
            for name, sense in study.goals.items()
        )
        limits = f", with {', '.join(study.limits)}" if study.limits else ""
        yield f"The search was for {goals}{limits}."
        if not study.optimal.any():
            yield "No run met the limits."
        elif len(study.goals) == 1:
            best = int(study.optimal.argmax())
            reached = study.metric(next(iter(study.goals))).words(best)
            yield f"Row {best} is the best, with {reached} at {study.setting(best)}."
        else:
            yield f"{study.optimal.sum()} runs lie on the Pareto front."
    yield from summary.failure_notes(study.result)
    for name, (words, inside) in study.regions.items():
        if inside.any() and not study.goals:
            axis, values = study.metric(name)
            worst = int(np.nanargmax(values))
            yield (
                f"{inside.sum()} of {count} runs have a {words}. The worst is "
                f"{figure(values[worst])} {axis.unit}, at {study.setting(worst)}."
            )
    if study.regions and not study.goals and (study.result.metrics["shifts"] > 0).any():
        bad = np.any([study.failed, study.unfinished, *(m for _, m in study.regions.values())], 0)
        yield f"{(~bad).sum()} of {count} runs shift without notable flare or tie-up."


def _over_parameters(study: Study) -> list[Section]:
    chart = replace(sweep_chart(study), title="", warning="")
    if len(study.parameters) == 1:
        return section(f"Metrics over {study.parameters[0].axis.name}", chart)
    if len(study.parameters) == 2:
        note = "" if study.on_grid else _NEAREST
        regions = maps.region_map(study)
        return [
            *section("Flare and tie-up", note if regions else None, regions),
            *section("Heat maps", note, chart),
        ]
    biased = " A search crowds its runs near the best, so this is only a rough guide."
    effects = [sensitivity.main_effects(study, name) for name in study.main_metrics[:4]]
    return [
        *section("Sensitivities", sensitivity.EXPLANATION + biased * bool(study.goals), chart),
        *section("Each parameter's effect", *effects),
    ]


def _failures(study: Study) -> list[Section]:
    failed = np.flatnonzero(study.failed).tolist()
    rows = [[str(n), study.setting(n), study.result.errors[n]] for n in failed[:MOST_FAILURES]]
    columns = [Column("row"), Column("values", numeric=False), Column("reason", numeric=False)]
    cut = f"These are the first {MOST_FAILURES} of {len(failed)}. gdyn export writes them all."
    return section("Failed runs", cut * (len(failed) > MOST_FAILURES), Table("", columns, rows))
