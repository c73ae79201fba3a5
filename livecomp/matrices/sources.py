"""Where the columns that are played can come from."""

from typing import Literal, get_args

# A source is one of these: the preset's own matrix; a new one each pass, by one of the paper's three methods; columns
# sent one at a time; a matrix that was drawn, uploaded or read from a file; or the cycle that a live player is on.
Source = Literal["preset", "rows", "cells", "columns", "stream", "custom", "player"]
SOURCES: tuple[Source, ...] = get_args(Source)
# These sources get their columns from outside, one at a time, and have no matrix.
LIVE_SOURCES: tuple[Source, ...] = ("stream", "player")

MAX_COLUMNS = 250_000
