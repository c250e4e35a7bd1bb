"""Worker processes, their pool, and finding the solvers that can run."""
