"""The physical parts. Each declares itself in primitives and says what it neglects."""
