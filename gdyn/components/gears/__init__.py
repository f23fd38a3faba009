"""Gear pairs and planetary sets. All are written in the one law of `mesh.py`."""
