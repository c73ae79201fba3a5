"""The one engine behind live play and rendering. It knows only musical time: no seconds, threads or ports."""
