"""Many runs for one question: sweeps and tuning."""
