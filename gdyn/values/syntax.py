"""The text of a formula as a tree. It is data: nothing in it can reach Python."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from gdyn import limits
from gdyn.errors import Problem, ScenarioError, excerpt, suggestion
from gdyn.values.arithmetic import PARAMETER, Quantity
from gdyn.values.numbers import groups_thousands, read_number
from gdyn.values.text import place_of
from gdyn.values.units import UNIT, is_unit, read_unit

FUNCTIONS = {
    **dict.fromkeys(("abs", "sqrt", "sin", "cos", "exp", "integral", "at_entry"), ("x",)),
    **dict.fromkeys(("min", "max"), ("a", "b", "...")),
    "clip": ("x", "low", "high"),
    "where": ("test", "a", "b"),
    "lag": ("x", "time constant", "[start]"),
}
COMPARISONS = ("<=", ">=", "==", "!=", "<", ">")

# A comma only ever separates arguments.
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_WORD = re.compile(r"""\w+|'[^']+'|"[^"]+\"""")
_UNIT = re.compile(UNIT)
_PART_OF_A_NAME = re.compile(r"\w|\.[\w'\"]|\s*\(")
_SIGNS = re.compile(r"\*\*|[<>=!]=|\w+|\S")
_SPELLINGS = {"**": "^", "·": "*", "×": "*", "−": "-", "–": "-", "≤": "<=", "≥": ">=", "≠": "!="}
_HINTS = {
    "=": 'Compare with "==".',
    "&": 'Write "and".',
    "|": 'Write "or".',
    "if": "Write where(test, a, b).",
    ",": "Write decimals with a point.",
}


class Node(NamedTuple):
    """`kind` says what `value` is.

    number: a Quantity; parameter, call: its name; name: its words; sum, product, comparison: the
    signs between the operands; negative, power, and, or, not: nothing.
    """

    kind: str
    value: Any = None
    operands: tuple["Node", ...] = ()
    at: int = 0  # where in the text


def fault(text: str, at: int, message: str) -> ScenarioError:
    """With a caret under the spot: in the file's line if that holds the formula, else below it."""
    place = place_of(text)
    if place and place.line and (start := place.text.find(text, place.column)) >= 0:
        return ScenarioError(Problem(message, replace(place, column=start + at)))
    shown = excerpt(re.sub(r"\s", " ", text), at)
    return ScenarioError(Problem(f"{message}\n{shown}", place and replace(place, text="")))


def parse(text: str) -> Node:
    if len(text) > limits.FORMULA_CHARACTERS:
        limit = limits.FORMULA_CHARACTERS
        raise fault(text, limit, f"the formula is over the limit of {limit} characters.")
    parser = _Parser(text)
    tree = parser.either()
    if parser.at < len(text):
        raise parser.unexpected("an operator")
    return tree


class _Parser:
    """Recursive descent, from the loosest operator to the tightest."""

    def __init__(self, text: str) -> None:
        self.text, self.depth = text, 0
        self.move_to(0)

    def move_to(self, place: int) -> None:
        self.at = len(self.text) - len(self.text[place:].lstrip())

    def take(self, *signs: str) -> str:
        found = _SIGNS.match(self.text, self.at)
        if found and (sign := _SPELLINGS.get(found[0], found[0])) in signs:
            self.move_to(found.end())
            return sign
        return ""

    def match(self, pattern: re.Pattern[str]) -> str:
        found = pattern.match(self.text, self.at)
        self.move_to(found.end() if found else self.at)
        return found[0] if found else ""

    def unexpected(self, wanted: str) -> ScenarioError:
        if not (found := _SIGNS.match(self.text, self.at)):
            return fault(self.text, self.at, f"the formula ends where {wanted} should follow.")
        message = f'"{found[0]}" stands where {wanted} should. {_HINTS.get(found[0], "")}'
        return fault(self.text, self.at, message.strip())

    def chain(self, kind: str, signs: tuple[str, ...], operand: Callable[[], Node]) -> Node:
        operands, between, start = [operand()], [], self.at
        while sign := self.take(*signs):
            between.append(sign)
            operands.append(operand())
        return Node(kind, tuple(between), tuple(operands), start) if between else operands[0]

    def nested(self, operand: Callable[[], Node]) -> Node:
        self.depth += 1
        if self.depth > limits.NESTING:
            message = f"the formula is nested over the limit of {limits.NESTING} levels."
            raise fault(self.text, self.at, message)
        node = operand()
        self.depth -= 1
        return node

    def either(self) -> Node:
        return self.chain("or", ("or",), lambda: self.chain("and", ("and",), self.test))

    def test(self) -> Node:
        start = self.at
        if self.take("not"):
            return Node("not", None, (self.nested(self.test),), start)
        return self.chain("comparison", COMPARISONS, self.sum)

    def sum(self) -> Node:
        return self.chain("sum", ("+", "-"), lambda: self.chain("product", ("*", "/"), self.signed))

    def signed(self) -> Node:
        start = self.at
        if sign := self.take("+", "-"):
            node = self.nested(self.signed)
            if sign == "-" and node.kind == "number":  # −20 °C is not the negative of 20 °C
                return Node("number", node.value._replace(value=-node.value.value), (), start)
            return Node("negative", None, (node,), start) if sign == "-" else node
        base, start = self.atom(), self.at
        if self.take("^"):
            return Node("power", None, (base, self.nested(self.signed)), start)
        return base

    def atom(self) -> Node:
        start = self.at
        if self.take("("):
            return self.closed(self.nested(self.either))
        if digits := self.match(_NUMBER):
            return Node("number", self.quantity(digits, start), (), start)
        if name := self.match(PARAMETER):
            return Node("parameter", name[1:], (), start)
        words = [self.word("a value")]
        while self.take("."):
            words.append(self.word("a signal's name"))
        if len(words) == 1 and self.take("("):
            return self.call(words[0], start)
        return Node("name", tuple(words), (), start)

    def word(self, wanted: str) -> str:
        if not (word := self.match(_WORD)):
            raise self.unexpected(wanted)
        return word[1:-1] if word[0] in "'\"" else word

    def closed(self, node: Node) -> Node:
        if not self.take(")"):
            raise self.unexpected('an operator or ")"')
        return node

    def call(self, name: str, start: int) -> Node:
        if name not in FUNCTIONS:
            raise fault(
                self.text, start, f'there is no function "{name}". {suggestion(name, FUNCTIONS)}'
            )
        arguments, wanted = [self.nested(self.either)], FUNCTIONS[name]
        while self.take(","):
            arguments.append(self.nested(self.either))
        node = self.closed(Node("call", name, tuple(arguments), start))
        comma = re.search(r"(?<![\w.])[0-9]+,[0-9]", self.text[start : self.at])
        least = sum(word[0] not in ".[" for word in wanted)
        if comma and len(arguments) > least:
            message = "write decimals with a point, and a space after a comma between two numbers."
            raise fault(self.text, start + comma.end() - 2, message)
        if len(arguments) < least or (len(arguments) > len(wanted) and "..." not in wanted):
            raise fault(self.text, start, f"this is written {name}({', '.join(wanted)}).")
        return node

    def quantity(self, digits: str, start: int) -> Quantity:
        """A number with as much as is a unit: in `5 N*m * K.slip` it ends before the name."""
        try:
            value = read_number(digits, ".")
        except ScenarioError as error:
            raise fault(self.text, start, str(error)) from None
        found = _UNIT.match(self.text, self.at, self.at + 60)
        for end in range(found.end(), self.at, -1) if found else ():
            name = self.text[self.at : end]
            if (
                not _PART_OF_A_NAME.match(self.text, end)
                and _UNIT.fullmatch(name)
                and name.count("(") == name.count(")")
                and is_unit(name, electrical=True)
            ):
                if groups_thousands(digits, name):
                    both = f"{value:g} or {digits.replace('.', '')}"
                    raise fault(self.text, start, f'"{digits} {name}" can mean {both}. Write one.')
                self.move_to(end)
                unit = read_unit(name)
                return Quantity(value * unit.factor, unit.dimension, unit.zero, name)
        word = _WORD.match(self.text, self.at)
        if word and word[0].isalpha() and word[0] not in ("and", "or", "if"):
            raise fault(
                self.text, self.at, f'"{word[0]}" is not a known unit. To multiply, write "*".'
            )
        return Quantity(value)
