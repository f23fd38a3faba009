"""Where parts went beyond what they are made for, or have data for."""

from collections.abc import Iterator

from gdyn.analysis.history import History
from gdyn.solver.trace import Trace
from gdyn.values.display import show


def findings(history: History, trace: Trace) -> Iterator[str]:
    for limit in history.declared.limits:
        path = f"{limit.owner}/{limit.name}"
        if spells := [(start, end) for start, end in history.spells(path, 1) if end > start]:
            seconds, peak = sum(end - start for start, end in spells), ""
            if limit.value is not None:
                peak = f", with up to {show(trace.peak(path), limit.unit)}"
            when = f"for {seconds:.3g} s, first at {spells[0][0]:.3f} s"
            yield f"{limit.owner} {limit.words} {when}{peak}."
