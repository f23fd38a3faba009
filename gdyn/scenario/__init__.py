"""From a file to a validated Scenario, and from that to a System."""
