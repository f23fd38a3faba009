"""Units as typed in a workshop, reduced to an SI factor and a dimension."""

import re
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from gdyn.errors import refusal, suggestion

if TYPE_CHECKING:
    import pint


class Dimension(NamedTuple):
    """Exponents of the base quantities."""

    length: float = 0
    mass: float = 0
    time: float = 0
    temperature: float = 0
    current: float = 0
    angle: float = 0
    cycle: float = 0

    def times(self, other: "Dimension", power: float = 1) -> "Dimension":
        return Dimension(*(a + power * b for a, b in zip(self, other, strict=True)))

    def fits(self, other: "Dimension") -> bool:
        """Equal but for angles and cycles, which engineers write or leave out as they please."""
        return self[:5] == other[:5]


class Unit(NamedTuple):
    factor: float
    dimension: Dimension
    zero: float = 0.0  # of a temperature scale, in K


_ATOM = r"(?:[°º] ?[CFСcf]\b|[°º%℃]|л\. ?с\.?|[^\W\d_⁻¹²³]+)"
_POWER = r"(?:(?:\^|\*\*)\(?[-−]?[0-9]\)?|⁻?[¹²³]|(?<=min)-1|(?<=мин)-1|[2-4])?(?![0-9])"
_TERM = rf"{_ATOM}{_POWER}"
_TIMES = r"(?: ?[*·⋅•∙×] ?|[-. ])"
_GROUP = rf"(?:{_TERM}|\({_TERM}(?:(?:{_TIMES}| ?/ ?){_TERM})*\))"
UNIT = rf"(?:1 ?/ ?|/)?{_TERM}(?:(?:{_TIMES}| ?/ ?){_GROUP})*"

_SCALES = {"degC": 273.15, "degF": 459.67 * 5 / 9}
_SPELLINGS = {
    "°c": "degC", "°с": "degC", "℃": "degC", "c": "degC", "°f": "degF", "°": "deg",
    "%": "percent", "л.с.": "PS", "л.с": "PS", "in": "inch", "nm": "Nm", "lbs": "lb",
    "kgm": "kilogram*meter", "кгм": "kilogram*meter", "ms": "ms",
}  # fmt: skip
# A pound that pulls on a lever is a force.
_POUND_LEVER = re.compile(
    r"(?i)\b(?:lbs?[-*·⋅. ]+(ft|in)|(ft|in)[-*·⋅. ]+lbs?)\b(?!\^|\*\*|²)",
)
_PLAINLY = re.compile(r"[Oo]hm|[\u03a9\u2126]|volt|ampere|^[mk]V$")  # electrical
_SUPERSCRIPTS = str.maketrans("⁻¹²³−", "-123-", "^*()")


@cache
def _registry() -> "pint.UnitRegistry[Any]":
    import pint

    return pint.UnitRegistry(str(Path(__file__).with_name("units.txt")))


@cache
def _names_in_any_case() -> dict[str, str]:
    # Only kilo is offered in any case: MNm and mNm are different things.
    names = [name for name in _registry() if name.isalnum()]
    scaled = [f"{'k' if name.isascii() else 'к'}{name}" for name in names]
    return {name.casefold(): name for name in [*scaled, "MPa", *names]}


def _known(atom: str) -> str:
    spelt = _SPELLINGS.get(atom.replace("º", "°").replace(" ", "").casefold())
    if spelt:
        return spelt
    if atom.isidentifier() and _registry().parse_unit_name(atom):
        return atom
    if name := _names_in_any_case().get(atom.casefold()):
        return name
    common = ("rpm", "Nm", "kNm", "kW", "kg", "ms", "mm", "bar", "deg", "rad", "min", "km", "kJ")
    hint = 'Did you mean "cm^3"?' if atom in ("cc", "ccm") else suggestion(atom, common)
    raise refusal(f'"{atom}" is not a known unit. {hint if hint.endswith("?") else ""}'.strip())


@lru_cache(maxsize=1024)
def read_unit(text: str) -> Unit:
    """The meaning of a unit such as N·m, kgm2, U/min or lb-ft."""
    if not re.fullmatch(UNIT, text):
        raise refusal(f'"{text[:40]}" is not a unit.')
    text = _POUND_LEVER.sub(lambda lever: f"lb{lever[1] or lever[2]}".lower(), text)
    parts: list[str] = []
    for atom, power, sign in re.findall(rf"({_ATOM})({_POWER})|([/()])", text):
        if atom and parts and parts[-1] not in "/(":
            parts.append("*")
        if sign == "(" and parts[-1] != "/":
            parts.append("*")
        exponent = power.translate(_SUPERSCRIPTS) or "1"
        parts.append(sign or f"{_known(atom)}**({exponent})")
    formula = ("1" if parts[0] == "/" else "") + "".join(parts)
    try:
        base: Any = _registry().parse_expression(formula).to_root_units()
        factor = float(base.magnitude)
    except (ArithmeticError, AttributeError):
        raise refusal(f'"{text[:40]}" is not a unit.') from None
    dimension = Dimension(
        **{name.strip("[]"): power for name, power in base.dimensionality.items()}
    )
    if dimension == Dimension(time=-1) and abs(factor * 60 - 1) < 1e-12:
        return read_unit("rpm")  # 1/min counts revolutions
    return Unit(factor, dimension, _SCALES.get(formula.removesuffix("**(1)"), 0.0))


def is_unit(text: str, *, electrical: bool = False) -> bool:
    """Where a text may be a name as well, A and V are more likely a clutch and a speed."""
    try:
        return not read_unit(text).dimension.current or electrical or bool(_PLAINLY.search(text))
    except ValueError:
        return False
