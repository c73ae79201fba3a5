"""Jeongganbo on pages, as PDF and as SVG."""
