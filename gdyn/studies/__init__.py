"""Many analyses or runs for one question."""
