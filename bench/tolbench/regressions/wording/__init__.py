"""A comparison of two runs, in words."""
