"""A performance, or an analysis, as a file."""
