"""The results folder on disk, and what it adds up to."""
