"""The stepper that hands the integration between two events to `scipy.integrate.solve_ivp`.

Its own event search looks only at the ends of a step, and would miss a slip that reverses and
recovers inside one. So each step's dense output goes to the kernel instead, which ends the call.
"""

import threading
from contextlib import nullcontext
from functools import cache
from typing import Any

import numba
import numpy as np
import scipy.integrate

from gdyn.solver.evaluate import derivatives, find_jacobian
from gdyn.solver.jit import direct, entry
from gdyn.solver.machine import copy
from gdyn.solver.run import DENSE, Outcome, Run, RunHandle, Work
from gdyn.solver.steps import accept_step, to_newton_form
from gdyn.system.kinematics import Floats

EXPLICIT = ("DOP853", "RK45", "RK23")
IMPLICIT = ("Radau", "BDF", "LSODA")
NODES = (1 - np.cos(np.linspace(0, np.pi, DENSE))) / 2  # Chebyshev's, from 0 to 1
NON_FINITE_TRIALS = 200  # a trial step may overflow; so many mean that the model does
FIRST_LSODA_STEP = 1e-9  # s
_ONE_LSODA = threading.RLock()  # before SciPy 1.17, all its solvers share their memory


@entry
def rates(run: Run, time: float, state: Floats) -> Floats:
    result = np.zeros(len(state))
    if not derivatives(run, time, state, result) and run.progress[0].non_finite > NON_FINITE_TRIALS:
        raise FloatingPointError
    return result


@entry
def jacobian(run: Run, time: float, state: Floats) -> Floats:
    result = np.zeros((len(state), len(state)))
    if not find_jacobian(run, time, state, result):
        raise FloatingPointError
    return result


@entry
def accept_values(run: Run, start: float, end: float) -> int:
    """The step whose states at NODES were left in `run.dense`."""
    copy(NODES, run.nodes)
    to_newton_form(run, DENSE)
    return accept_step(run, start, end)


@cache
def _reporting(method: str) -> Any:
    """The SciPy solver, stopping when `report` says so."""

    class Reporting(getattr(scipy.integrate, method)):  # type: ignore[misc]
        status: str

        def __init__(self, *arguments: Any, report: Any, **options: Any) -> None:
            super().__init__(*arguments, **options)
            self.report = report

        def step(self) -> Any:
            message = super().step()
            if self.status != "failed" and self.report(self):
                self.status = "finished"
            return message

    return Reporting


@cache
def _kernel(implicit: bool) -> tuple[Any, Any, Any]:
    point = RunHandle.type, numba.float64, numba.float64[::1]
    accept = direct(accept_values, RunHandle.type, numba.float64, numba.float64)
    return direct(rates, *point), accept, direct(jacobian, *point) if implicit else None


def advance(run: Run, work: Work, method: str) -> int:
    """Integrate until the next stop, or until `accept_step` has something to say."""
    derivative, accept, slopes = _kernel(method in IMPLICIT)
    progress = work.progress[0]
    start, stop = float(progress["time"]), float(progress["stop"])
    outcome = int(Outcome.GOING)

    def report(solver: Any) -> bool:
        nonlocal outcome
        step = solver.t - solver.t_old
        if not step > 0:
            return True
        work.dense[:, : solver.n] = solver.dense_output()(solver.t_old + step * NODES).T
        # A multistep method's polynomial misses the step's start, which could break a guard there.
        work.dense[0, : solver.n] = work.state
        outcome = accept(run, solver.t_old, solver.t)
        if method in EXPLICIT and outcome != Outcome.RETRY:
            progress["step"] = max(solver.h_abs, progress["step"] if solver.t == stop else 0.0)
            solver.h_abs = min(solver.h_abs, progress["ceiling"])
        return bool(outcome != Outcome.GOING)

    options: dict[str, Any] = {"first_step": min(float(progress["step"]), stop - start)}
    if method in IMPLICIT:
        options = {"jac": lambda time, state: slopes(run, time, np.ascontiguousarray(state))}
    if method == "LSODA":  # it judges its own first step by the ends alone, and could miss a pulse
        options["first_step"] = min(stop - start, FIRST_LSODA_STEP * max(1.0, start))
    options["report"] = report
    try:
        with np.errstate(all="ignore"), _ONE_LSODA if method == "LSODA" else nullcontext():
            scipy.integrate.solve_ivp(
                lambda time, state: derivative(run, time, np.ascontiguousarray(state)),
                (start, stop),
                work.state.copy(),
                method=_reporting(method),
                rtol=float(progress["rtol"]),
                atol=work.atol,
                max_step=float(progress["longest_step"]),
                **options,
            )
    except (FloatingPointError, ValueError):
        if not progress["non_finite"]:
            raise
    return outcome if outcome != Outcome.GOING else Outcome.STEP_TOO_SMALL
