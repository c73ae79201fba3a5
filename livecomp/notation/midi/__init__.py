"""MIDI files, and the transcription of played notes."""
