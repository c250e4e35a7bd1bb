"""Reproducers: one solve, packed to attach to a bug report."""
