"""From a suite to a results folder."""
