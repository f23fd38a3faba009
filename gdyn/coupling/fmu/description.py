"""What PythonFMU leaves out of modelDescription.xml: units, and the initial unknowns."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement

from gdyn.coupling.fmu.variables import Variable
from gdyn.values.display import shown
from gdyn.values.units import read_unit

_BASES = {"kg": "mass", "m": "length", "s": "time", "A": "current", "K": "temperature"}
_DISPLAYED = {"rad/s": "rpm", "rad": "deg", "m/s": "km/h", "K": "degC", "Pa": "bar"}


def complete(root: Element, variables: Sequence[Variable]) -> Element:
    root.set("variableNamingConvention", "flat")  # a structured name can have no slash
    units: dict[str, Element] = {}
    for variable, scalar in zip(variables, root.iter("ScalarVariable"), strict=True):
        if variable.unit and not variable.numbers:
            unit = _defined(variable.unit)
            scalar[0].set("unit", unit.attrib["name"])
            units.setdefault(unit.attrib["name"], unit)
    if units:
        root.insert(1, definitions := Element("UnitDefinitions"))
        definitions.extend(units.values())
    structure = next(root.iter("ModelStructure"))
    # An input acts only in the next step, so no host need look for an algebraic loop.
    for output in structure.iter("Unknown"):
        output.set("dependencies", "")
    if unknown := [n for n, variable in enumerate(variables, 1) if variable.start is None]:
        initial = SubElement(structure, "InitialUnknowns")
        initial.extend(Element("Unknown", index=str(number)) for number in unknown)
    return root


def _defined(si: str) -> Element:
    unit = Element("Unit", name=si.replace("*", ".").replace(" ", ".").replace("^", ""))
    powers = {}
    if si != "1":
        dimension = read_unit(si).dimension
        powers = {base: getattr(dimension, name) for base, name in _BASES.items()}
        powers["rad"] = dimension.angle
    if all(power == round(power) for power in powers.values()):
        SubElement(unit, "BaseUnit", {base: f"{n:.0f}" for base, n in powers.items() if n})
    if si in _DISPLAYED:
        scale = {"factor": repr(shown(si).factor), "offset": repr(shown(si).offset)}
        SubElement(unit, "DisplayUnit", scale, name=_DISPLAYED[si])
    return unit
