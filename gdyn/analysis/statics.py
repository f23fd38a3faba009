"""A gearbox on a test rig: its speeds and torques while nothing accelerates."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from gdyn.control.layout import Layout
from gdyn.errors import refusal
from gdyn.scenario.build import declare_parts, layout_of
from gdyn.scenario.model import Run, Scenario, Shaft
from gdyn.solver.kernel import Kernel
from gdyn.system.assemble import assemble
from gdyn.system.expression import FALSE, Constant, Expr
from gdyn.system.kinematics import Floats, dot, freedom, matrix
from gdyn.system.primitives import Friction, LossPiece, Mesh, Row
from gdyn.system.start import Start
from gdyn.system.tape import STATE

STILL = 1e-9  # of the input speed: a slower mesh does not roll
ENDS_FIRST = 1e6  # the weight that keeps input and output balanced when not all shafts can be
MOST_GUESSES = 5000
DRIFT_TURNS = 2000
CREEP_TURNS = 50


class Balance(NamedTuple):
    input_torque: float  # applied to the input shaft
    output_torque: float  # delivered by the output shaft
    unbalanced: Floats  # left over on each shaft
    ratio: float  # of the speeds, which leakage changes


class Rig:
    """The scenario's gears, clutches and springs, without what drives or loads them."""

    def __init__(self, scenario: Scenario) -> None:
        if scenario.gearbox is None:
            raise refusal("this needs a gearbox section that names the input and the output shaft.")
        # Neither inertia nor initial speeds matter here, so their absence is no fault.
        shafts = dict.fromkeys(scenario.shafts, Shaft.model_construct(inertia=1.0))
        bench = scenario.model_copy(update={"shafts": shafts, "run": Run.model_construct()})
        self.parts = scenario.components
        self.declared = declared = declare_parts(bench, moving=False)
        layout = layout_of(bench, declared)
        assert layout
        self.layout: Layout = layout
        self.always_closed = layout.always_closed
        for name in layout.gearbox.elements:  # the gear says which are closed, not their commands
            if (command := declared.inputs.get((name, "command"))) is not None:
                command.source = FALSE
        declared.start = Start()
        self.system = assemble(declared)
        self.kernel = Kernel(self.system, np.zeros(1))
        self.values = self.kernel.work.values
        self.count = len(declared.shafts)
        self.meshes = [mesh for mesh in declared.meshes if mesh.owner in layout.inside]
        self.speeds = self.values[STATE : STATE + self.count]
        self.springs = [x for x in declared.links if x.stiffness and x.owner in layout.inside]
        self.closed: tuple[str, ...] = ()
        self._unloaded, self._given = self.speeds.copy(), list[Row]()
        self._idle: list[Row] = []  # meshes whose own drag holds them at rest

    def __getitem__(self, node: Expr) -> float:
        return (
            node.value
            if type(node) is Constant
            else float(self.values[self.system.registers[node]])
        )

    def output(self, part: str, name: str) -> float:
        return self[self.declared.read(part, name)]

    def turn(self, closed: tuple[str, ...], given: Mapping[int, float]) -> Floats:
        """Set the speeds. Returns the motions that the given ones leave open."""
        self.closed, self._idle = closed, []
        rows = self.layout.constraints(closed)
        basis, shafts, wanted = freedom(rows, self.count).basis, list(given), list(given.values())
        self.speeds[:] = basis @ np.linalg.lstsq(basis[shafts], wanted, rcond=1e-10)[0]
        if abs(self.speeds[shafts] - wanted).max() > 1e-3 * abs(np.array(wanted)).max():
            self.speeds[:] = math.nan
        self._given = [((shaft, 1.0),) for shaft in shafts]
        loose = freedom((*rows, *self._given), self.count).basis
        self.kernel.evaluate()
        if loose.size and np.isfinite(self.speeds).all():
            self._let_drift(loose)
        self._unloaded = self.speeds.copy()
        return loose

    def _let_drift(self, loose: Floats) -> None:
        """Idle shafts run where their drags balance. Each is taken as viscous at its last speed."""
        moved = [
            m.friction
            for m in self.meshes
            if m.friction and abs(self._slips([m.friction]) @ loose).max() > STILL
        ]
        meshes = [friction for friction in moved if self._drag(friction)]
        if not (rows := [f for f in self._open_elements() if f.row] + meshes):
            return
        slips = self._slips(rows)
        self._move(loose.sum(axis=1) * math.pi)  # to any speeds at which the drags show
        for _ in range(DRIFT_TURNS if meshes else 1):
            drags = np.array([self._drag(friction) for friction in rows])
            weights = np.sqrt(drags / (abs(slips @ self.speeds) + STILL) + 1e-20)
            if self._level(slips * weights[:, None], loose) < 1e-13 * abs(self.speeds).max():
                break
        if resting := [friction for friction in meshes if not self._direction(friction)]:
            self._idle = [friction.row for friction in resting]
            self._level(self._slips(resting), loose)

    def _slips(self, frictions: Sequence[Friction]) -> Floats:
        return matrix([friction.row for friction in frictions], self.count)

    def _move(self, change: Floats) -> None:
        self.speeds += change
        self.kernel.evaluate()

    def _level(self, slips: Floats, loose: Floats) -> float:
        """Make these slips as small as the loose motions can. Returns how far that moved them."""
        change = np.linalg.lstsq(slips @ loose, slips @ self.speeds, rcond=1e-14)[0]
        self._move(-loose @ change)
        return float(abs(change).max())

    def _drag(self, friction: Friction) -> float:
        """Of an open element, or of a mesh without load."""
        if friction.load is None:
            viscous = self.output(friction.owner, "torque") - self[friction.torque]
            return self[friction.upper] + abs(viscous)
        pieces = (piece.at(abs(self[friction.slip]) + STILL) for piece in friction.pieces)
        unloaded = next(piece for piece in pieces if piece and piece.start <= 0 <= piece.end)
        return self[friction.upper] + unloaded.upper_offset

    def _open_elements(self) -> list[Friction]:
        elements, inside = self.declared.elements.items(), self.layout.inside
        return [
            e.friction
            for name, e in elements
            if name in inside and name not in self.closed and e.kind == "clutch"
        ]

    def _direction(self, friction: Friction) -> int:
        slip = self[friction.slip] / (abs(self.speeds).max() * STILL)
        return int(slip > 1) - int(slip < -1)

    def load(
        self,
        input_torque: float | None,
        output_torque: float | None,
        *,
        losses: bool = True,
        drag: bool = True,
    ) -> Balance | None:
        """Balance the torques, of which one may be unknown, and leave them in the registers.

        A link that creeps under its load changes the speeds, and so the losses, in turns.
        """
        if not any(link.creep for link in self.springs):
            return self._balance(input_torque, output_torque, losses, drag)
        rows = matrix([*self._given, *self.layout.constraints(self.closed)], self.count)
        slips, change = np.zeros(len(rows)), self._unloaded - self.speeds
        for _ in range(CREEP_TURNS):
            self._move(change)
            balance = self._balance(input_torque, output_torque, losses, drag)
            if balance is None or not (losses and drag):
                return balance
            creeps = [0.0 if x.load is None else x.creep * self[x.load] for x in self.springs]
            slips[-len(creeps) :] = creeps
            change = self._unloaded + np.linalg.lstsq(rows, slips, rcond=1e-12)[0] - self.speeds
            if abs(change).max() < 1e-11 * abs(self.speeds).max():
                return balance
        return None

    def _balance(
        self, input_torque: float | None, output_torque: float | None, losses: bool, drag: bool
    ) -> Balance | None:
        declared, registers = self.declared, self.system.registers
        rolling = [
            (i, m)
            for i, m in enumerate(self.meshes)
            if losses and m.friction and self._direction(m.friction)
        ]
        sliding = [m.friction for _, m in rolling if m.friction] + self._open_elements() * losses
        applied = np.zeros(self.count)
        for friction in declared.frictions:
            self.values[registers[friction.torque]] = 0.0
        for friction in sliding if drag else ():
            bound = (0.0, self[friction.upper], self[friction.lower])[self._direction(friction)]
            self.values[registers[friction.torque]] = bound
            applied -= bound * matrix([friction.row], self.count)[0]
        for law in declared.laws:
            is_drag = law.owner in declared.elements
            if law.owner in self.layout.inside and (not is_drag or (losses and drag)):
                applied += self[law.torque] * matrix([law.row], self.count)[0]

        ends = np.eye(self.count)[[self.layout.input, self.layout.output]] * [[-1.0], [1.0]]
        known = input_torque, output_torque
        applied -= ends.T @ [torque or 0.0 for torque in known]
        held = self.layout.constraints(self.closed)[len(declared.meshes) :]
        columns = matrix([*(mesh.row for mesh in self.meshes), *held, *self._idle], self.count)
        columns = np.vstack([columns, ends[[torque is None for torque in known]]]).T
        found = self._solve(columns, applied, rolling)
        if found is None:
            return None
        unknowns, unbalanced = found
        locks = [declared.elements[name].friction.torque for name in self.closed]
        for node, value in zip(
            [*(mesh.load for mesh in self.meshes), *locks], unknowns, strict=False
        ):
            self.values[registers[node]] = value
        loads = list(zip(self.springs, unknowns[len(self.meshes) + len(locks) :], strict=False))
        for link, value in loads:
            if link.load is not None:
                self.values[registers[link.load]] = value
        self.kernel.evaluate()
        for link, value in loads:
            if link.load is None:
                self.values[registers[declared.read(link.owner, "torque")]] = value
        first, second = (float(unknowns[-1]) if torque is None else torque for torque in known)
        speed_in, speed_out = self.speeds[[self.layout.input, self.layout.output]].tolist()
        return Balance(first, second, unbalanced, speed_in / speed_out if speed_out else math.inf)

    def _solve(
        self, columns: Floats, applied: Floats, rolling: Sequence[tuple[int, Mesh]]
    ) -> tuple[Floats, Floats] | None:
        """columns·x = applied, with each rolling mesh losing as its load's piece says."""
        weights = np.ones(self.count)
        frictions = [mesh.friction for _, mesh in rolling if mesh.friction]
        places, rows = [place for place, _ in rolling], self._slips(frictions)
        forwards = [self._direction(friction) > 0 for friction in frictions]
        laws = [[p for piece in f.pieces if (p := piece.at(self[f.slip]))] for f in frictions]

        def attempt(pieces: Sequence[LossPiece]) -> tuple[Floats, Floats, Floats]:
            lines = [
                piece[4:6] if up else piece[2:4]
                for piece, up in zip(pieces, forwards, strict=False)
            ]
            slopes, offsets = np.array(lines or np.zeros((len(places), 2))).reshape(-1, 2).T
            lossy, rest = columns.copy(), applied - rows.T @ offsets
            lossy[:, places] += rows.T * slopes
            x = np.linalg.lstsq(lossy * weights[:, None], rest * weights, rcond=1e-13)[0]
            return x, rest - lossy @ x, slopes * x[places] + offsets

        def pieces_of(x: Floats) -> tuple[LossPiece, ...]:
            loads = zip(laws, x[places], strict=True)
            return tuple(next(p for p in law if p.start <= load <= p.end) for law, load in loads)

        def guesses() -> Iterator[Sequence[LossPiece]]:
            """From the last loads, as long as that leads somewhere new; then all in turn."""
            seen = set()
            while (guess := pieces_of(x)) not in seen:
                seen.add(guess)
                yield guess
            yield from islice(product(*laws), MOST_GUESSES)

        x, left, _ = attempt(())
        if abs(left).max() > 1e-9 * abs(applied).max():
            weights[[self.layout.input, self.layout.output]] = ENDS_FIRST
        for guess in guesses():
            x, left, losses = attempt(guess)
            slack = 1e-9 * abs(x).max(initial=0.0)
            if all(
                p.start - slack <= load <= p.end + slack
                for p, load in zip(guess, x[places], strict=True)
            ):
                for friction, loss in zip(frictions, losses, strict=True):
                    self.values[self.system.registers[friction.torque]] += loss
                return x, left
        return None

    def slip(self, element: str) -> float:
        return dot(self.declared.elements[element].friction.row, self.speeds)
