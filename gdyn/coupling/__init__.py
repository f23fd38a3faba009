"""gdyn in someone else's loop: the Plant, FMUs in both directions, and the live page."""
