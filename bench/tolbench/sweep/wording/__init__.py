"""What `reproduce` finds, in words."""
