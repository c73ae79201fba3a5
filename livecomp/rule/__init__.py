"""A user's own rule for choosing notes: what it is given, how it is loaded and called, and how it is asked live."""
