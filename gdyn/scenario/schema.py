"""The scenario format as JSON Schema, from the same classes that read it.

It checks keys and shapes. No key is required, since an include may give any of them.
"""

import ast
import inspect
import textwrap
from functools import cache
from itertools import pairwise
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from gdyn.components.base import Component
from gdyn.components.catalog import every_kind
from gdyn.components.custom import CustomTorque
from gdyn.components.gears.mesh import Efficiency
from gdyn.curves.form import Form
from gdyn.scenario.fitting import LogFile
from gdyn.scenario.model import Scenario
from gdyn.values.measures import Measure
from gdyn.values.model import Model

Schema = dict[str, Any]
_SCALAR = {"type": ["number", "string"]}
_ROWS = {"type": "array", "items": {"type": "array", "minItems": 2}}


@cache
def descriptions(model: type[Model]) -> dict[str, str]:
    """The docstring under each field. Pydantic can read them too, but at every start."""
    found = {}
    for base in reversed(model.__mro__[: model.__mro__.index(Model)]):
        try:
            (definition,) = ast.parse(textwrap.dedent(inspect.getsource(base))).body
        except (OSError, TypeError):  # a class that was typed at a prompt
            continue
        assert isinstance(definition, ast.ClassDef)
        for field, after in pairwise(definition.body):
            if isinstance(field, ast.AnnAssign) and isinstance(after, ast.Expr):
                found[ast.unparse(field.target)] = ast.literal_eval(after.value)
    return found


def field_types(model: type[Model]) -> dict[str, Any]:
    """Each key that a file may hold, with its annotation."""
    fields = model.model_fields.items()
    return {key: field.rebuild_annotation() for key, field in fields if key != "controllers"}


def unwrapped(annotation: Any) -> Any:
    """What a value is: a Measure, a Form, a class, or a Literal, tuple or dict."""
    if get_origin(annotation) is Annotated:
        inner, *metadata = get_args(annotation)
        return next((m for m in metadata if isinstance(m, Measure | Form)), None) or unwrapped(
            inner
        )
    if get_origin(annotation) in (Union, UnionType):
        return unwrapped(next(option for option in get_args(annotation) if option is not NoneType))
    return annotation


def _keys(properties: Schema) -> Schema:
    return {"type": ["object", "null"], "properties": properties, "additionalProperties": False}


_FORM_KEYS: dict[str, Schema] = {
    "points": _ROWS,
    "grid": _ROWS,
    "units": {"type": ["array", "object"]},
    "columns": {"type": "object"},
    "names": {"type": "object"},
    "lines": {"type": ["array", "integer"]},
    "decimal": {"enum": [".", ","]},
    "sine": _keys(dict.fromkeys(("amplitude", "frequency", "phase", "offset"), _SCALAR)),
}


def _reference(name: str) -> Schema:
    return {"$ref": f"#/definitions/{name}"}


def _value(annotation: Any, definitions: Schema) -> Schema:
    kind = unwrapped(annotation)
    origin, arguments = get_origin(kind), get_args(kind)
    if isinstance(kind, Form):
        name = type(kind).__name__.strip("_").removesuffix("Of")
        forms = [_keys({key: _FORM_KEYS.get(key, _SCALAR) for key in keys}) for keys in kind.keys]
        definitions[name] = {"anyOf": [{"type": list(kind.plain)}, *forms] if kind.plain else forms}
        return _reference(name)
    if origin is Literal:
        return {"enum": [*arguments, None]}
    if origin is tuple:
        return {"type": ["array", "null"], "items": _value(arguments[0], definitions)}
    if origin is dict:
        return {
            "type": ["object", "null"],
            "additionalProperties": _value(arguments[1], definitions),
        }
    if kind is Component:
        parts = {name: part for name, part in every_kind().items() if part is not CustomTorque}
        cases = [
            {
                "if": {"properties": {"type": {"const": name}}, "required": ["type"]},
                "then": _value(part, definitions),
            }
            for name, part in parts.items()
        ]
        return {
            "type": ["object", "null"],
            "properties": {"type": {"enum": list(parts)}},
            "allOf": cases,
        }
    if inspect.isclass(kind) and issubclass(kind, Model):
        definitions[kind.__name__] = _model(kind, definitions)
        own = _reference(kind.__name__)
        if kind is LogFile:
            return {"anyOf": [{"type": ["string", "array"]}, own]}
        if kind is Efficiency:
            return {"anyOf": [_value(field_types(kind)["forward"], definitions), own]}
        return own
    return (
        {} if kind is Any else {"type": ["boolean" if kind is bool else "number", "string", "null"]}
    )


def _model(model: type[Model], definitions: Schema) -> Schema:
    properties = {}
    for key, annotation in field_types(model).items():
        kind = unwrapped(annotation)
        unit = kind.y.unit if isinstance(kind, Form) else getattr(kind, "unit", "")
        words = descriptions(model).get(key, "") + (f" A bare number is in {unit}." if unit else "")
        properties[key] = {"description": words, "allOf": [_value(annotation, definitions)]}
    return {"description": inspect.cleandoc(model.__doc__ or ""), **_keys(properties)}


def json_schema() -> Schema:
    definitions: Schema = {}
    root = _model(Scenario, definitions)
    root["properties"]["include"] = {
        "description": "Files beside this one, or shipped models as library:NAME.",
        "type": ["array", "string"],
        "items": {"type": "string"},
    }
    draft = "http://json-schema.org/draft-07/schema#"
    return {"$schema": draft, "title": "gdyn scenario", **root, "definitions": definitions}
