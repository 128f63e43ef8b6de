"""Many runs: what to compute, where it runs, how it is stored and how it is read."""
