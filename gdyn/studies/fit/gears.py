"""A log's shifts in the terms of a model's gearbox."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gdyn.analysis.logs.log import Log
from gdyn.analysis.logs.ratios import Speeds, named_ratios, unnamed_ratios
from gdyn.analysis.logs.shifts import find_shifts, require_shifts
from gdyn.control.gearbox import gear_named
from gdyn.control.layout import Layout
from gdyn.errors import refusal, suggestion
from gdyn.scenario.fitting import LogShifts
from gdyn.studies.fit.free import Free
from gdyn.studies.fit.windows import Span, assumed_orders, off_gear, shift_spans
from gdyn.system.builder import Builder
from gdyn.system.inputs import OWN
from gdyn.tables.units import fits
from gdyn.values.functions import Steps
from gdyn.values.measures import ANGULAR_SPEED, SPEED
from gdyn.values.text import place_of

OFF = 0.05  # by which the log's ratios may differ from the model's


class Shifting:
    def __init__(
        self,
        settings: LogShifts,
        layout: Layout | None,
        log: Log,
        free: Free,
        gear_keys: Mapping[str, Any] | None,
    ) -> None:
        if layout is None:
            raise refusal('shifts need a model with a "gearbox" section.', "fit", "shifts")
        self.settings, self._elements = settings, layout.gearbox.elements
        self.input_signal = f"shafts/{layout.gearbox.input}/speed"
        if (
            fits(log.unit(settings.output, None), SPEED)
            and log.column(settings.output).scale is None
        ):
            raise refusal(
                f'"{settings.output}" is a road speed. Under fit.columns, give it the scale to the '
                "output shaft's speed, such as 25 rpm/(km/h).",
                *("fit", "shifts", "output"),
            )
        self.columns = [log.read(name, ANGULAR_SPEED) for name in (settings.input, settings.output)]
        self._speeds = Speeds.of(*(c.corrected(free.context(free.start)) for c in self.columns))
        self.delays = [free.delays(column.keys.get("delay", 0.0)) for column in self.columns]
        known = list(layout.gearbox.gears)
        pairs = [f"{old}-{new}" for old in known for new in known if old != new]
        for number, pair in enumerate(settings.only):
            if pair not in pairs:
                message = f'there is no pair of gears "{pair}". {suggestion(pair, pairs)}'
                raise refusal(message, "fit", "shifts", "only", number)
        keys = log.keys(settings.gear) if settings.gear else gear_keys
        self._gears = known_gears(log.gears(keys), known) if keys else None
        own = {g: ratio for g in known if 0 < abs(ratio := layout.ratio(g)) < math.inf}
        loose = any(free.moves(column.keys.get("scale")) for column in self.columns)
        factor = self._factor(own, loose)
        self._ratios = {gear: factor * ratio for gear, ratio in own.items()}
        found = find_shifts(self._speeds, self._ratios, self._gears)
        self.shifts = require_shifts(found, keys and keys["column"], log.path)

    def _factor(self, own: Mapping[str, float], loose: bool) -> float:
        """The log's ratios over the model's. Only a scale that is still to be found may be off."""
        if self._gears:
            seen = named_ratios(self._speeds, self._gears)
            pairs = [(ratio, gear) for gear, ratio in seen.items() if gear in own]
        else:
            seen = unnamed_ratios(self._speeds)
            pairs = [(r, min(own, key=lambda g: abs(r / own[g] - 1))) for r in seen.values() if own]
        factors = sorted(abs(ratio / own[gear]) for ratio, gear in pairs) or [1.0]
        factor = factors[len(factors) // 2] if loose and self._gears else 1.0
        wrong = [(r, gear) for r, gear in pairs if abs(abs(r / own[gear]) / factor - 1) > OFF]
        if 2 * len(wrong) > len(pairs):
            (ratio, gear), (input, output) = wrong[0], self.columns
            which = f"in gear {gear}" if self._gears else f"for a while. The nearest gear is {gear}"
            raise refusal(
                f'"{input.name}" over "{output.name}" is {ratio:.4g} {which}, where the model has '
                f"{own[gear]:.4g}. Check their units and scale, and the gears.",
                "fit",
                "shifts",
            )
        return factor

    def doubts(self, system: Builder) -> list[str]:
        if self._gears or all(
            system.inputs[name, "command"].set_by == OWN
            for name in self._elements
            if (name, "command") in system.inputs
        ):
            return []
        return [
            f"Without a gear channel, each shift is taken to be ordered {self.settings.lead:g} s "
            "before its measured speed change. So the errors do not show whether the model's "
            'timing is right, and fitted times depend on that "lead".'
        ]

    def spans(self) -> list[Span]:
        shown = [shift for shift in self.shifts if not shift.reason]
        return shift_spans(shown, self.settings, self.delays[0])

    def orders(self, span: Span) -> Steps:
        return self._gears or assumed_orders(span, self.settings.lead)

    def unsettled(self, span: Span) -> str:
        return off_gear(span, self._speeds, self._ratios, self.orders(span))


def known_gears(gears: Steps, known: list[str]) -> Steps:
    names = []
    for time, name in zip(gears.x, gears.names, strict=True):
        if (gear := gear_named(name, known)) is None:
            raise refusal(
                f'the model has no gear "{name}", which the log has at {time:g} s. Say which of '
                f"{', '.join(known)} it is with names: {{{name}: GEAR}} for its column under "
                'fit.columns, or pass over it with "-".',
                place=place_of(name),
            )
        names.append(gear)
    return replace(gears, names=tuple(names))
