"""What differs between the editions of the music.

People rehearse with a seed, so the notes that a release gave never change. Better music goes into a new edition. Every
difference is a field here, and no other module compares editions by their numbers.
"""

from typing import NamedTuple

from livecomp.music.rules import DistanceRule


class Edition(NamedTuple):
    """How the music is played. Of the generators, only `markov`, `mlp` and `phrase` differ in the notes they pick."""

    # A mute takes its cycle's notes out of the line, and a hold makes the line go round its cycle's loop. Without this,
    # a switch changes only its row of the matrix, and a muted cycle's notes are merely less likely.
    has_strict_switches: bool
    # No gak, and no pair of gak, comes three times running.
    avoids_ruts: bool
    # A pass ends on the source's last pitch, which is held for two beats or more. The last pass ends as `/finish` does.
    ends_on_the_final: bool
    # The rule by which a capture's cycles are found. Under `authors` they do not depend on how its pitches are ordered.
    capture_distance: DistanceRule
    # The accompanists remember what they have played, breathe, and carry the melody through the line's long rests.
    # Under `source` they draw by their place in the music, so that a change to one gak leaves the rest alone.
    players_remember: bool
    # The accompanists are told of so many of the line's coming notes, if they are planned, written or locked.
    notes_foreseen: int
    # Any instrument can play the line. Without this it is always the haegeum's.
    has_leads: bool
    # A piece whose title is known has its own drum pattern and tempo, and the stress follows the pattern's daegang.
    goes_by_titles: bool
    # Under `source`, each note sounds the ornaments that the score gives it. Without this they are drawn.
    sounds_written_ornaments: bool


EDITIONS = {
    1: Edition(
        has_strict_switches=False,
        avoids_ruts=False,
        ends_on_the_final=False,
        capture_distance="sorted",
        players_remember=False,
        notes_foreseen=3,
        has_leads=False,
        goes_by_titles=False,
        sounds_written_ornaments=False,
    ),
    2: Edition(
        has_strict_switches=True,
        avoids_ruts=True,
        ends_on_the_final=True,
        capture_distance="authors",
        players_remember=True,
        notes_foreseen=9,
        has_leads=True,
        goes_by_titles=True,
        sounds_written_ornaments=True,
    ),
}
FIRST = min(EDITIONS)
NEWEST = max(EDITIONS)
