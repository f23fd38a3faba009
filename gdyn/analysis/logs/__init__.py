"""What a log says by itself, with no model.

`log.py` reads its columns, `ratios.py` finds the gears in two speeds, and `shifts.py` the shifts.
"""
