"""What is worked out from a System or a trajectory: metrics, power flow, frequencies."""
