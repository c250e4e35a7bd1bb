"""One solver a file. The file is named for the solver and sets `ADAPTER`."""
