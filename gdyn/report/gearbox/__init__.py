"""Pictures of a drivetrain, drawn from its model."""
