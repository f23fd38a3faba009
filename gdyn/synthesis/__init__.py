"""From a list of ratios to planetary gearboxes, by the method of Sharipov and Marinkin."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gdyn.synthesis.outcome import Synthesis


def synthesize(
    ratios: Iterable[float] | str,
    *,
    progress: Callable[[str, float], None] | None = None,
    **options: Any,
) -> "Synthesis":
    """Find and rank the planetary gearboxes with two degrees of freedom that give these ratios.

    The options are those of `gdyn synth`: `stepped`, `compact`, `simple_k`, `stepped_k`,
    `attached_k`, `input_speed`, `fit_speed`, `max_speed`, `simple_efficiency`,
    `two_sun_efficiency`, `two_ring_efficiency`, `teeth`, `planets`, `tolerance`, `time_shares`,
    `weights`, `keep` and `exhaustive`. `progress` is called with a stage and the share done.
    Raises ScenarioError for bad input. If no scheme exists, the result's `advice` says what to do.
    """
    # Imported here, so that only those who synthesize wait for it.
    from gdyn.synthesis.brief import read_brief
    from gdyn.synthesis.outcome import work_out

    return work_out(read_brief({"ratios": ratios, **options}), progress or (lambda *_: None))
