"""What all components share."""

import inspect
from typing import Any, ClassVar, Literal

from gdyn.system.builder import Builder
from gdyn.system.expression import Expr
from gdyn.system.primitives import Element, Engagement, Friction
from gdyn.values.model import Model

ENGAGEMENT = tuple(state.name.lower() for state in Engagement)
NEVER_IN = {"clutch": ["engaged"], "selector": ["stuck"], "freewheel": ["slipping", "engaged"]}
ROLLING = ("rolling", "stuck")


KINDS: dict[str, type["Component"]] = {}
"""Each class that has been defined, by its `type`."""

RESERVED = (
    *("brake", "clutch", "custom_torque", "damper", "differential", "dog_clutch", "double_pinion"),
    *("drag", "engine", "gear", "khv", "motor", "one_way_clutch", "planetary", "ravigneaux"),
    *("speed", "spring", "stepped_planetary", "synchronizer", "torque", "torque_converter"),
    *("vehicle", "wolfrom"),
)
"""This list never grows. A user's class may have had any other name first, so it keeps it."""


class Component(Model):
    """A part of the drivetrain. A subclass is known by the default of its key `type`."""

    comes_last: ClassVar[bool] = False  # it is declared after the others, whose parts it looks at

    def declare(self, system: Builder) -> None:
        """Tell the system what the part is made of."""
        raise NotImplementedError

    def declare_in(self, system: Builder) -> None:
        self.declare(system)

    @classmethod
    def __pydantic_init_subclass__(cls, **keys: Any) -> None:
        field = cls.model_fields.get("type")
        known = field and KINDS.get(field.default)
        if field and "type" in inspect.get_annotations(cls):
            # A notebook's cell may define its class again.
            if known and _home(known) != _home(cls) and not _gives_way(known, field.default):
                raise TypeError(f'the type "{field.default}" belongs to {_home(known)} already.')
            KINDS[field.default] = cls
        elif known and "declare" in vars(cls):
            raise TypeError(f"{cls.__name__} has a law of its own, so it needs its own type too.")


def _gives_way(kind: type, name: str) -> bool:
    return name not in RESERVED and kind.__module__.startswith(f"{__package__}.")


def _home(kind: type) -> str:
    return f"{kind.__module__}.{kind.__qualname__}"


def report_element(
    system: Builder,
    kind: Literal["clutch", "selector", "freewheel"],
    between: tuple[str, str],
    friction: Friction,
    torque: Expr,
    state: Expr,
    power: Expr | None = None,
) -> tuple[Expr, Expr]:
    """Give a shift element its results and offer it to the gearbox. Returns slip power and work."""
    power = torque * friction.slip if power is None else power
    friction.work = system.dissipate(power, "slip_work")
    system.connect(*between, torque)
    system.report_state(state, ENGAGEMENT, *NEVER_IN[kind])
    system.trace("power", power)
    system.trace("torque", torque)
    system.trace("slip_work", friction.work)
    system.elements[system.owner] = Element(kind, friction, state)
    return power, friction.work
