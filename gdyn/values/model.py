"""The base of every part of a scenario: at once its file schema and its Python class."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PlainValidator,
    ValidationError,
    model_validator,
)

from gdyn.errors import KeyPath, Problem, ScenarioError, refusal, suggestion
from gdyn.values import measures
from gdyn.values.functions import Function, Initial
from gdyn.values.reading import current
from gdyn.values.text import place_of

GROUND = "ground"


if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)


class _RaisesScenarioError(ModelMetaclass):
    """Calling the class raises gdyn's error; pydantic's own validation does not pass here."""

    def __call__(cls, **keys: Any) -> Any:
        try:
            return super().__call__(**keys)
        except ValidationError as error:
            raise ScenarioError(*problems(error, lambda _: (cls.__name__, 0))) from None


class Model(BaseModel, metaclass=_RaisesScenarioError):
    model_config = ConfigDict(frozen=True, defer_build=True, arbitrary_types_allowed=True)

    alternatives: ClassVar[tuple[tuple[set[str], ...], ...]] = ()
    """Choices between groups of keys: a key of one group rules out the other groups."""

    @model_validator(mode="wrap")
    @classmethod
    def _known_keys(cls, given: Any, validate: Any) -> Any:
        """Report unknown keys, with a suggestion, together with all other faults."""
        if not isinstance(given, Mapping) or given.keys() <= cls.model_fields.keys():
            return validate(given)
        faults: list[Any] = []
        meant = set()
        for key in given:
            if key not in cls.model_fields:
                hint = suggestion(str(key), cls.model_fields)
                meant |= {name for name in cls.model_fields if f'"{name}"' in hint}
                fault = refusal(f'has no key "{key}". {hint}', place=place_of(key))
                faults.append({"type": "value_error", "input": key, "ctx": {"error": fault}})
        try:
            validate({key: given[key] for key in given if key in cls.model_fields})
        except ValidationError as error:
            # What merely follows from the unknown key is left out.
            faults += [e for e in error.errors() if e["loc"] and e["loc"][0] not in meant]
        raise ValidationError.from_exception_data(cls.__name__, faults)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for groups in self.alternatives:
            chosen = [min(keys) for group in groups if (keys := group & self.given_keys)]
            if len(chosen) > 1:
                raise refusal(f'give "{chosen[0]}" or "{chosen[1]}", not both.', chosen[1])
        self.check()
        return self

    @property
    def given_keys(self) -> set[str]:
        return {key for key in self.model_fields_set if getattr(self, key) is not None}

    def check(self) -> None:
        """Refuse keys that are each in range but do not go together."""


class TypeName(str):
    """A `type` that takes its class along, to a process that may not know it."""

    kind: type[Model]


def plain(value: object, keep_functions: bool = False) -> Any:
    """A model as dicts, lists and SI numbers, from which it can be read again."""
    kind = type(value)
    if kind is float or kind is int or kind is str:
        return value
    if isinstance(value, str):
        return str(value)
    if isinstance(value, (list, tuple, range)):
        return [plain(item, keep_functions) for item in value]
    if isinstance(value, (dict, Mapping)):
        return {str(key): plain(item, keep_functions) for key, item in value.items()}
    if isinstance(value, Model):
        given = value.model_fields_set
        written = {
            key: plain(item, keep_functions)
            for key in type(value).__pydantic_fields__
            if (key in given or key in ("type", "gdyn"))
            and (item := getattr(value, key)) is not None
        }
        if keep_functions and "type" in written:
            written["type"] = TypeName(written["type"])
            written["type"].kind = type(value)
        return written
    if isinstance(value, Function | Initial):
        return plain((value.signal if isinstance(value, Initial) else value).written())
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if callable(value) and not keep_functions:
        return {"python": getattr(value, "__qualname__", type(value).__name__)}
    return value


_EXPECTED = {
    "model_type": "keys with values",
    "dict_type": "keys with values",
    "list_type": "a list, such as [A, B]",
    "tuple_type": "a list, such as [A, B]",
    "string_type": "a text",
    "bool_parsing": "true or false",
    "bool_type": "true or false",
    "callable_type": "a Python function, which a file cannot hold",
}


def problems(error: ValidationError, subject: Any) -> list[Problem]:
    """Pydantic's findings in plain words. `subject(path)` names the owner and its path length."""
    found = []
    for fault in error.errors():
        path: KeyPath = tuple(step for step in fault["loc"] if step != "[key]")
        cause = fault.get("ctx", {}).get("error")
        if isinstance(cause, ScenarioError):
            causes = cause.problems
        elif fault["type"] == "missing" and isinstance(path[-1], str):
            causes, path = [Problem(f'needs the key "{path[-1]}".')], path[:-1]
        elif fault["type"] in _EXPECTED:
            causes = [Problem(f"must be {_EXPECTED[fault['type']]}.")]
        else:
            causes = [Problem(fault["msg"].replace("Input should be", "must be") + ".")]
        owner, depth = subject(path)
        keys = ".".join(map(str, path[depth:]))
        for problem in causes:
            verb = problem.message.startswith(("has no", "needs", "must"))
            lead = f"{owner}{', ' + keys if keys else ''}{' ' if verb else ': '}"
            found.append(Problem(lead + problem.message, problem.place, path + problem.path))
    return found


def _name(given: object) -> str:
    if isinstance(given, float) and given.is_integer():  # a gear's number, from a sweep
        given = int(given)
    if isinstance(given, bool) or not isinstance(given, str | int):
        raise refusal("must be a name.")
    name = str(given).strip()
    if not name or not name.isprintable() or len(name) > 100:
        raise refusal("a name needs 1 to 100 printable characters.")
    return name


def _stored_name(given: object) -> str:
    name = _name(given)
    if "/" in name or name in (".", "..", "time"):
        message = f'"{name}" cannot name a group in the result file: avoid "/" and the word "time".'
        raise refusal(message, place=place_of(given))
    return name


def _shaft(given: object) -> str:
    name, declared = _name(given), current().shafts
    if declared is not None and name != GROUND and name not in declared:
        raise refusal(f'there is no shaft "{name}". {suggestion(name, [*declared, GROUND])}')
    return name


def _pair(given: object) -> object:
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise refusal("must be two names, such as [input, output].")
    if given[0] == given[1]:
        raise refusal(f'must be two different names, not "{given[0]}" twice.')
    return given


def _count(given: object) -> int:
    value = measures.NUMBER.positive(1e9).read(given)
    if abs(value - round(value)) > 1e-9:
        raise refusal(f"must be a whole number, not {value:g}.")
    return round(value)


Name = Annotated[str, BeforeValidator(_name)]
StoredName = Annotated[str, BeforeValidator(_stored_name)]
ShaftName = Annotated[str, BeforeValidator(_shaft)]
ShaftPair = Annotated[tuple[ShaftName, ShaftName], BeforeValidator(_pair)]
NamePair = Annotated[tuple[Name, Name], BeforeValidator(_pair)]
Count = Annotated[int, PlainValidator(_count)]

Duration = Annotated[float, measures.TIME.within(0)]
ShortTime = Annotated[float, measures.TIME.within(0).doubting(19, "ms")]
Inertia = Annotated[float, measures.INERTIA.within(0)]
ShaftSpeed = Annotated[float, measures.ANGULAR_SPEED.within(0)]
Torque = Annotated[float, measures.TORQUE.within(0)]
Force = Annotated[float, measures.FORCE.within(0).doubting_under(30, "kN")]
Radius = Annotated[float, measures.LENGTH.positive(10, 'Write millimetres as "80 mm".')]
Stiffness = Annotated[float, measures.STIFFNESS.positive()]
Damping = Annotated[float, measures.DAMPING.within(0)]
Fraction = Annotated[float, measures.FRACTION]
