"""Open Sound Control over UDP. docs/osc.md is the reference."""
