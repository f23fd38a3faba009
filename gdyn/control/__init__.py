"""What commands the parts: the gearbox with its shifts, the driver and Python controllers."""
