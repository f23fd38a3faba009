import math

from gdyn.analysis.findings.capacity import too_weak
from gdyn.analysis.findings.setup import loose_ends
from gdyn.cli.options import ScenarioFile, Settings, pairs
from gdyn.cli.terminal import complain, print_tables, say
from gdyn.curves.coverage import from_tables
from gdyn.report.document.table import Field, tabulate
from gdyn.scenario.build import build, pointing_at
from gdyn.simulation import open_scenario, sample_times


def check(file: ScenarioFile, settings: Settings = None) -> None:
    """Validate a scenario without running it, and print each gear's ratio."""
    scenario = open_scenario(file, pairs(settings, "--set"))
    system, layout = build(scenario)
    if scenario.run.duration:
        with pointing_at(scenario):
            sample_times(scenario.run, len(system.arrays.sampled))
    say(
        f"{file} is valid. Shafts: {len(scenario.shafts)}, components: {len(scenario.components)}, "
        f"degrees of freedom with every element open: {len(system.arrays.independent)}."
    )
    weak = too_weak(scenario, system.declared, layout) if layout else ()
    for doubt in (*loose_ends(scenario, system), *weak):
        complain(f"warning: {doubt}", "yellow")
    for path, function, _ in from_tables(scenario):
        table = function.origin.table or f"{function.origin.file}, as stored"
        say(f"{'.'.join(map(str, path))}: {table}")
    if layout:
        rows = []
        for gear in layout.gearbox.gears:
            ratio = layout.ratio(gear)
            note = (
                "neutral"
                if math.isnan(ratio)
                else {0: "tied up", math.inf: "output held"}.get(ratio)
            )
            closed = " ".join(layout.closed(gear))
            rows.append(
                {"gear": gear, "closed": closed, "ratio": None if note else ratio, "note": note}
            )
        fields = Field("gear", "gear"), Field("closed", "closed"), Field("ratio", "ratio", "1", 5)
        print_tables([tabulate("Gears", rows, *fields, Field("note", "note"))])
