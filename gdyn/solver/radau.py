"""The compiled stepper for stiff models: Radau IIA with five stages, of order 9.

The stages' changes Z of the state obey A⁻¹·Z/h = f(state + Z). Newton's method solves that in the
eigenvectors of A⁻¹, with one system (λ/h − J) for each eigenvalue λ, as Hairer and Wanner's RADAU.
"""

import math

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from gdyn.solver.evaluate import derivatives, find_jacobian
from gdyn.solver.jit import entry, jit
from gdyn.solver.machine import set_lanes
from gdyn.solver.run import DENSE, Outcome, Run
from gdyn.solver.steps import accept_step, next_step, polynomial, to_newton_form
from gdyn.solver.stiffness import book_step, fastest_rate, hands_back
from gdyn.system.kinematics import Floats
from gdyn.system.tape import LANES

Complex = NDArray[np.complex128]
Pivots = NDArray[np.int64]

STAGES = 5
ITERATIONS = 8
CONVERGED = 1e-3  # tolerances that Newton's method may leave
SLOW = 3e-3  # a contraction above which the Jacobian is out of date

_ROOTS = np.sort(legendre.legroots([0] * (STAGES - 1) + [-1, 1]))
TIMES = np.append((1 + _ROOTS[:-1]) / 2, 1.0)
_POWERS = np.arange(1, STAGES + 1)
_MONOMIALS = TIMES[:, None] ** _POWERS
SLOPES = (_POWERS * _MONOMIALS / TIMES[:, None]) @ np.linalg.inv(_MONOMIALS)  # A⁻¹
_VALUES, _VECTORS = np.linalg.eig(SLOPES)
_KEPT = np.argsort(_VALUES.imag)[STAGES // 2 :]  # the real one, then one of each conjugate pair
EIGENVALUES = _VALUES[_KEPT]
INTO = np.linalg.inv(_VECTORS)[_KEPT]
BACK = _VECTORS.T[_KEPT] * np.where(EIGENVALUES.imag > 0, 2, 1)[:, None]


@jit
def _factor(run: Run, jacobian: Floats, shift: complex, lu: Complex, pivots: Pivots) -> None:
    """(shift − J) = L·U with row pivoting, and U's diagonal inverted. Zeros are skipped."""
    size = len(jacobian)
    for i in range(size):
        for j in range(size):
            lu[i, j] = -jacobian[i, j]
        lu[i, i] += shift
    for column in range(size):
        best, largest = column, 0.0
        for i in range(column, size):
            magnitude = abs(lu[i, column].real) + abs(lu[i, column].imag)
            if magnitude > largest:
                best, largest = i, magnitude
        pivots[column] = best
        for j in range(column, size if best != column else 0):
            lu[best, j], lu[column, j] = lu[column, j], lu[best, j]
        pivot = lu[column, column]
        lu[column, column] = pivot.conjugate() * (1 / (pivot.real**2 + pivot.imag**2))
        leader = lu[column, column + 1 :]
        for i in range(column + 1, size):
            if lu[i, column] != 0:
                factor, other = lu[i, column] * lu[column, column], lu[i, column + 1 :]
                lu[i, column] = factor
                for j in range(len(leader)):
                    other[j] -= factor * leader[j]
                run.progress[0].effort += len(leader) // 16
    run.progress[0].effort += size**2 // 8


@jit
def _solve(run: Run, lu: Complex, pivots: Pivots, x: Complex) -> None:
    for column in range(len(x)):
        x[pivots[column]], x[column] = x[column], x[pivots[column]]
        known = x[column]
        for i in range(column + 1, len(x)):
            x[i] -= lu[i, column] * known
    for i in range(len(x) - 1, -1, -1):
        total = x[i]
        for j in range(i + 1, len(x)):
            total -= lu[i, j] * x[j]
        x[i] = total * lu[i, i]
    run.progress[0].effort += len(x) ** 2 // 16


@jit
def _in_tolerances(run: Run, index: int, error: float, change: float) -> float:
    size = max(abs(run.state[index]), abs(run.state[index] + change))
    found = abs(error) / (run.atol[index] + run.progress[0].rtol * size)
    return found if found < math.inf else math.inf


@jit
def _correct(run: Run, step: float, lus: Complex, pivots: Pivots, changes: Floats) -> float:
    """One turn of Newton's method. Returns the largest correction, in tolerances."""
    size, largest = len(run.state), 0.0
    state, rates = np.empty(size), np.empty(size)
    modal = np.zeros((len(EIGENVALUES), size), np.complex128)
    for stage in range(STAGES):
        for index in range(size):
            state[index] = run.state[index] + changes[stage, index]
        if not derivatives(run, run.progress[0].time + TIMES[stage] * step, state, rates):
            return math.inf
        for index in range(size):
            slope = 0.0
            for other in range(STAGES):
                slope += SLOPES[stage, other] * changes[other, index]
            for k in range(len(modal)):
                modal[k, index] += INTO[k, stage] * (rates[index] - slope / step)
    for k in range(len(modal)):
        _solve(run, lus[k], pivots[k], modal[k])
    for stage in range(STAGES):
        for index in range(size):
            correction = 0.0
            for k in range(len(modal)):
                correction += (BACK[k, stage] * modal[k, index]).real
            changes[stage, index] += correction
            largest = max(largest, _in_tolerances(run, index, correction, changes[stage, index]))
    return largest


@jit
def _converge(
    run: Run, step: float, lus: Complex, pivots: Pivots, changes: Floats, fresh: bool
) -> float:
    """Returns the contraction, which is 1 or more if Newton's method fails.

    An old Jacobian may be far too stiff, as of a contact that has let go, and its corrections tiny.
    So only with a `fresh` one does a tiny correction count without being seen to contract.
    """
    last = math.nan
    for _ in range(ITERATIONS):
        size = _correct(run, step, lus, pivots, changes)
        contraction = size / last
        if size == 0 or (fresh and size < CONVERGED and not contraction < 1):
            return 0.0
        if size == math.inf or contraction >= 1:
            break
        if contraction / (1 - contraction) * size < CONVERGED:
            return contraction
        last = size
    return 1.0


@jit
def _write_dense(run: Run, changes: Floats) -> None:
    for k in range(DENSE):
        run.nodes[k] = TIMES[k - 1] if 0 < k <= STAGES else 0.0
        for index in range(len(run.state)):
            run.dense[k, index] = changes[k - 1, index] if 0 < k <= STAGES else 0.0
    to_newton_form(run, STAGES + 1)
    for index in range(len(run.state)):
        run.dense[0, index] = run.state[index]


@jit
def _error(run: Run, step: float, lu: Complex, pivots: Pivots, change: Floats) -> float:
    """Of the polynomial, from how far it fails the equations at the start and between two stages.

    Through (λ/h − J)⁻¹ a defect gives the error of slow and of stiff states alike. At the start
    alone it would miss a stiff state that follows an input, which is right only at the stages.
    """
    size, slopes, worst = len(run.state), run.slopes, 0.0
    state, rates = np.empty(len(slopes)), np.empty(size)
    defects = np.zeros(size, np.complex128)
    for fraction in (0.0, (TIMES[1] + TIMES[2]) / 2):
        for first in range(0, size, LANES):
            value, slope = polynomial(run, fraction, first)
            set_lanes(state, first, value)
            set_lanes(slopes, first, slope)
        derivatives(run, run.progress[0].time + fraction * step, state, rates)
        for index in range(size):
            defects[index] = rates[index] - slopes[index] / step
        _solve(run, lu, pivots, defects)
        for index in range(size):
            worst = max(worst, _in_tolerances(run, index, defects[index].real, change[index]))
    return worst


@jit
def _predict(run: Run, step: float, origin: float, length: float, changes: Floats) -> None:
    """From the polynomial of the last try, which began at `origin`; with no `length`, from none."""
    for stage in range(STAGES):
        for first in range(0, len(run.state) if length else 0, LANES):
            fraction = (run.progress[0].time + TIMES[stage] * step - origin) / length
            set_lanes(changes[stage], first, polynomial(run, fraction, first)[0])
        for index in range(len(run.state)):
            changes[stage, index] = changes[stage, index] - run.state[index] if length else 0.0


@entry
def advance(run: Run) -> int:
    """Step until the next stop, or until `accept_step` has something to say."""
    progress, size, systems = run.progress[0], len(run.state), len(EIGENVALUES)
    jacobian, changes = np.empty((size, size)), np.empty((STAGES, run.dense.shape[1]))
    lus = np.empty((systems, size, size), np.complex128)
    pivots = np.empty((systems, size), np.int64)
    began, origin, length, factored = progress.time, 0.0, 0.0, 0.0
    outdated, fresh, rejected = True, False, False
    fastest, booked = 0.0, progress.effort
    while True:
        if hands_back(run):
            return Outcome.RETRY.value
        start, (wanted, end) = progress.time, next_step(run)
        step = end - start
        if step <= 0:
            return Outcome.STEP_TOO_SMALL.value
        if outdated:
            if not find_jacobian(run, start, run.state, jacobian):
                return Outcome.NON_FINITE.value
            outdated, fresh, factored, fastest = False, True, 0.0, fastest_rate(run)
        if abs(step - factored) > 1e-6 * step:
            for k in range(systems):
                _factor(run, jacobian, EIGENVALUES[k] * (1 / step), lus[k], pivots[k])
            factored = step
        _predict(run, step, origin, length, changes)
        contraction = _converge(run, step, lus, pivots, changes, fresh)
        if contraction >= 1:
            outdated, rejected, length = not fresh, fresh, 0.0
            progress.step = step / 3 if fresh else wanted
            continue
        _write_dense(run, changes)
        origin, length = start, step
        error = _error(run, step, lus[0], pivots[0], changes[STAGES - 1])
        factor = 0.85 * max(error, 1e-30) ** (-1 / (STAGES + 1))
        factor = min(max(factor, 0.1), 1.0 if rejected else 6.0)
        rejected = error > 1
        if rejected:
            progress.step = step * factor
            continue
        outdated, fresh = contraction > SLOW, False
        progress.step = step if 1 <= factor < 1.3 and not outdated else step * factor
        if step < 0.9 * wanted:  # cut short by the stop, it says little about the next step
            progress.step = max(progress.step, wanted)
        outcome = accept_step(run, start, end)
        book_step(run, fastest * (progress.time - start), progress.effort - booked)
        booked = progress.effort
        # The polynomial's first slope is only near the true one, and may undo an event at once.
        if outcome == Outcome.EVENT and progress.time - began < 0.01 * step:
            progress.step = step / 10
        if outcome != Outcome.GOING:
            return outcome
