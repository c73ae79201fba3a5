"""What the accompanists make of the line, as learnt from the court scores. It knows nothing of seconds or MIDI."""
