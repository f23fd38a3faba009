"""What the live page shows of a run: a chart that fits the window, and its numbers."""
