"""Helper processes, MIDI ports and the clocks of other instruments."""
