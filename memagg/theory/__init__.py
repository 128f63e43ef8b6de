"""What can be computed without simulating agents."""
