"""One module for each public workflow. `tolbench` exports their functions and result types."""
