"""What can be known of a drivetrain without running it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from gdyn.analysis.modes import natural_modes
from gdyn.analysis.steady import steady_state
from gdyn.scenario.model import Scenario
from gdyn.simulation import scenario_from
from gdyn.values.measures import ANGULAR_SPEED, TORQUE


def steady(
    scenario: Scenario | str | Path,
    *,
    speed: float | str = "2000 rpm",
    torque: float | str = "100 N*m",
    speeds: Mapping[str, float | str] | None = None,
    load: float | str | None = None,
) -> dict[str, Any]:
    """Each gear's ratio, speeds, torques, efficiencies and power flow, as `gdyn steady --json`.

    `speed` and `torque` are the input's. For a train with more degrees of freedom, `speeds` gives
    those of further shafts, and `load` the torque that the output delivers.
    """
    given = {name: ANGULAR_SPEED.read(value) for name, value in (speeds or {}).items()}
    delivered = None if load is None else TORQUE.read(load)
    return steady_state(
        scenario_from(scenario), ANGULAR_SPEED.read(speed), TORQUE.read(torque), given, delivered
    )


def modes(
    scenario: Scenario | str | Path, *, closed: Sequence[str] | None = None
) -> dict[str, Any]:
    """Natural frequencies and mode shapes in each gear, as `gdyn modes --json`.

    `closed` names the elements that are locked besides the gear's own. By default they are those
    whose own command closes them at time zero.
    """
    return natural_modes(scenario_from(scenario), closed)
