"""Shifts by a timing: the commands follow ramps and profiles that the scenario gives."""
