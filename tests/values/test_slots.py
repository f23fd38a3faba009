"""A record either gives what plain numbers would, or says that it does not hold."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gdyn.values.slots import filler, recording
from gdyn.values.steps import array, entries, recomputed, stacked

PROGRAMS = {
    "arithmetic": lambda a, b: (
        a * b - 2 / (1 + a * a),
        -(abs(b) ** 2),
        7 % (1 + abs(a)),
        round(a),
    ),
    "branches": lambda a, b: (max(a, b), a or 5.0, sorted([a, 1.0, b])),
    "math": lambda a, b: math.sin(a) + b,
    "a set": lambda a, b: len({a, b, 1.0}) * b,
    "text": lambda a, b: (len(str(a)), len(f"{b}")),
    "a type": lambda a, b: a if isinstance(a, float) and not b.is_integer() else b,
    "numpy": lambda a, b: (np.diff(np.array([a, 1.0, b]) * 2).tolist(), np.float64(3) * a),
    "numpy's floats": lambda a, b: np.array([a, b], float).sum() * b,
    "one step": lambda a, b: recomputed(lambda x, y: [v for v in (x, y) if v > 0] or math.nan)(
        a, b
    ),
    "an array": lambda a, b: recomputed(lambda x: x.tolist())(array([1.0, a, 2.0, b])),
    "a stack": lambda a, b: entries(stacked(np.multiply)(array([a, 2.0, b]), np.arange(3.0))),
}
NUMBERS = st.sampled_from([-2.0, 0.0, 0.5, 1.0, 3.25])


@pytest.mark.parametrize("name", PROGRAMS)
@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.tuples(NUMBERS, NUMBERS), st.lists(st.tuples(NUMBERS, NUMBERS), max_size=5))
def test_a_replay_is_never_wrong(name, first, others):
    with recording(first) as record:
        outcome = PROGRAMS[name](*record.slots)
    given = [*others, first]
    rows, columns = record.replay(given)
    assert len(others) in rows
    assert len(rows) == len(given) or name not in ("arithmetic", "numpy", "an array", "a stack")
    fill = filler(outcome) or (lambda _: outcome)
    for run, row in enumerate(rows):
        np.testing.assert_equal(fill((columns, run)), PROGRAMS[name](*given[row]))


def test_only_the_runs_in_which_a_step_fails_are_dropped():
    with recording([1.0]) as record:
        root = recomputed(math.sqrt)(1 / record.slots[0])
    rows, columns = record.replay([[4.0], [0.0], [-1.0], [0.25]])
    assert (rows, [filler(root)((columns, run)) for run in (0, 1)]) == ([0, 3], [0.5, 2])


def test_a_slot_that_was_not_filled_in_gives_no_old_value():
    with recording([1.0]) as record:
        pass
    for use in (float, bool, lambda slot: slot + 1, lambda slot: slot > 0):
        with pytest.raises(RuntimeError, match="after its model was built"):
            use(record.slots[0])
