"""The three-way split of x around a, and the models that stress it."""
