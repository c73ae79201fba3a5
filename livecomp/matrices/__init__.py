"""Overlap matrices other than a preset's own: new ones by the paper's methods, and files."""
