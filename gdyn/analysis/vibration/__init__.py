"""Torsional vibration.

Of a model: `train` has its matrices and `modes` its natural frequencies. `response` takes the
engine from `excitation`, and at each speed finds the `mean` torques, the `harmonics` about them
that make up a `firing`, and the `cautions` where those are too large for the answer to hold.

Of a run: `sampling` takes a span of it for a `spectrum`, or for its `orders`.
"""
