"""What parts account for over a run: energy, what they consume, and limits that they pass."""

from collections import defaultdict
from collections.abc import Mapping

from gdyn.system.expression import Expr, Variable, total
from gdyn.system.logic import Logic
from gdyn.system.primitives import Limit, Output

OFF_TRACE_TIME = "time_off_trace"
SHORTEST = 1.0  # m: over less, there is no consumption per distance


class Accounts(Logic):
    def __init__(self, moving: bool) -> None:
        super().__init__(moving)
        self.supplied: list[Variable] = []
        self.dissipated: list[Variable] = []
        self.stored: list[Expr] = []
        self.totals: dict[str, Output] = {}  # each is a metric of a sweep, by its last value
        self.consumed: dict[str, list[Expr]] = defaultdict(list)  # fuel and electricity
        self.limits: list[Limit] = []

    def integral(self, name: str, rate: Expr, unit: str, scale: float = 1.0) -> Variable:
        """An output that grows at a rate from zero."""
        state = self.state(scale=scale)
        self.rate(state, rate)
        self.output(name, state, unit)
        return state

    def supply(self, power: Expr) -> Variable:
        work = self.work(power)
        self.supplied.append(work)
        return work

    def work(self, power: Expr) -> Variable:
        """At a shaft. Unless it is also supplied, it is made from what some part draws."""
        work = self.integral("work", power, "J")
        self.output("power", power, "W")
        return work

    def draw(self, power: Expr) -> Variable:
        """What comes into the balance from a tank, a battery or the mains."""
        self.supplied.append(self.integral("energy_drawn", power, "J"))
        self.output("power_drawn", power, "W")
        return self.supplied[-1]

    def dissipate(self, power: Expr, name: str = "loss_energy") -> Variable:
        self.dissipated.append(self.integral(name, power, "J"))
        self.output("loss_power", power, "W")
        return self.dissipated[-1]

    def dissipate_by_cause(self, powers: Mapping[str, Expr]) -> None:
        """As `dissipate`, with each cause's part of the energy as the output `lost_to_CAUSE`."""
        heats = [self.integral(f"lost_to_{cause}", power, "J") for cause, power in powers.items()]
        self.dissipated += heats
        self.output("loss_energy", total(heats), "J")
        self.output("loss_power", total(list(powers.values())), "W")

    def store(self, energy: Expr) -> None:
        self.stored.append(energy)

    def limit(
        self, name: str, excess: Expr, words: str, value: Expr | None = None, unit: str = ""
    ) -> None:
        """Its ends are events, so no sampling can hide it."""
        self.limits.append(Limit(self.owner, name, excess, words, value, unit))
        self.log(name, beyond := excess > 0)
        self.time_while(f"time_{name}_{self.owner}", beyond)
        if value is not None:
            self.trace(name, value)

    def time_while(self, metric: str, condition: Expr) -> None:
        seconds = self.state()
        self.rate(seconds, condition)
        self.totals[metric] = Output(seconds, "s")
