"""Why a run cannot go on, in the names of its parts."""

from collections.abc import Iterable

import numpy as np

from gdyn import limits
from gdyn.errors import GdynError
from gdyn.solver.kernel import Kernel
from gdyn.solver.legs import BURST
from gdyn.solver.run import FREE, GUARDS_PER_ROW, Outcome
from gdyn.system.expression import ancestry
from gdyn.system.phases import RUSH
from gdyn.system.primitives import key_path

INTERRUPTED = "it was interrupted."
STIFF_HINT = (
    "Try method auto or compiled, or look for a tiny inertia on a stiff spring or a strong damper."
)
SWITCH_HINT = "A comparison that undoes itself needs a lag, or two phases with a gap between them."
LOOP_HINT = "Leave a gap between the conditions, or add a least time such as elapsed > 10 ms."


def explain(kernel: Kernel, outcome: Outcome) -> str:
    declared, work = kernel.system.declared, kernel.work
    if isinstance(kernel.error, KeyboardInterrupt):
        return INTERRUPTED
    if kernel.error:
        names = _list(_not_finite(kernel)) if kernel.progress["non_finite"] else "a controller"
        if isinstance(kernel.error, GdynError):
            return f"{names} failed: {kernel.error}"
        return f"the Python function of {names} raised {kernel.error!r}."
    if outcome == Outcome.NON_FINITE or (
        outcome == Outcome.STEP_TOO_SMALL and kernel.progress["non_finite"]
    ):
        return f"values are no longer finite in {_list(_not_finite(kernel) or _fastest(kernel))}."
    if outcome == Outcome.STEP_TOO_SMALL:
        return f"the step shrank to nothing, as {_list(_fastest(kernel))} changes without bound."
    if outcome == Outcome.STIFF:
        names = _list(_fastest(kernel))
        return f"the model is too stiff for an explicit method around {names}. {STIFF_HINT}"
    if outcome == Outcome.CHATTER:
        return _chatter(kernel)
    culprit = int(kernel.progress["culprit"])
    if outcome == Outcome.CONTRADICTION:
        struck = [f.owner for f in declared.frictions if kernel.system.registers[f.slip] == culprit]
        imposed = [f.owner for f in declared.frictions if f.imposed]
        return f"{_list(struck + imposed)} demand speeds that contradict each other."
    if outcome == Outcome.NO_MODE:
        rows = zip(declared.frictions, work.rows, strict=True)
        names = _list(f.owner for f, row in rows if row["status"] != FREE)
        return f"no consistent way to hold or slide was found for {names}."
    switching = f"{_list(_users(kernel, [culprit]))} switches back and forth without time passing."
    return _looping(kernel) or f"{switching} {SWITCH_HINT}"


def _chatter(kernel: Kernel) -> str:
    progress, fired = kernel.progress, np.flatnonzero(kernel.work.firings > BURST / 20)
    frictions = kernel.system.declared.frictions
    first_flag = GUARDS_PER_ROW * len(frictions)
    names = [frictions[guard // GUARDS_PER_ROW].owner for guard in fired if guard < first_flag]
    flags = kernel.system.arrays.flags[fired[fired >= first_flag] - first_flag]
    span, events = progress["time"] - progress["burst_began"], int(progress["events"])
    limit = f", and the run is over the limit of {limits.EVENTS} events" * (events > limits.EVENTS)
    who = _list(names + _users(kernel, flags.tolist()))
    chattered = f"{who} chattered, with {BURST} events in {span:.2g} s{limit}."
    return _looping(kernel) or chattered + f" {SWITCH_HINT}" * bool(len(flags))


def too_many_steps(kernel: Kernel) -> str:
    names = _list(_fastest(kernel))
    return f"it is over the limit of {limits.STEPS} steps; {names} changes fastest. {STIFF_HINT}"


def crawling(kernel: Kernel, span: float) -> str:
    return (
        f"the steps shrank to {span / len(kernel.work.trace):.1g} s around "
        f"{_list(_fastest(kernel))}, so it would not end within {limits.STEPS} steps. "
        "A torque law that jumps, such as sign(speed), chatters like this: use a brake instead."
    )


def _list(names: Iterable[str]) -> str:
    plain = [name.removeprefix("/state_machines").lstrip("/") for name in dict.fromkeys(names)]
    return ", ".join(plain[:12]) or "the model"


def _not_finite(kernel: Kernel) -> list[str]:
    system, values = kernel.system, kernel.work.suspect
    declared = system.declared
    suspects = [(law.owner, law.torque) for law in declared.laws]
    states = [(declared.owners[state], rate) for state, rate in declared.rates.items()]
    for group in (suspects, states):
        if names := [who for who, node in group if not np.isfinite(values[system.registers[node]])]:
            return names
    return []


def _fastest(kernel: Kernel) -> list[str]:
    """The shaft with the largest acceleration, and the parts that apply torque to it."""
    declared = kernel.system.declared
    if not declared.shafts:
        return []
    rates = np.nan_to_num(abs(kernel.work.values[kernel.system.arrays.accelerations]), nan=np.inf)
    shaft = int(np.argmax(rates))
    parts = _list(law.owner for law in declared.laws if shaft in dict(law.row))
    return [f"shaft {list(declared.shafts)[shaft]} (with {parts})"]


def _users(kernel: Kernel, registers: list[int]) -> list[str]:
    """The parts whose formulas read one of the registers."""
    declared, numbers = kernel.system.declared, kernel.system.registers
    formulas = [(law.owner, law.torque) for law in declared.laws]
    formulas += [(f.owner, node) for f in declared.frictions for node in (f.active, f.upper)]
    formulas += [(declared.owners[variable], new) for variable, new in declared.updates.items()]
    read = {node for node, number in numbers.items() if number in registers}
    return [owner for owner, formula in formulas if read & {formula, *ancestry(formula)}]


def _looping(kernel: Kernel) -> str:
    """The state machines that go round and round, with their phases."""
    found, values, registers = [], kernel.work.values, kernel.system.registers
    for phases in kernel.system.declared.machines.values():
        if phases.rush in registers and values[registers[phases.rush]] >= RUSH:
            loop = " → ".join(phases.loop(float(values[registers[phases.trail]])))
            found.append(
                f"{key_path(phases.owner)[-1]} switches for ever without time passing: {loop}."
            )
    return " ".join([*found, LOOP_HINT]) if found else ""
