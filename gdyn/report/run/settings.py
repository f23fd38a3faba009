"""A stored scenario and its solver settings as tables, with a unit on every value."""

import zlib
from collections.abc import Iterator, Mapping
from typing import get_args

from gdyn.curves.calibration import CONDITIONS
from gdyn.curves.form import Form
from gdyn.report.document.table import Field, Table, tabulate
from gdyn.results.result import Stored
from gdyn.scenario.model import Scenario
from gdyn.values.display import shown
from gdyn.values.functions import Calibration, Curve, Map, Route, Sine, Steps
from gdyn.values.measures import NUMBER, PRESSURE, Measure
from gdyn.values.model import Model

_MOST_POINTS, _MOST_ITEMS = 8, 30


def _measures(annotation: object) -> Iterator[Measure | Form]:
    if isinstance(annotation, Measure | Form):
        yield annotation
    for inner in get_args(annotation):
        yield from _measures(inner)


def _quantity(value: float, measure: Measure) -> str:
    display = shown(measure.unit.replace("^", ""), "" if measure.on_scale else "rise")
    return f"{display(value):.6g} {display.unit.replace('2', '²').replace('3', '³')}".strip()


def _function(function: Curve | Sine, y: Measure, over: Measure) -> str:
    if isinstance(function, Sine):
        swing = f"{_quantity(function.offset, y)} ± {_quantity(function.amplitude, y)}"
        return f"sine of {swing} at {function.frequency:g} Hz, phase {function.phase:g} rad"
    if function.is_constant:
        return _quantity(function.y[0], y)
    if len(function.x) > _MOST_POINTS:
        ys, xs = (
            f"{_quantity(min(values), measure)} to {_quantity(max(values), measure)}"
            for values, measure in ((function.y, y), (function.x, over))
        )
        return f"[{len(function.x)} points from {xs}, with values of {ys}]"
    points = zip(function.x, function.y, strict=True)
    return f"[{', '.join(f'{_quantity(b, y)} at {_quantity(a, over)}' for a, b in points)}]"


def _value(value: object, measure: Measure | Form) -> str:
    y, over = measure.y if isinstance(measure, Form) else measure, getattr(measure, "over", NUMBER)
    if isinstance(value, Model):
        return f"({_keys(value)})"
    if isinstance(value, Calibration):
        y = PRESSURE if value.is_pressure else y
        return _function(value.curve, y, CONDITIONS.get(value.by, NUMBER))
    if isinstance(value, Curve | Sine):
        return _function(value, y, over)
    if isinstance(value, Mapping):
        return f"({', '.join(f'{key}: {_value(item, measure)}' for key, item in value.items())})"
    if isinstance(value, list | tuple):
        more = [f"and {len(value) - _MOST_ITEMS} more"] * (len(value) > _MOST_ITEMS)
        return f"[{', '.join([*(_value(item, measure) for item in value[:_MOST_ITEMS]), *more])}]"
    return _quantity(value, y) if isinstance(value, float) else str(value)


def _measured(model: Model) -> Iterator[tuple[str, Measure | Form]]:
    """The keys that were given, and what each measures."""
    for key, field in type(model).model_fields.items():
        if key in model.given_keys and key != "type":
            found = (m for note in (*field.metadata, field.annotation) for m in _measures(note))
            yield key, next(found, NUMBER)


def _given(model: Model) -> Iterator[tuple[str, str]]:
    return ((key, _value(getattr(model, key), measure)) for key, measure in _measured(model))


def _keys(model: Model) -> str:
    return ", ".join(f"{key}: {value}" for key, value in _given(model))


def _pairs(title: str, pairs: Mapping[str, object], heading: str = "key") -> Table:
    rows = [{"key": key, "value": str(value)} for key, value in pairs.items()]
    return tabulate(title, rows, Field("key", heading), Field("value", "value"))


def _machine_tables(scenario: Scenario) -> Iterator[Table]:
    for name, machine in scenario.state_machines.items():
        rows, phases = [], [(n, p.outputs, p.transitions) for n, p in machine.phases.items()]
        for phase, outputs, ways in [("all phases", machine.outputs, machine.transitions), *phases]:
            does = [(f"sets {output} to", formula) for output, formula in outputs.items()]
            does += [(f"goes to {way.to} when", way.when) for way in ways]
            rows += [{"phase": phase, "does": words, "formula": str(text)} for words, text in does]
        fields = (Field(key, key) for key in ("phase", "does", "formula"))
        yield tabulate(f"State machine {name}", rows, *fields)


def scenario_tables(stored: Stored, scenario: Scenario | None) -> list[Table]:
    """Whatever `scenario` lacks, having been Python code, is shown as the file has it."""
    tree = stored._document
    parts = scenario.components if scenario else {}
    components = [
        {"name": name, "type": part.get("type")}
        | {"keys": _keys(parts[name]) if name in parts else _value(part, NUMBER)}
        for name, part in tree.get("components", {}).items()
    ]
    fields = Field("name", "component"), Field("type", "type"), Field("keys", "values")
    tables = [_pairs("Parameters", tree.get("parameters", {}), "parameter")]
    if scenario:
        shafts = [{"name": name, **dict(shaft)} for name, shaft in scenario.shafts.items()]
        inertia = Field("inertia", "inertia", "kg*m²")
        speed = Field("speed", "given speed", "rad/s", 4)
        tables.append(tabulate("Shafts", shafts, Field("name", "shaft"), inertia, speed))
    tables.append(tabulate("Components", components, *fields))
    for key in ("oil", "gearbox", "driver", "run", "sweep", "tune"):
        if (model := getattr(scenario, key, None)) and model.given_keys:
            tables.append(_pairs(key.capitalize(), dict(_given(model))))
    tables += _machine_tables(scenario) if scenario else ()
    controllers = {str(i): _value(c, NUMBER) for i, c in enumerate(tree.get("controllers", ()), 1)}
    return [*tables, _pairs("Controllers in Python", controllers, "number")]


def solver_table(stored: Stored) -> Table:
    words = {
        "gdyn_version": "gdyn version",
        "method": "method asked for",
        "methods_used": "methods used",
        "rtol": "relative tolerance",
        "steps": "steps",
        "sampling": "sampling",
    }
    facts = {
        name: stored.attributes[key] for key, name in words.items() if key in stored.attributes
    }
    return _pairs("Solver", facts, "setting")


def scenario_values(stored: Stored, scenario: Scenario | None) -> dict[str, str]:
    """Each parameter and key by its path, in words that are equal if the values are."""
    values = {
        str(name): str(value) for name, value in stored._document.get("parameters", {}).items()
    }
    values |= {key: str(stored.attributes[key]) for key in ("method", "gdyn_version")}
    for key in ("shafts", "components", "oil", "gearbox", "driver", "state_machines", "run"):
        values.update(_leaves(key, getattr(scenario, key, None), NUMBER))
    return values


def _leaves(path: str, value: object, measure: Measure | Form) -> Iterator[tuple[str, str]]:
    if isinstance(value, Model):
        for key, inner in _measured(value):
            yield from _leaves(f"{path}.{key}", getattr(value, key), inner)
    elif isinstance(value, Mapping):
        for key, item in value.items():
            yield from _leaves(f"{path}.{key}", item, measure)
    elif isinstance(value, tuple) and any(isinstance(item, Model) for item in value):
        yield from _leaves(path, dict(enumerate(value)), measure)
    elif isinstance(value, Map | Route | Steps) or (
        isinstance(value, Curve) and len(value.x) > _MOST_POINTS
    ):
        # Two long tables can differ within the same range.
        yield path, f"{_value(value, measure)} #{zlib.crc32(repr(value).encode()):08x}"
    elif value is not None:
        yield path, _value(value, measure)
