"""Solve, check, cut: an exactly feasible plan from a solver that works in doubles."""
