"""A colour for each cycle, the same on the screen and in pictures."""

from functools import lru_cache

_COLOURS = (
    *("#ff5d5d", "#ffa63d", "#ffe14d", "#6fe06f", "#2fd9c4", "#4db2ff"),
    *("#a58bff", "#ff7ad9", "#c8e65a", "#ff8f70", "#8fe3ff", "#e0b3ff"),
)


@lru_cache(maxsize=4096)
def cycle_colour(row: int, brightness: float = 1.0) -> str:
    """Brightness runs from 0 (black) through 1 to 2 (white)."""
    channels = bytes.fromhex(_COLOURS[row % len(_COLOURS)][1:])
    lift = max(brightness - 1, 0)
    return "#" + bytes(round(c * min(brightness, 1) + (255 - c) * lift) for c in channels).hex()
