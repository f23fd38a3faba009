"""The metrics of each shift, from the solver's own steps so that the sampling has no say.

`gauge.py` turns a gearbox into a plan, with which `measure.py` works in the kernel.
"""
