"""The charts and the report of a sweep or a tuning."""
