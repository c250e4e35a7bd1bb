"""Plots and pages, made from a results folder alone."""
