"""The state about which a train vibrates: it accelerates as one body, or an imposed speed holds it.

What is left on the shafts by inertia, springs and laws, r, is taken by the rows G that cannot
swing. A rolling mesh also loses slope·λ on its rolling speed S, so r = (G + slope·S)ᵀ·λ.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gdyn.analysis.vibration.excitation import Excitation
from gdyn.analysis.vibration.train import Train
from gdyn.solver.kernel import Kernel
from gdyn.system.kinematics import Floats, freedom, holds, matrix
from gdyn.system.primitives import Link, Row
from gdyn.system.tape import STATE

STILL = 1e-9  # of the engine's speed: a slower row does not slide
MOST_TURNS = 20  # of choosing stages and pieces of loss


class Mean(NamedTuple):
    """The first axis of each is the engine's speed."""

    speeds: Floats
    firing: Floats  # the torque that combustion adds
    torques: Floats  # of each spring,
    stiffnesses: Floats  # in the stage that carries that,
    hysteresis: Floats  # and with this friction beside it
    loads: Floats  # λ
    damping: Floats  # the laws' resistance on each shaft, per speed of each motion
    loading: Floats  # λ = loading·r
    balance: Floats  # balance·r = 0, one line for each motion


class Drags:
    """The laws and sliding frictions that are not of these links, of an engine or of a motor."""

    def __init__(self, train: Train, links: Sequence[Link]) -> None:
        declared, registers = train.declared, train.system.registers
        self._kernel = Kernel(train.system, np.zeros(1))
        self._count = train.count
        joined = {(link.owner, shaft) for link in links for shaft, _ in link.row}

        def counts(owner: str, row: Row) -> bool:
            return owner not in declared.throttles and all((owner, i) not in joined for i, _ in row)

        laws = [law for law in declared.laws if counts(law.owner, law.row)]
        frictions = [
            f
            for f in declared.frictions
            if counts(f.owner, f.row) and not f.imposed and f.owner not in declared.elements
        ]
        self._rows = matrix([law.row for law in laws], train.count)
        self._slips = matrix([friction.row for friction in frictions], train.count)
        self._torques = [registers[law.torque] for law in laws]
        self._lower = [registers[friction.lower] for friction in frictions]
        self._upper = [registers[friction.upper] for friction in frictions]

    def __call__(self, speeds: Floats, mean: Floats) -> Floats:
        """The torque on each shaft. Frictions slide as they do at the mean speeds."""
        values = self._kernel.work.values
        values[STATE : STATE + self._count] = speeds
        self._kernel.evaluate()
        slips = self._slips @ mean
        bounds = np.where(slips > 0, values[self._upper], values[self._lower])
        sliding = np.where(abs(slips) > STILL * abs(mean).max(), bounds, 0.0)
        return np.asarray(values[self._torques] @ self._rows - sliding @ self._slips)


class Gear:
    """A train with some elements closed, in which the engine can turn."""

    def __init__(self, excitation: Excitation, closed: Sequence[str]) -> None:
        self.excitation, self.closed = excitation, closed
        self.train = train = excitation.train
        self.rows = train.rows(closed)
        self.motions = freedom(self.rows, train.count)
        turning, count = (*train.rows(closed, imposed=False), *train.spring_rows), train.count
        fluids = [link for link in train.declared.links if not link.stiffness]
        self.open_fluids = [link for link in fluids if not holds(turning, count, link.row)]
        # A locked converter still damps, since it lies beside the lock-up damper.
        self.drags = Drags(train, [*train.springs, *self.open_fluids])
        # An open one passes no vibration, but the mean torque does go through it.
        self._coupled: tuple[Row, ...] = ()
        for link in self.open_fluids:
            if train.turns(closed, excitation.shaft, *self._coupled, link.row):
                self._coupled += (link.row,)
        # In neutral the output rests. Other loose shafts turn as slowly as they can.
        resting: tuple[Row, ...] = (((train.layout.output, 1.0),),) if train.layout else ()
        if not train.turns(closed, excitation.shaft, *self._coupled, *resting):
            resting = ()
        free = np.linalg.qr(freedom((*turning, *self._coupled, *resting), count).basis)[0]
        own = free[excitation.shaft]
        self.ratios = free @ own / (own @ own)

    def mean(self, speeds: Floats) -> Mean:
        train, shaft, basis = self.train, self.excitation.shaft, self.motions.basis
        torque, slope, firing = self.excitation.torques(speeds)
        turning = np.outer(speeds, self.ratios)
        applied = np.array([self.drags(at, at) for at in turning])
        applied[:, shaft] += torque
        damping = np.array([self._damping(at) for at in turning])
        damping[:, shaft] -= np.outer(slope, basis[shaft])
        hysteresis = np.zeros((len(speeds), len(train.springs)))
        for place, spring in enumerate(train.springs):
            first = abs(turning[:, spring.row[0][0]])
            hysteresis[:, place] = np.interp(first, spring.hysteresis.x, spring.hysteresis.y)
        torques, stiffnesses, loads, loading, balance = self._balanced(applied, turning)
        return Mean(
            speeds, firing, torques, stiffnesses, hysteresis, loads, damping, loading, balance
        )

    def _damping(self, speeds: Floats) -> Floats:
        step = 1e-5 * abs(speeds).max()
        changes = [
            self.drags(speeds - step * motion, speeds) - self.drags(speeds + step * motion, speeds)
            for motion in self.motions.basis.T
        ]
        return np.asarray(np.array(changes).T / (2 * step))

    def _balanced(self, applied: Floats, turning: Floats) -> tuple[Floats, ...]:
        """Solve for the rigid acceleration and the twists, until stages and losses fit them."""
        train, basis, count = self.train, self.motions.basis, self.train.count
        elastic = *train.spring_rows, *self._coupled
        twists, springs = matrix(elastic, count), len(train.springs)
        inertial = train.mass @ freedom((*self.rows, *elastic), count).basis
        rigid = inertial.shape[1]
        winding = twists @ basis @ np.linalg.svd(twists @ basis)[2][: basis.shape[1] - rigid].T
        meshes = [mesh.friction.row if mesh.friction else () for mesh in train.declared.meshes]
        rolling = matrix([*meshes, *[()] * (len(self.rows) - len(meshes))], count)
        lossless = np.linalg.pinv(matrix(self.rows, count).T, rcond=1e-10)

        rates = np.ones((len(applied), len(elastic)))
        torques, preloads = np.zeros((2, *rates.shape))
        slopes, offsets = np.zeros((2, len(applied), len(self.rows)))
        for _ in range(MOST_TURNS):
            for place, spring in enumerate(train.springs):
                rates[:, place], preloads[:, place] = _stage(spring, torques[:, place])
            losing = rolling.T * slopes[:, None, :]
            loading = np.linalg.inv(np.eye(len(self.rows)) + lossless @ losing) @ lossless
            balance = basis.T @ (np.eye(count) - losing @ loading)
            given = (applied - offsets @ rolling - preloads @ twists)[:, :, None]
            wound = rates[:, :, None] * winding
            taken = np.concatenate([np.tile(inertial, (len(given), 1, 1)), twists.T @ wound], 2)
            found = np.linalg.solve(balance @ taken, balance @ given)
            before, torques = torques, (wound @ found[:, rigid:])[:, :, 0] + preloads
            loads = (loading @ (given - taken @ found))[:, :, 0]
            lines = self._losses(loads, turning @ rolling.T, abs(turning).max(axis=1))
            if np.allclose(before, torques) and np.allclose(lines, (slopes, offsets)):
                break
            slopes, offsets = lines
        return torques[:, :springs], rates[:, :springs], loads, loading, balance

    def _losses(self, loads: Floats, slips: Floats, fastest: Floats) -> Floats:
        """The slope and the offset of each mesh's loss torque over its load."""
        lines = np.zeros((2, *loads.shape))
        for at, place in np.argwhere(abs(slips) > STILL * fastest[:, None]).tolist():
            friction = self.train.declared.meshes[place].friction
            load, slip = float(loads[at, place]), float(slips[at, place])
            for whole in friction.pieces if friction else ():
                if (piece := whole.at(slip)) and piece.start <= load <= piece.end:
                    lines[:, at, place] = piece[4:6] if slip > 0 else piece[2:4]
                    break
        return lines


def _stage(spring: Link, torques: Floats) -> tuple[Floats, Floats]:
    """The line, torque = stiffness·twist + preload, on which a spring carries each torque."""
    knees, stiffnesses = np.array([(0.0, spring.stiffness), *spring.stages]).T
    twists = np.append(0.0, np.cumsum(np.diff(knees) / stiffnesses[:-1]))
    stage = knees.searchsorted(abs(torques), "right") - 1
    return stiffnesses[stage], np.sign(torques) * (knees - stiffnesses * twists)[stage]
