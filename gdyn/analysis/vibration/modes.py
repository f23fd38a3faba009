"""Undamped natural frequencies and mode shapes."""

import math
from collections.abc import Sequence
from typing import Any

from gdyn.analysis.vibration.train import Mode, Train
from gdyn.scenario.model import Scenario


def natural_modes(scenario: Scenario, closed: Sequence[str] | None) -> dict[str, Any]:
    """Lash is taken as closed, dampers by their first stage, and converters as open."""
    train, gears = Train(scenario), {}
    for gear, names in train.gears(train.closed_at_start if closed is None else closed).items():
        rigid, modes = train.modes(names, [spring.stiffness for spring in train.springs])
        described = [_described(train, mode) for mode in modes]
        gears[gear] = {"closed": names, "rigid_modes": rigid, "modes": described}
    return {"gears": gears}


def _described(train: Train, mode: Mode) -> dict[str, Any]:
    amplitudes = zip(train.declared.shafts, mode.shape.tolist(), strict=True)
    shape = {name: amplitude for name, amplitude in amplitudes if "/" not in name}
    largest = max(shape.values(), key=abs) or 1.0
    energies = zip(train.springs, mode.energies.tolist(), strict=True)
    return {
        "frequency": mode.angular_frequency / math.tau,
        "angular_frequency": mode.angular_frequency,
        "shape": {name: amplitude / largest for name, amplitude in shape.items()},
        "strain_energy": {spring.owner: energy for spring, energy in energies},
    }
