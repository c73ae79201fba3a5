"""What the other instruments make of the line, as learnt from the court scores. It knows nothing of time or MIDI."""
