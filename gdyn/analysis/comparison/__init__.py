"""A run against a measurement, or against another run."""
