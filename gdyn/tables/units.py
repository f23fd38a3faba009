"""A column's unit, from all that its header and its user say of it."""

import math
import re

import numpy as np

from gdyn.errors import ScenarioError, refusal
from gdyn.tables.headings import units_in
from gdyn.tables.table import Column, Kind, Mention, Sureness, Table
from gdyn.tables.unit_words import NO_UNIT, symbol
from gdyn.values.arithmetic import Quantity
from gdyn.values.measures import TIME, Measure
from gdyn.values.reading import warn
from gdyn.values.units import is_unit, read_unit


def conversion(unit: str, measure: Measure) -> tuple[float, float]:
    """SI = first + second·number. A ValueError completes a sentence that begins with the unit."""
    if not unit:
        return 0.0, 1.0
    known = read_unit(unit)
    zero = measure.convert(Quantity(0.0, known.dimension, known.zero, unit))
    return zero, measure.convert(Quantity(known.factor, known.dimension, 0.0, unit))


def fits(unit: str, measure: Measure) -> bool:
    try:
        conversion(unit, measure)
    except ValueError:
        return False
    return bool(unit)


def stated_unit(column: Column) -> str:
    """The known unit that the header surely gives, whatever the column is wanted for."""
    sure = [m for m in column.units if m.sureness > Sureness.POSSIBLE and is_unit(m.unit)]
    return max(sure, key=lambda mention: mention.sureness).unit if sure else ""


def _same(first: str, second: str) -> bool:
    a, b = read_unit(first), read_unit(second)
    return a.dimension.fits(b.dimension) and math.isclose(a.factor, b.factor) and a.zero == b.zero


def unit_of(table: Table, column: Column, measure: Measure | None, given: str = "") -> str:
    """Empty if it has none. Without a `measure`, any unit will do.

    `given` is the user's: it stands in for a unit that is absent or not known, and must agree with
    one that is known.
    """
    sure = [mention for mention in column.units if mention.sureness > Sureness.POSSIBLE]
    sure += _in_cells(table, column)
    known = [m for m in sure if is_unit(m.unit) and not _is_raw(m.unit, measure)]
    named = "" if given in NO_UNIT else symbol(given) or given
    if named:
        _require_fit(table, column, Mention(named, Sureness.STATED, table.header_line), measure)
    # A bracket or a last word that is a unit of another kind is a label, if there is a better one.
    wanted = [m for m in known if measure is None or fits(m.unit, measure)]
    binding = [m for m in known if m in wanted or m.sureness is Sureness.STATED]
    for mention in binding:
        if named and not _same(mention.unit, named):
            cause = f'"{mention.unit}" is not the {given} that the key units names.'
            raise table.fault(column, cause, mention.line)
        if not _same(mention.unit, binding[0].unit):
            cause = f'its units disagree: "{binding[0].unit}" and "{mention.unit}".'
            raise table.fault(column, cause, binding[0].line)
    if named or (given and not known):
        return named
    for mention in [m for m in sure if m.sureness is Sureness.STATED][:1] or wanted[:1] or sure[:1]:
        return _require_fit(table, column, mention, measure)
    possible = [m.unit for m in column.units if measure and fits(m.unit, measure)]
    if not possible and measure:
        _doubt_preamble(table, column, measure)
        _doubt_heading(table, column, measure)
    return next(iter(possible), "")


def _is_raw(unit: str, measure: Measure | None) -> bool:
    """Volts on a torque are a sensor's output, or a label."""
    return bool(measure and read_unit(unit).dimension.current and not measure.dimension.current)


def _in_cells(table: Table, column: Column) -> list[Mention]:
    """Not so a per cent sign, which may stand in some cells and not in others."""
    if column not in table.columns or column.kind is not Kind.NUMBER:
        return []
    cells = table.cells(column)
    rows = np.flatnonzero((cells.codes > 0) & ~cells.texts)
    codes, firsts = np.unique(cells.codes[rows], return_index=True)
    units = zip([cells.notes[code].lstrip(".,") for code in codes], rows[firsts], strict=True)
    return [Mention(u, Sureness.STATED, int(cells.lines[at])) for u, at in units if u.strip("%")]


def _require_fit(table: Table, column: Column, mention: Mention, measure: Measure | None) -> str:
    try:
        conversion(mention.unit, measure) if measure else read_unit(mention.unit)
    except ScenarioError as error:
        cause = f"{error} The key units can give its unit."
        raise table.fault(column, cause, mention.line) from None
    except ValueError as error:
        hint = " A scale with a unit converts it." if mention.unit in ("%", "pct") else ""
        hint = "" if measure and measure.instead else hint
        if _is_raw(mention.unit, measure):
            hint = " The key units can give its unit."
        raise table.fault(column, f'"{mention.unit}" {error}{hint}', mention.line) from None
    return mention.unit


def _doubt_preamble(table: Table, column: Column, measure: Measure) -> None:
    for line, text in table.preamble:
        for unit in (*units_in(text), *map(symbol, re.findall(r"\bin (\w{3,})", text))):
            if measure.unit and fits(unit, measure) and conversion(unit, measure) != (0.0, 1.0):
                message = (
                    f'column "{column.name}" has no unit, which means {measure.unit}, but this '
                    f"line speaks of {unit}. Give its unit with the key units."
                )
                if line > table.header_line > 0:
                    raise refusal(message, place=table.place(line))
                return warn(message, table.place(line))
    return None


def _doubt_heading(table: Table, column: Column, measure: Measure) -> None:
    """Such as time_10ms, which may be its unit or only its sampling."""
    for unit in map(symbol, re.findall(r"(?<![^ _])1?0+ ?([^\W\d_]{2,})$", column.title)):
        if measure.dimension == TIME.dimension and fits(unit, measure):
            message = (
                f'column "{column.name}" is read as s. If not, give its unit with the key units.'
            )
            warn(message, table.header)
