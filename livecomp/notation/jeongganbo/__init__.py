"""Jeongganbo, the Korean notation with a square for each beat."""
