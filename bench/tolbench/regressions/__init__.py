"""Finding regressions: `compare`, the reference and the nightly run."""
