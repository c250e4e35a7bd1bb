"""Advice, in words."""
