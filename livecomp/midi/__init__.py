"""MIDI ports, in a process of their own, and the controllers that come in through them."""
