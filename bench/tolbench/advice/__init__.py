"""Which ε is safe for one domain."""
