"""The hunt for failures on one split and its probe."""
