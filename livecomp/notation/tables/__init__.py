"""Melodies in tables and spreadsheets."""
