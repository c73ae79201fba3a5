"""The built-in voice."""
