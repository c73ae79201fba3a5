"""Ways to choose the next note. They know nothing of seconds or ports."""
