"""How a scenario gives a signal, a curve, a map or a route: as numbers, points or a table."""
