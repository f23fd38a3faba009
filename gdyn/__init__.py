"""Time-domain drivetrain simulation with exact stick and slip.

The names in `__all__` and the modules `figures` and `modeling` are the public API. All else may
change. The names are imported on first use, so that the command line can prepare for its imports.
"""

from importlib import import_module
from importlib.util import find_spec

from gdyn.version import __version__ as __version__


def __getattr__(name: str) -> object:
    if name == "__all__" or (
        name.isidentifier() and name[0] != "_" and not find_spec(f"gdyn.{name}")
    ):
        public = import_module("gdyn._api").PUBLIC
        globals().update(public, __all__=sorted([*public, "__version__"]))
    if name not in globals():
        raise AttributeError(f"module 'gdyn' has no attribute {name!r}")
    return globals()[name]


def __dir__() -> object:
    return __getattr__("__all__")
