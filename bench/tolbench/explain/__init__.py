"""Turns typed findings into sentences."""
