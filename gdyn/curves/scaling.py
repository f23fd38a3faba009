"""The keys `scale` and `offset`: a value is scale·column + offset."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from gdyn.curves.source import Source
from gdyn.errors import refusal
from gdyn.tables.table import Column, Floats
from gdyn.tables.units import conversion
from gdyn.values.measures import NUMBER, Measure
from gdyn.values.reading import current, warn
from gdyn.values.text import place_of
from gdyn.values.units import Dimension


class Scaling(NamedTuple):
    measure: Measure  # of the column
    scale: float
    offset: float
    keys: Mapping[str, Any]  # as given
    converts: bool = False  # the scale turns one unit into another, such as rpm/mph

    @staticmethod
    def of(given: Mapping[str, Any], wanted: Measure) -> "Scaling":
        keys = {key: given[key] for key in ("scale", "offset") if key in given}
        # The range holds for the result, once it is scaled and rid of noise.
        free = replace(wanted, low=NUMBER.low, high=NUMBER.high, above_low=False)
        if not keys:
            typed = "points" in given and "source" not in given
            return Scaling(wanted if typed else free, 1.0, 0.0, keys)
        free = free.doubting(math.inf, wanted.usual_unit)
        offset = replace(free, on_scale=False).read(keys.get("offset", 0.0))
        scale = current().quantity(keys.get("scale", 1.0))
        if scale.dimension in (None, Dimension()):
            return Scaling(free, scale.value, offset, keys)
        if scale.dimension.fits(wanted.dimension):
            plain = replace(NUMBER, name=f"a plain number, which a scale in {scale.unit} needs")
            return Scaling(plain, free.read(keys["scale"]), offset, keys)
        if scale.dimension.cycle:
            raise refusal("write this scale without Hz.", "scale")
        name = f'what the scale "{keys["scale"]}" turns into {wanted.name}'
        measure = Measure(
            name, "the unit that it divides by", wanted.dimension.times(scale.dimension, -1)
        )
        return Scaling(measure, scale.value, offset, keys, converts=True)

    @property
    def written(self) -> dict[str, float]:
        return {key: getattr(self, key) for key in self.keys}

    def __call__(self, values: Floats) -> Floats:
        return self.scale * values + self.offset if self.keys else values

    def column(self, source: Source, column: Column, given: str) -> tuple[Floats, str]:
        """In SI but not yet scaled, and the unit that it was read in."""
        values, unit = source.si(column, self.measure, given)
        if self.converts and not unit:
            cause = "it has no unit for the scale to convert. Give one with the key units."
            raise source.table.fault(column, cause)
        offset = self.keys.get("offset")
        bare = self.offset and current().quantity(offset).dimension is None
        if bare and not self.converts and conversion(unit, self.measure)[1] != 1:
            read = f"{self.offset:g} {self.measure.unit or '(not per cent)'}"
            hint = f'If you mean the column\'s unit, write "{self.offset:g} {unit}".'
            warn(f"a bare offset is read as {read}. {hint}", place_of(offset))
        return values, unit
