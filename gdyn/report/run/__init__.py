"""The charts and the report of a run."""
