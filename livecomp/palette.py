"""A colour for each cycle, the same on the screen and in pictures."""

# The first eight go round the hues. Each later one lies as far as it can from those before it, in the Oklab space.
CYCLE_COLOURS = (
    *("#ff5d5d", "#ffa63d", "#ffe14d", "#6fe06f", "#2fd9c4", "#4db2ff", "#a58bff", "#ff7ad9"),
    *("#688830", "#c030b8", "#e0c8f8", "#2070f8", "#a06878", "#2088a0", "#00b808", "#c87800"),
)
_CHANNELS = tuple(tuple(bytes.fromhex(colour[1:])) for colour in CYCLE_COLOURS)  # red, green and blue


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
