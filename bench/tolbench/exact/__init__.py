"""Exact arithmetic: rationals, residuals, and the engine that solves and proves."""
