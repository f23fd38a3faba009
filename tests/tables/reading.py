"""Reading a table as a scenario does, and keeping what was said of it."""

from typing import NamedTuple

from pytest import approx

from gdyn.curves.signals import SignalOf
from gdyn.values.measures import TORQUE
from gdyn.values.reading import Reading, reading


class Read(NamedTuple):
    value: object
    said: str


def read_with(form, file, **keys):
    with reading(Reading()) as context:
        given = {key.rstrip("_"): value for key, value in keys.items() if value is not None}
        value = form.read({"file": str(file), **given})
    return Read(value, "\n".join(map(str, context.warnings)))


def saved(folder, content, encoding="utf-8", name="t.csv"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
    return folder / name


def signal(folder, content, column="torque", saved_as="utf-8", measure=TORQUE, **keys):
    return read_with(SignalOf(measure), saved(folder, content, saved_as), column=column, **keys)


def assert_ramp(found, said=""):
    """The table that most tests write: from 0 to 100 N·m in a second."""
    assert (found.value.x, found.value.y) == (approx((0, 0.5, 1)), approx((0, 50, 100)))
    assert said in found.said if said else not found.said
