"""The line: the one melody that the matrix, the switches and a generator make."""
