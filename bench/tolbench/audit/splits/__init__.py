"""The splits in a user's model, and the gap that each needs."""
