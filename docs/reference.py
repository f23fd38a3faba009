"""Writes docs/reference.md and the public names' stub from the classes. Run with `make docs`."""

import inspect
from pathlib import Path
from typing import Literal, get_args, get_origin

from gdyn._api import PUBLIC
from gdyn.components.base import Component
from gdyn.components.catalog import SHIPPED
from gdyn.components.engine import MapLine
from gdyn.control.machine import FormulaOf
from gdyn.curves.calibration import CalibrationOf, LevelOf
from gdyn.curves.form import Form
from gdyn.curves.gears import GearsOf
from gdyn.curves.maps import MapOf
from gdyn.curves.routes import RouteOf
from gdyn.curves.signals import CurveOf, InitialOf, SignalOf
from gdyn.scenario.model import Scenario
from gdyn.scenario.schema import descriptions, field_types, unwrapped
from gdyn.values.measures import Measure
from gdyn.values.model import Model, plain

PAGE = Path(__file__).with_name("reference.md")
STUB = Path(__file__).parents[1] / "gdyn" / "__init__.pyi"
INTRODUCTION = """\
# Components and keys

<!-- Written by `make docs` from the classes in gdyn/. Edit their docstrings, not this page. -->

Every key that a scenario can hold. The unit is that of a bare number, and a key in **bold** is
required. [Scenario files](scenarios.md) explains units, signals and curves, and
[Sign conventions](conventions.md) the directions. [The result file](results.md) lists what each
component reports.
"""


def describe(annotation, nested):
    kind = unwrapped(annotation)
    origin, arguments = get_origin(kind), get_args(kind)
    if isinstance(kind, Measure):
        return kind.unit.replace("*", "·") or "number"
    if isinstance(kind, Form):
        return describe_form(kind, describe(kind.y, nested), nested)
    if origin is Literal:
        return ", ".join(f"`{choice}`" for choice in arguments)
    if origin is tuple:
        return f"list of {describe(arguments[0], nested)}" if ... in arguments else "two names"
    if origin is dict:
        return f"by name: {describe(arguments[1], nested)}"
    if kind is Component:
        return "[component](#components)"
    if inspect.isclass(kind) and issubclass(kind, Model):
        nested.setdefault(kind)
        return f"[{kind.__name__}](#{kind.__name__.lower()}-keys)"
    return {str: "text", int: "whole number", bool: "true or false"}.get(kind, "value")


def describe_form(kind, values, nested):
    if isinstance(kind, FormulaOf):
        return "[formula](formulas.md)"
    if isinstance(kind, CalibrationOf):
        pressure = " or a pressure" * isinstance(kind, LevelOf)
        return f"{values}{pressure}, or [a table](shifting.md#calibration-tables)"
    if isinstance(kind, SignalOf):
        return f"signal, {values}"
    if isinstance(kind, CurveOf):
        return f"curve, {values} over {describe(kind.over, nested)}"
    if isinstance(kind, MapOf):
        x, y, value = (f"`{variable.name}`" for variable in kind.variables)
        lines = f", or list of {describe(MapLine, nested)}" if kind.plain else ""
        return f"[map](tables.md#maps) of {value} over {x} and {y}{lines}"
    return {
        InitialOf: f"{values}, or [a log's](tables.md#replaying-a-log)",
        GearsOf: "[signal of gears](tables.md#replaying-a-log)",
        RouteOf: "[route](tables.md#cycles-over-distance)",
    }[type(kind)]


def section(title, model, nested, known=(), remark=""):
    lines = [f"### {title}", "", inspect.cleandoc(model.__doc__ or ""), ""]
    lines += [remark, ""] * bool(remark) + [
        "| key | value | default | meaning |",
        "|---|---|---|---|",
    ]
    for key, annotation in field_types(model).items():
        field = model.model_fields[key]
        if key != "type" and key not in known:
            default = None if field.is_required() else plain(field.default)
            shown = f"{default:g}" if isinstance(default, float) else str(default)
            shown = shown if default and not isinstance(default, dict) else ""
            shown = str(default).lower() if isinstance(default, bool) else shown
            shown = "0" if type(default) is float and not default else shown
            name = f"**`{key}`**" if field.is_required() else f"`{key}`"
            meaning = descriptions(model)[key].replace("|", "\\|")
            lines.append(f"| {name} | {describe(annotation, nested)} | {shown} | {meaning} |")
    return "\n".join(lines) + "\n"


def page():
    nested = {}
    index = " · ".join(f"[{name}](#{name})" for name in SHIPPED)
    parts = [
        INTRODUCTION,
        section("The top level", Scenario, nested)[1:],
        f"## Components\n\n{index}\n",
    ]
    for name, kind in SHIPPED.items():
        shared = SHIPPED["clutch"].model_fields if name == "brake" else ()
        remark = f"In Python: `gdyn.{kind.__name__}`."
        remark += " It takes all other keys of a [clutch](#clutch)." * bool(shared)
        parts.append(section(name, kind, nested, shared, remark))
    parts.append("## Sections and groups of keys\n")
    written = []
    while pending := [model for model in nested if model not in written]:
        written += pending
        parts += [section(f"{model.__name__} keys", model, nested) for model in pending]
    return "\n".join(parts)


def stub():
    homes = sorted((thing.__module__, name) for name, thing in PUBLIC.items())
    lines = [f"from {home} import {name} as {name}\n" for home, name in homes]
    lines.append("from gdyn.version import __version__ as __version__\n")
    return "".join(["# Written by `make docs`.\n", *lines])


if __name__ == "__main__":
    STUB.write_text(stub(), "utf-8")
    PAGE.write_text(page(), "utf-8")
