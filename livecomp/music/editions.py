"""What differs between the editions of the music.

People rehearse with a seed, so the notes that a release gave never change. Better music goes into a new edition. Every
difference is a field here, and no other module compares editions by their numbers.
"""

from typing import NamedTuple

from livecomp.music.rules import DistanceRule


class Edition(NamedTuple):
    """How `markov`, `mlp` and `phrase` play, and how a capture is analysed. Other generators have no edition."""

    # A mute takes its cycle's notes out of the line, and a hold makes the line go round its cycle's loop. Without this,
    # a switch changes only its row of the matrix, and a muted cycle's notes are merely less likely.
    has_strict_switches: bool
    # No gak, and no pair of gak, comes three times running.
    avoids_ruts: bool
    # A pass ends on the source's last pitch, which is held for two beats or more. The last pass ends as `/finish` does.
    ends_on_the_final: bool
    # The rule by which a capture's cycles are found. Under `authors` they do not depend on how its pitches are ordered.
    capture_distance: DistanceRule


EDITIONS = {
    1: Edition(has_strict_switches=False, avoids_ruts=False, ends_on_the_final=False, capture_distance="sorted"),
    2: Edition(has_strict_switches=True, avoids_ruts=True, ends_on_the_final=True, capture_distance="authors"),
}
FIRST = min(EDITIONS)
NEWEST = max(EDITIONS)
