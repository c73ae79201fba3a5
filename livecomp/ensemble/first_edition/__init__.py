"""The accompanists of edition 1, whose notes must never change. Their network hears the line, and not themselves."""
