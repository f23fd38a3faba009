"""From a System to a trajectory: the numba kernel, the event loop and the two steppers."""
