"""The benchmark's upshift in MuJoCo: hinges for shafts, tendon equalities for the gear laws,
and tendons whose friction loss is set at each step for the clutches."""

import mujoco
import numpy as np

STEP = 0.5e-3
# The stiffest constraints that MuJoCo allows at this step.
HARD = f'"{2 * STEP} 1"', '"0.9999 0.9999 0.001"'


def _tendon(name, terms, attributes=""):
    joints = "".join(f'<joint joint="{s}" coef="{c}"/>' for s, c in terms if s != "ground")
    return f'<fixed name="{name}" {attributes}>{joints}</fixed>'


class Peer:
    def __init__(self, scenario, reference):
        """`reference` is a gdyn result, for the initial speeds and the clutch commands."""
        parts = scenario.components
        sets = {n: p for n, p in parts.items() if p.type == "planetary"}
        clutches = {n: p for n, p in parts.items() if p.type in ("clutch", "brake")}
        friction = f'frictionloss="1" solreffriction={HARD[0]} solimpfriction={HARD[1]}'
        tendons = [
            _tendon(n, zip(c.shafts, (1, -1), strict=True), friction) for n, c in clutches.items()
        ]
        for name, gears in sets.items():
            k = gears.teeth.ring / gears.teeth.sun
            tendons.append(
                _tendon(name, [(gears.sun, 1), (gears.ring, k), (gears.carrier, -1 - k)])
            )
        axle = parts["axle"]
        spring = f'stiffness="{axle.stiffness}" damping="{axle.damping}"'
        tendons.append(_tendon("axle", zip(axle.between, (1, -1), strict=True), spring))
        bodies = "".join(
            f'<body><joint name="{name}" type="hinge"/><inertial pos="0 0 0" mass="1" '
            f'diaginertia="{shaft.inertia} {shaft.inertia} {shaft.inertia}"/></body>'
            for name, shaft in scenario.shafts.items()
        )
        laws = "".join(f'<tendon tendon1="{n}" solref={HARD[0]} solimp={HARD[1]}/>' for n in sets)
        self.model = mujoco.MjModel.from_xml_string(
            f'<mujoco><option timestep="{STEP}" gravity="0 0 0"><flag contact="disable"/></option>'
            f"<worldbody>{bodies}</worldbody><tendon>{''.join(tendons)}</tendon>"
            f"<equality>{laws}</equality></mujoco>"
        )
        self.data = mujoco.MjData(self.model)
        shafts = list(scenario.shafts)
        self.start = [reference[f"shafts/{name}/speed"][0] for name in shafts]
        self.drive, self.road = parts["drive"], parts["road"]
        self.input, self.car = shafts.index(self.drive.shaft), shafts.index(self.road.shaft)
        middles = (np.arange(round(scenario.run.duration / STEP)) + 0.5) * STEP
        self.capacities = np.column_stack(
            [
                np.interp(middles, reference.time, reference[f"components/{n}/capacity"])
                for n in clutches
            ]
        )

    def run(self):
        """The shaft speeds at every millisecond."""
        model, data, car = self.model, self.data, self.car
        mujoco.mj_resetData(model, data)
        speeds, applied = data.qvel, data.qfrc_applied
        friction = model.tendon_frictionloss[: self.capacities.shape[1]]
        speeds[:], applied[self.input] = self.start, self.drive.torque(0.0)
        viscous, quadratic = self.road.viscous, self.road.quadratic
        trace = np.empty((len(self.capacities) + 1, len(speeds)))
        trace[0] = speeds
        for step, capacities in enumerate(self.capacities, 1):
            friction[:] = capacities
            speed = speeds[car]
            applied[car] = -speed * (viscous + quadratic * abs(speed))
            mujoco.mj_step(model, data)
            trace[step] = speeds
        return trace[:: round(1e-3 / STEP)]
