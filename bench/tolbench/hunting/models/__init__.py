"""The hunt for solver bugs in whole, generated models."""
