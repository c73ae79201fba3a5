"""What differs between the editions of the music.

People rehearse with a seed, so the notes that a release gave never change. Better music goes into a new edition. Every
difference is a field here, and no other module compares editions by their numbers.
"""

from typing import NamedTuple


class Edition(NamedTuple):
    """How the generators `markov`, `mlp` and `phrase` play. The others pick the same notes in every edition."""

    # A mute takes its cycle's notes out of the line, and a hold makes the line go round its cycle's loop. Without this,
    # a switch changes only its row of the matrix, and a muted cycle's notes are merely less likely.
    has_strict_switches: bool
    # No gak, and no pair of gak, comes three times running.
    avoids_ruts: bool
    # A pass ends on the source's last pitch, which is held for two beats or more. The last pass ends as `/finish` does.
    ends_on_the_final: bool


EDITIONS = {
    1: Edition(has_strict_switches=False, avoids_ruts=False, ends_on_the_final=False),
    2: Edition(has_strict_switches=True, avoids_ruts=True, ends_on_the_final=True),
}
FIRST = min(EDITIONS)
NEWEST = max(EDITIONS)
