"""What a fit found, and simulated over measured."""
