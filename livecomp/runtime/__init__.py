"""Running the engine in time, live or offline, and serving its outputs."""
