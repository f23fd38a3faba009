"""The units of a formula, checked from its leaves up."""

from collections.abc import Callable

from gdyn.errors import ScenarioError
from gdyn.values.arithmetic import Quantity
from gdyn.values.measures import TIME, Measure, named_measure, unit_of
from gdyn.values.reading import warn
from gdyn.values.syntax import Node, fault
from gdyn.values.units import Dimension

Kind = Dimension | None
"""None for a bare number or a test, which takes the dimension that it meets."""

PLAIN = Dimension()


def _words(kind: Kind) -> str:
    return unit_of(kind) if kind and any(kind) else "a plain number"


class Dimensions:
    """`leaf` gives a name's or a parameter's quantity, and `fixed` the value of an exponent."""

    def __init__(
        self, text: str, leaf: Callable[[Node], Quantity], fixed: Callable[[Node], float | None]
    ) -> None:
        self.text, self.leaf, self.fixed = text, leaf, fixed

    def require(self, tree: Node, measure: Measure) -> None:
        kind, wanted = self.of(tree), measure.dimension
        if kind and not kind.fits(wanted):
            raise fault(
                self.text, 0, f"the formula gives {_words(kind)}, but must give {measure.name}."
            )
        if kind and kind.cycle and wanted.angle:
            raise fault(self.text, 0, "in a formula, write a shaft's speed in rps, not in Hz.")
        if tree.kind in ("number", "parameter"):  # as if the key itself had it
            try:
                measure.checked(measure.convert(self.leaf(tree)))
            except ValueError as error:
                raise self._fault(tree, f"this {error}") from None
            if kind is None:
                self._doubt(tree, measure)

    def of(self, node: Node) -> Kind:
        if node.kind in ("number", "parameter", "name"):
            return self.leaf(node).dimension
        if node.kind in ("sum", "comparison"):
            return self._level(node)
        if node.kind == "call":
            return self._call(node)
        kinds = list(map(self._scaled, node.operands))
        if node.kind == "product":
            kind = kinds[0]
            for sign, other in zip(node.value, kinds[1:], strict=True):
                kind = _times(kind, other, 1 if sign == "*" else -1)
            return kind
        if node.kind == "power":
            return self._power(node, *kinds)
        return kinds[0] if node.kind == "negative" else None

    def _fault(self, node: Node, message: str) -> ScenarioError:
        return fault(self.text, node.at, message)

    def _in_degrees(self, node: Node) -> bool:
        return node.kind in ("number", "parameter") and bool(self.leaf(node).zero)

    def _scaled(self, node: Node) -> Kind:
        if self._in_degrees(node):
            raise self._fault(node, "this scales a temperature in degrees. Give it in K.")
        return self.of(node)

    def _level(self, node: Node) -> Kind:
        if node.kind == "comparison":
            self._alike(node.operands, "compares {} with {}")
            return None
        for sign, operand in zip(node.value, node.operands[1:], strict=True):
            if sign == "+" and self._in_degrees(operand):
                raise self._fault(operand, "this adds a temperature. Give the step in K.")
        return self._alike(node.operands, "adds {} and {}")

    def _alike(self, nodes: tuple[Node, ...], doing: str) -> Kind:
        kinds, found = list(map(self.of, nodes)), None
        for node, kind in zip(nodes, kinds, strict=True):
            if found and kind and not (kind.fits(found) and kind.cycle == found.cycle):
                hint = " Write a speed in rps." * kind.fits(found)
                message = f"this {doing.format(_words(found), _words(kind))}.{hint}"
                raise self._fault(node, message)
            found = found or kind
        for node, kind in zip(nodes, kinds, strict=True):
            if found and kind is None and node.kind in ("number", "parameter"):
                self._doubt(node, named_measure(found))
        return found

    def _doubt(self, node: Node, measure: Measure | None) -> None:
        if measure and (doubt := measure.doubt_of(self.leaf(node).value)):
            problem = self._fault(node, doubt).problems[0]
            warn(problem.message, problem.place)

    def _power(self, node: Node, base: Kind, exponent: Kind) -> Kind:
        if exponent and not exponent.fits(PLAIN):
            raise self._fault(node.operands[1], "an exponent cannot have a unit.")
        if base is None or base == PLAIN:
            return base
        if (power := self.fixed(node.operands[1])) is None:
            raise self._fault(node, "what has a unit needs an exponent that does not change.")
        return PLAIN.times(base, power)

    def _call(self, node: Node) -> Kind:
        name, (first, *others) = node.value, node.operands
        if name in ("min", "max", "clip"):
            return self._alike(node.operands, "mixes {} and {}")
        if name == "where":
            self.of(first)
            return self._alike(tuple(others), "chooses between {} and {}")
        kind = self._alike((first, *others[1:]), "starts {} at {}")
        if name == "lag" and (time := self.of(others[0])) and not time.fits(TIME.dimension):
            raise self._fault(others[0], f"a time constant is a time, not {_words(time)}.")
        if name in ("sin", "cos", "exp"):
            if kind and not kind.fits(PLAIN):
                raise self._fault(first, f"{name} takes a plain number, not {_words(kind)}.")
            return PLAIN
        if name == "sqrt":
            return kind and PLAIN.times(kind, 0.5)
        return _times(kind, TIME.dimension, 1) if name == "integral" else kind


def _times(first: Kind, second: Kind, power: int) -> Kind:
    return (first or second) and (first or PLAIN).times(second or PLAIN, power)
