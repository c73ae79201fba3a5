"""Training with torch. Playing never imports this package."""
