"""Scores in and out. `reading.read_score` is the way in."""
