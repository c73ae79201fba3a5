"""Where the columns that are played can come from."""

from typing import Literal, get_args

# The preset's own matrix; a new one each pass, by one of the paper's three methods; columns sent one at a time;
# or a matrix that was drawn, uploaded or read from a file.
Source = Literal["preset", "rows", "cells", "columns", "stream", "custom"]
SOURCES: tuple[Source, ...] = get_args(Source)

MAX_COLUMNS = 250_000
