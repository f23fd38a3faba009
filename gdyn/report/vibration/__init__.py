"""Spectra and orders of a run, and the forced response of a model."""
