"""The one engine behind live play and rendering. It knows positions in the music: no seconds, threads or ports."""
