"""The public Python API. It is a promise: add to it sparingly, and change nothing."""
