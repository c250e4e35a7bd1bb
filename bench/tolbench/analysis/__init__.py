"""What a set of judged cases adds up to."""
