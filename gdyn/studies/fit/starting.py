"""The state in which a shift's window begins."""

from gdyn.control.layout import Layout
from gdyn.scenario.fitting import Fit
from gdyn.scenario.overrides import dotted
from gdyn.studies.fit.driven import Driven
from gdyn.studies.fit.free import Free
from gdyn.system.builder import Builder
from gdyn.system.kinematics import holds


def from_the_log(section: Fit, free: Free, driven: Driven, system: Builder, layout: Layout) -> Fit:
    """The section with what it takes to begin under way, at the logged output speed.

    The scenario's own initial speeds are those of its own run, so they go.
    """
    assert section.shifts
    meant = {*(drive.path for drive in driven.drives), *driven.changed, *free.paths}
    kept = [given for given in system.start.given if given.imposed or given.path in meant]
    changes: dict[str, object] = {
        dotted(given.path): None for given in system.start.given if given not in kept
    }
    if system.start.springs:
        changes["run.start"] = "settled"
    rows = [
        *(mesh.row for mesh in system.meshes),
        *system.start.springs,
        *(condition.row for condition in (*system.start.exact, *kept)),
    ]
    drive, output = dict(section.drive), layout.gearbox.output
    if not holds(tuple(rows), len(system.shafts), system.slip(output)):
        changes.pop(f"shafts.{output}.speed", None)
        drive[f"shafts.{output}.speed"] = section.shifts.output
    return section.model_copy(update={"set": changes | section.set, "drive": drive})
