"""The one engine behind live play and rendering. It knows nothing of ports or the screen."""
