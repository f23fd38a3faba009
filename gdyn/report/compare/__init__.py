"""Runs against each other, and a run against a measurement."""
