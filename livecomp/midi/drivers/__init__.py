"""A driver for each MIDI system. Only the MIDI process imports them."""
