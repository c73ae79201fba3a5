"""The band: the players who turn the line and the beats into sound."""
