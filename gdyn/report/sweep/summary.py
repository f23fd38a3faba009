"""A sweep or a tuning in a few lines."""

import json
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from typing import Any

import numpy as np

from gdyn.analysis.runs import optimal_runs, varies
from gdyn.errors import refusal, suggestion
from gdyn.report.document.table import Field, Table, tabulate
from gdyn.results.sweep import NOT_RUN, SweepResult
from gdyn.system.accounts import OFF_TRACE_TIME

SHOWN = ("duration", "flare", "tie_up", "peak_jerk", "slip_work", "peak_power")
CONSUMED = ("fuel_per_distance", "electricity_per_distance", "fuel", "electricity")
MOST_ROWS = 10
MOST_SPEEDS = 3


def summarized(read: Callable[[Callable[[str], bool]], SweepResult], by: str | None) -> SweepResult:
    """Only what a summary needs of a sweep's file, since the rest may be most of a large one.

    `read` takes a test for the paths to leave out.
    """

    def with_metrics(*more: str) -> SweepResult:
        def leave_out(path: str) -> bool:
            group, _, name = path.partition("/")
            wanted = name in (*SHOWN, *CONSUMED, "shifts", by) or name.startswith(("time_", *more))
            return group == "traces" or bool(group == "metrics" and name and not wanted)

        return read(leave_out)

    result = with_metrics()
    return result if _has_shifts(result) else with_metrics("final_", "dissipated")


def _words(metric: str) -> str:
    return metric.replace("tie_up", "tie-up").replace("_", " ")


def _metrics(result: SweepResult, *first: str) -> list[str]:
    """Those of shifts; without any, what the runs differ in."""
    metrics, usual = result.metrics, list(SHOWN)
    if not _has_shifts(result):
        usual = [name for name in (*SHOWN, "dissipated") if np.any(metrics.get(name, 0.0) > 0)]
        speeds = [name for name in metrics if name.startswith("final_")]
        speeds.sort(key=lambda name: (not varies(metrics[name]), name.startswith("final_speed_")))
        usual += speeds[:MOST_SPEEDS]
    consumed = [name for name in CONSUMED if f"{name}_per_distance" not in metrics]
    named = dict.fromkeys((*first, *consumed, *_beyond_limits(result), *usual))
    return [name for name in named if name in metrics]


def _beyond_limits(result: SweepResult) -> dict[str, int]:
    """How many runs spent time beyond each limit."""
    times = {name: times for name, times in result.metrics.items() if name.startswith("time_")}
    return {name: count for name, each in times.items() if (count := int((each > 0).sum()))}


def _has_shifts(result: SweepResult) -> bool:
    return bool(np.any(result.metrics.get("shifts", 0.0) > 0))


def _runs_table(title: str, result: SweepResult, runs: Any, metrics: list[str]) -> Table:
    paths = {f"parameters/{name}": name for name in result.parameters}
    paths |= {f"metrics/{name}": _words(name) for name in metrics}
    fields = [
        Field(
            path,
            name,
            None if result[path].dtype == object else result.unit(path),
            4 if path[0] == "p" else 3,
        )
        for path, name in paths.items()
    ]
    rows = [{"row": str(run), **{path: result[path][run] for path in paths}} for run in runs]
    return tabulate(title, rows, Field("row", "row"), *fields)


def require_metric(known: Collection[str], wanted: str | None) -> None:
    if wanted and wanted not in known:
        raise refusal(f'there is no metric "{wanted}". {suggestion(wanted, known)}')


def best_runs(result: SweepResult, by: str | None) -> Table:
    """Those with the least of a metric. An unfinished shift or a missed trace comes last."""
    require_metric(result.metrics, by)
    has_jerk = np.isfinite(result.metrics.get("peak_jerk", np.nan)).any()
    usual = next(name for name in _metrics(result) if not name.startswith("time_"))
    metric = by or ("peak_jerk" if has_jerk and usual not in CONSUMED else usual)
    unfinished = np.isnan(result.metrics.get("duration", np.zeros(len(result.errors))))
    order = np.lexsort(
        (result.metrics[metric], unfinished | (result.metrics.get(OFF_TRACE_TIME, 0.0) > 0))
    )
    runs = order[result.errors[order] == ""][:MOST_ROWS]
    return _runs_table(f"Least {_words(metric)}", result, runs, _metrics(result, metric))


def spread(result: SweepResult) -> Table:
    """How each main metric scatters over the runs."""
    names = [name for name in _metrics(result) if not np.isnan(result.metrics[name]).all()]
    measures: dict[str, Any] = {
        "least": np.nanmin,
        "mean": np.nanmean,
        "standard deviation": np.nanstd,
        "most": np.nanmax,
    }
    rows = [
        {"": word, **{n: float(f(result.metrics[n])) for n in names}}
        for word, f in measures.items()
    ]
    fields = (Field(name, _words(name), result.unit(f"metrics/{name}")) for name in names)
    return tabulate("Over all runs", rows, Field("", ""), *fields)


def optimum(result: SweepResult) -> Table:
    goals = [name for name, _ in json.loads(result.attributes["goals"])]
    title = "The best run" if len(goals) == 1 else "From the Pareto front"
    return _runs_table(title, result, optimal_runs(result), _metrics(result, *goals))


def failure_notes(result: SweepResult) -> Iterator[str]:
    if (left := result.errors == NOT_RUN).any():
        yield f"{left.sum()} of {len(left)} runs were not run."
    failed = np.flatnonzero((result.errors != "") & ~left)
    if len(failed):
        reason, _ = Counter(result.errors[failed]).most_common(1)[0]
        row = failed[result.errors[failed] == reason][0]
        yield f"{len(failed)} of {len(result.errors)} runs failed. Row {row}: {reason}"
    if "duration" in result.metrics:
        never = int((np.isnan(result.metrics["duration"]) & (result.metrics["shifts"] > 0)).sum())
        if never:
            yield f"In {never} runs a shift never completed."
    for name, count in _beyond_limits(result).items():
        passed = "missed their speed trace" if name == OFF_TRACE_TIME else "went beyond a limit"
        yield f"{count} of {len(result.errors)} runs {passed}: see {name}."
