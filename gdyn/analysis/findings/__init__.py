"""What an engineer should know of a run, in plain words."""

from gdyn.analysis.findings import capacity, driving, limits, parts, setup, shifting
from gdyn.analysis.history import History
from gdyn.control.layout import Layout
from gdyn.results.result import Result
from gdyn.scenario.model import Scenario
from gdyn.solver.loop import Trajectory
from gdyn.system.system import System

LOOSE_BALANCE = 1e-4


def findings(
    scenario: Scenario,
    system: System,
    layout: Layout | None,
    result: Result,
    history: History,
    run: Trajectory,
) -> list[str]:
    if not len(result.time):
        return []
    # A timing may be meant for part load only.
    controlled = scenario.gearbox and scenario.gearbox.control
    found = [
        *setup.loose_ends(scenario, system),
        *(capacity.too_weak(scenario, system.declared, layout) if layout and controlled else ()),
        *(shifting.findings(layout, result, history) if layout else ()),
        *limits.findings(history, run.trace),
        *parts.findings(scenario, result, history),
        *driving.findings(scenario, result, history),
    ]
    if run.jammed_at <= history.end:
        found.append(
            f"At {run.jammed_at:.4f} s the gears jammed: the train self-locks and could not roll "
            "on under that load, so it stopped at once. Real shafts would twist; a spring shows "
            "that."
        )
    found += parts.circulation(result)
    if (error := result.energy_error) > LOOSE_BALANCE:
        hint = "Lower run.rtol."
        if foreign := scenario._foreign_parts:
            hint = (
                f"Check that {', '.join(foreign)} reports all that it supplies, stores and loses."
            )
        found.append(f"The energy balance is off by {error:.1e} of the turnover. {hint}")
    return found
