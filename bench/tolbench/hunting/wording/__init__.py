"""What a hunt or a reduction found, in words."""
