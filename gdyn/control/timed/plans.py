"""Which timing a shift has."""

from collections.abc import Callable

from gdyn.control.selection import Selection
from gdyn.control.timing import Number, Timing
from gdyn.system.expression import Expr, pick


class Plans:
    """A timing for each source of shifts, and for each of its pairs that has values of its own."""

    def __init__(self, selection: Selection) -> None:
        gearbox, self.conditions = selection.gearbox, selection.conditions
        sources, pairs = gearbox.sources, list(gearbox.pairs)
        self.timings = [gearbox.timing_of(source) for source in sources]
        self.index: Expr = selection.source
        if pairs:
            table = []
            for number, source in enumerate(sources):
                table.append(number)
                for pair in pairs:
                    table.append(len(self.timings) if source.makes(pair) else number)
                    self.timings += [gearbox.timing_of(source, pair)] * source.makes(pair)
            numbers = {pair: number for number, pair in enumerate(pairs, 1)}
            own = selection.box.of_pair(
                lambda old, new: numbers.get(f"{old}-{new}", 0), selection.previous, selection.gear
            )
            self.index = pick(table, selection.source * (len(pairs) + 1) + own)

    def number(self, read: Callable[[Timing], Number]) -> Expr:
        return self.conditions.of_plan([read(timing) for timing in self.timings], self.index)
