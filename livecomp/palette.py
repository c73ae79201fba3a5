"""A colour for each cycle, the same on the screen and in pictures."""

_COLOURS = (
    *("#ff5d5d", "#ffa63d", "#ffe14d", "#6fe06f", "#2fd9c4", "#4db2ff"),
    *("#a58bff", "#ff7ad9", "#c8e65a", "#ff8f70", "#8fe3ff", "#e0b3ff"),
)
_CHANNELS = tuple(tuple(bytes.fromhex(colour[1:])) for colour in _COLOURS)  # red, green and blue


def cycle_colour(row: int, brightness: float = 1.0) -> str:
    """Return the colour of the cycle in `row` as #rrggbb. Brightness runs from 0 (black) through 1 to 2 (white)."""
    red, green, blue = _CHANNELS[row % len(_CHANNELS)]
    if brightness <= 1:
        channels = round(red * brightness), round(green * brightness), round(blue * brightness)
    else:
        lift = brightness - 1
        channels = (
            round(red + (255 - red) * lift),
            round(green + (255 - green) * lift),
            round(blue + (255 - blue) * lift),
        )
    return "#" + bytes(channels).hex()
