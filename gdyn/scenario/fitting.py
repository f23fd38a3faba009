"""The `fit` section. What may use a free parameter stays as typed until the log is read."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from gdyn.errors import refusal
from gdyn.scenario.studies import Seed
from gdyn.values.measures import NUMBER, TIME
from gdyn.values.model import Count, Duration, Model, Name


class LogFile(Model):
    """A table, and how to read it. The keys are those of [any table](tables.md#keys)."""

    file: Any = None
    """Found beside the scenario. It may be a list. `--log` takes its place."""
    time: Name | None = None
    """The time column, if it is not found."""
    time_unit: str | None = None
    """If that column has none."""
    sheet: Name | None = None
    """Of a workbook."""
    encoding: str | None = None
    """Such as `cp1250`."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, if it is in doubt."""
    missing: Name | None = None
    """What marks a sample that was not taken."""
    lines: Any = None
    """The first line to read, or `[first, last]`."""

    @property
    def files(self) -> list[Any]:
        return self.file if isinstance(self.file, list) else [self.file] * (self.file is not None)

    def check(self) -> None:
        if not all(isinstance(file, str | Path) for file in self.files):
            raise refusal("must name a file.", "file")


class LogColumn(Model):
    """The true value at time t is scale·column(t + delay) + offset. Each of these may be free."""

    unit: str | None = None
    """If its heading has none."""
    scale: Any = None
    """It may have a unit, such as `32.13 rpm/mph`."""
    offset: Any = None
    """With the unit of the true value."""
    delay: Any = None
    """How late the log shows it. It is negative for a command that acts after it is logged."""
    smooth: Duration = 0.0
    """Where it drives the model, it is averaged over so long, as a coarse road speed needs."""
    weight: Annotated[float, NUMBER.within(0)] = 1.0
    """Where it is compared, a factor on its errors. At 0 it is only shown."""
    names: dict[Any, Any] | None = None
    """For gears: what the log's codes mean, such as `{0: N, 15: "-"}`."""


class LogShifts(Model):
    """Finds the shifts in the log, and makes a window of each."""

    input: Name
    """The column of the gearbox's input speed. It is compared, too."""
    output: Name
    """The column of its output speed, or of the road speed with a `scale` to that."""
    gear: Name | None = None
    """The column of the gear. Without one, the ratio of the speeds tells it."""
    only: tuple[Name, ...] = ()
    """Such as `[1-2, 2-3]`. Windows with none of these are predicted, but not fitted."""
    before: Annotated[float, TIME.positive().doubting(19, "ms")] = 0.6
    """A window begins so long before the shift is ordered."""
    after: Annotated[float, TIME.within(0.1).doubting(19, "ms")] = 0.6
    """It ends so long after the inertia phase."""
    lead: Annotated[float, TIME.within(0).doubting(19, "ms")] = 0.7
    """Without `gear`: a shift is taken to be ordered so long before its inertia phase."""


def _log_file(given: object) -> object:
    return {"file": given} if isinstance(given, str | Path | list) else given


def _span(given: object) -> object:
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise refusal("a window is two times of the log, such as [10 s, 40 s].")
    return given


class Fit(Model):
    """How a log drives the model, what is compared with it, and what is free."""

    log: Annotated[LogFile, BeforeValidator(_log_file)] = LogFile.model_construct()
    """A file's name, or these keys."""
    columns: dict[Name, LogColumn] = {}  # noqa: RUF012
    """Units and corrections, by a column's name."""
    drive: dict[str, Name] = {}  # noqa: RUF012
    """For a path, the column that takes its place. A plain number has it at each window's start."""
    set: dict[str, Any] = {}  # noqa: RUF012
    """Other changes that hold only while the log drives the model, as with `--set`."""
    compare: dict[Name, str] = {}  # noqa: RUF012
    """For a column, the signal that should follow it, such as `input/speed`."""
    vary: dict[str, Any] = {}  # noqa: RUF012
    """For each free parameter or path, its bounds as `FROM:TO`. It starts from its own value."""
    shifts: LogShifts | None = None
    """Makes a window of each shift."""
    windows: tuple[Annotated[tuple[Any, ...], BeforeValidator(_span)], ...] = ()
    """Instead: the log's times, such as `[[10 s, 40 s]]`. By default the whole log is one."""
    starts: Annotated[Count, Field(le=100)] = 3
    """From how many sets of values the search sets out."""
    folds: Annotated[int, Field(ge=0, le=100)] = 4
    """Into how many parts cross-validation divides the log. 0 leaves it out."""
    seed: Seed = 0
    """The same seed gives the same search."""

    alternatives = (({"shifts"}, {"windows"}),)

    def check(self) -> None:
        if self.folds == 1:
            raise refusal("cross-validation needs at least 2 parts, or 0 for none.", "folds")
