"""The formulas of a scenario. Each may name any signal, so they are linked once all is declared."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from gdyn.errors import ScenarioError, suggestion
from gdyn.system.dimensions import PLAIN, Dimensions
from gdyn.system.expression import FALSE, TRUE, Constant, Expr, Later, Variable, ancestry, made_of
from gdyn.system.logic import Logic
from gdyn.system.lowering import Context, Entry, Lowering
from gdyn.system.primitives import Friction, Law, Output, key_path
from gdyn.system.rates import rate_of
from gdyn.values.arithmetic import Quantity
from gdyn.values.functions import Formula
from gdyn.values.measures import TIME
from gdyn.values.reading import Reading
from gdyn.values.syntax import Node, fault
from gdyn.values.units import read_unit

JUST_AFTER_ZERO = Constant(1e-300)  # so that `time > 0` holds, as it does in the run


class Use(NamedTuple):
    owner: str
    formula: Formula
    context: Context
    value: Later


class Formulas:
    def __init__(self, system: Logic, parameters: Mapping[str, object]) -> None:
        self.system, self._parameters = system, Reading(parameters)
        self._uses: list[Use] = []
        self._rates: list[tuple[Use, Later]] = []
        self._entries: list[Entry] = []
        self._signals: dict[str, dict[str, Output]] | None = None  # by name, and then by path

    def use(self, formula: Formula, context: Context) -> Expr:
        """Until it is linked, as on a rig it never is, it keeps its value at the start."""
        plain = not (context.choices or context.is_test)
        value = Later(Constant((plain and self.at_start(formula, context)) or 0.0), held=not plain)
        owner = context.machine.owner if context.machine else self.system.owner
        self._uses.append(Use(owner, formula, context, value))
        return value

    def rate_of(self, value: Expr) -> Expr:
        self._rates.append((next(u for u in self._uses if u.value is value), Later(FALSE)))
        return self._rates[-1][1]

    def at_start(self, formula: Formula, context: Context = Context()) -> float | None:  # noqa: B008
        """None if that depends on other signals, or if the formula has a fault to report later."""
        value = self._fixed(formula.text, formula.tree, context, JUST_AFTER_ZERO)
        return None if value is None else value / formula.divisor

    def link(self, signals: Mapping[str, Output]) -> None:
        """`signals` are by their paths in a result. A name may leave out the path's group."""
        self._signals = {}
        for path, output in signals.items() if self._uses else ():
            group, _, rest = path.partition("/")
            short = [rest] if group in ("shafts", "components", "state_machines") else []
            for name in (*short, path):
                self._signals.setdefault(name.replace("/", "."), {})[path] = output
        problems = []
        for use in self._uses:
            try:
                with self._blaming(use):
                    use.value.source = self._lowered(use)
            except ScenarioError as error:
                problems += error.problems
        if problems:
            raise ScenarioError(*problems)

    def close(self, laws: list[Law], frictions: list[Friction]) -> None:
        """Refuse what follows from its own effect, and work out the rates that were asked for."""
        if not self._uses:
            return
        needs: dict[str, set[Expr]] = {}
        bounds = [
            (f.owner, node) for f in frictions for node in (f.lower, f.upper, f.active, f.slip)
        ]
        for owner, node in (*((law.owner, law.torque) for law in laws), *bounds):
            needs.setdefault(owner, set()).update(ancestry(node), [node])
        for use in self._uses:
            read = ancestry(use.value)
            served = [owner for owner, nodes in needs.items() if use.value in nodes]
            own = [f.owner for f in frictions if f.torque in read and f.owner in served]
            if use.value in read or own or (served and _is_solved(use.value)):
                part = f'"{(own or served)[0]}"' if served else "its part"
                message = (
                    f"the formula reads what follows from the law of {part} at the same instant. "
                    "Put a state in between, such as lag(..., 10 ms), or a state machine's phase."
                )
                with self._blaming(use):
                    raise fault(use.formula.text, 0, message)
        kept = {entry.kept for entry in self._entries}
        for entry in self._entries:  # what follows from an entry value had none before the start
            if kept & {entry.of, *ancestry(entry.of)}:
                entry.noted_at_start.source = FALSE
        for use, rate in self._rates:
            with self._blaming(use):
                rate.source = self._rate(use)

    def _rate(self, use: Use) -> Expr:
        rates: dict[Expr, Expr] = {self.system.time: TRUE, **self.system.rates}  # type: ignore[dict-item]
        rate = rate_of(use.value, rates.get)
        if rate is None or _is_solved(rate) or self.at_start(use.formula) is None:
            message = "an imposed speed can follow other signals only through lag() or integral()."
            raise fault(use.formula.text, 0, f"{message} An exponent in it must not change.")
        return rate

    @contextmanager
    def _blaming(self, use: Use) -> Iterator[None]:
        self.system.owner, path = use.owner, key_path(use.owner)
        try:
            yield
        except ScenarioError as error:
            problem = error.problems[0]
            raise ScenarioError(
                replace(problem, message=f"{path[-1]}: {problem.message}", path=path)
            ) from None

    def _lowered(self, use: Use) -> Expr:
        (text, tree), context = (use.formula.text, use.formula.tree), use.context
        lowering = Lowering(
            self.system, text, context, lambda n: self._leaf(text, n), self.system.time
        )
        value = lowering.whole(tree)
        self._entries += lowering.entries
        units = Dimensions(
            text,
            lambda n: self._quantity(text, n),
            lambda n: self._fixed(text, n, context, Variable()),
        )
        if use.formula.measure and not context.choices:
            units.require(tree, use.formula.measure)
        else:
            units.of(tree)
        return value / use.formula.divisor

    def _fixed(self, text: str, tree: Node, context: Context, time: Expr) -> float | None:
        """Its value at that time, if no other signal has a say."""

        def leaf(node: Node) -> Output:
            if node.value == ("elapsed",) and context.machine:
                return Output(time, "s")
            known = node.kind != "name" or node.value in _PI
            return self._leaf(text, node) if known else Output(Variable(), "1")

        try:
            value = Lowering(Logic(moving=False), text, Context(), leaf, time).value(tree, TRUE)
        except ScenarioError:
            return None
        return value.value if type(value) is Constant else None

    def _quantity(self, text: str, node: Node) -> Quantity:
        if node.kind == "number":
            return Quantity(*node.value)
        if node.kind == "parameter":
            try:
                return self._parameters.parameter(node.value)
            except ScenarioError as error:
                raise fault(text, node.at, error.problems[0].message) from None
        if node.value in _PI:
            return Quantity(math.pi)
        if len(node.value) == 1:  # any other single word is a time, or the name of a state
            return Quantity(
                math.nan, TIME.dimension if node.value[0] in ("time", "elapsed") else None
            )
        unit = self._leaf(text, node).unit
        return Quantity(math.nan, PLAIN if unit == "1" else read_unit(unit).dimension)

    def _leaf(self, text: str, node: Node) -> Output:
        if node.kind != "name" or node.value in _PI:
            quantity = self._quantity(text, node)
            return Output(Constant(quantity.value + quantity.zero), "")
        name, signals = ".".join(node.value), self._signals or {}
        if name not in signals:
            raise fault(text, node.at, self._unknown(node.value, signals))
        if len(signals[name]) > 1:
            both = " or ".join(path.replace("/", ".") for path in signals[name])
            raise fault(text, node.at, f'"{name}" can mean two things. Write {both}.')
        return next(iter(signals[name].values()))

    def _unknown(self, words: tuple[str, ...], signals: Iterable[str]) -> str:
        parts: dict[str, list[str]] = {}
        for part, _, signal in (name.rpartition(".") for name in signals):
            parts.setdefault(part, []).append(signal)
        part, word = ".".join(words[:-1]), words[-1]
        if part in parts:
            angle = ' A shaft has it with "angle: true".' * (word == "angle")
            return f'"{part}" has no signal "{word}". {suggestion(word, parts[part])}{angle}'
        if part:
            short = [name for name in parts if "." not in name]
            return f'there is no shaft or part "{part}". {suggestion(part, short)}'
        meant = [*(f"${name}" for name in self._parameters.parameters), "time"]
        meant = [f"{word}.{signal}" for signal in parts[word]] if word in parts else meant
        return f'"{word}" is no signal, which is written PART.SIGNAL. {suggestion(word, meant)}'


_PI = ("pi",), ("π",)


def _is_solved(node: Expr) -> bool:
    """Whether it moves with a torque or an acceleration. A comparison of one does not move."""
    pending, seen = [node], set[Expr]()
    while pending:
        if (node := pending.pop()) not in seen and not node.held:
            if type(node) is Variable and node.solved:
                return True
            seen.add(node)
            pending += made_of(node)
    return False
