"""A seeded search for the failures that tolerance does not explain."""
