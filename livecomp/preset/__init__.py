"""Presets: what analysis finds in a melody, and all that playing needs."""
