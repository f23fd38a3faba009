"""Each kind of component by its `type`: ours, those defined so far, and installed ones."""

import pkgutil
from functools import cache
from importlib import import_module
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path

from gdyn.components.base import KINDS, RESERVED, Component
from gdyn.errors import ScenarioError, refusal, suggestion
from gdyn.values.reading import warn

GROUP = "gdyn.components"  # this package, and the entry points of others

for _module in pkgutil.walk_packages([str(Path(__file__).parent)], f"{GROUP}."):
    import_module(_module.name)

SHIPPED = {name: kind for name, kind in sorted(KINDS.items()) if kind.__module__.startswith(GROUP)}


def kind_named(name: str) -> type[Component] | None:
    """Only a package that was installed to offer this very type is ever imported for it."""
    if name not in KINDS:
        _load_offers(name)
    elif name not in RESERVED and KINDS[name] is SHIPPED.get(name):
        _load_rivals(name)
    return KINDS.get(name)


def _load_offers(name: str) -> None:
    for offer in entry_points(group=GROUP).select(name=name):
        _load(offer)


_load_rivals = cache(_load_offers)


def type_names() -> list[str]:
    return list(dict.fromkeys([*SHIPPED, *KINDS, *sorted(entry_points(group=GROUP).names)]))


def every_kind() -> dict[str, type[Component]]:
    """With a warning for each installed type that is broken."""
    kinds = {}
    for name in type_names():
        try:
            kinds[name] = required_kind(name)
        except ScenarioError as error:
            warn(error.problems[0].message)
    return kinds


def required_kind(name: str) -> type[Component]:
    if kind := kind_named(name):
        return kind
    hint = suggestion(name, type_names())
    elsewhere = " If it is another package's, install that." * (not hint.endswith("?"))
    raise refusal(f'has no known type: "{name}". {hint}{elsewhere}', "type")


def _load(offer: EntryPoint) -> None:
    source = f'the type "{offer.name}" is to come from {offer.module}, which'
    try:
        offer.load()
    except Exception as error:
        raise refusal(f"{source} cannot be imported: {error!r}.", "type") from error
    if offer.name not in KINDS:
        raise refusal(f"{source} defines no component of that type.", "type")
