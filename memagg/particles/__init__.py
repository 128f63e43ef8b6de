"""The particle simulator: noise, neighbour counts and time stepping. The only compiled code."""
