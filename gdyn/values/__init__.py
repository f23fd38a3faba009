"""Units, expressions, signals, curves and tables: from text as typed to SI numbers."""
