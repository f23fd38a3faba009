"""Figures and documents as matplotlib figures, PDF and HTML."""
