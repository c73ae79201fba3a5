"""Bringing a listener up to date that has just connected, or that was cut off for a while."""

from collections.abc import Sequence

from livecomp.engine.clock_out import starting_messages
from livecomp.engine.events import Midi
from livecomp.engine.view import View
from livecomp.music import midi


class Greeter:
    """Follows what the engine sends, so as to know what such a listener has missed."""

    def __init__(self) -> None:
        self._sounding = midi.Sounding()
        self._note_offs: set[bytes] = set()  # for every key used so far
        self._used: set[int] = set()  # the channels whose bend and swell have been put at rest
        self.clock_is_running = False
        self._unstarted: set[str] = set()  # listeners that have yet to be told where the clock is

    @property
    def has_played(self) -> bool:
        return bool(self._note_offs)

    def greet(self, listeners: Sequence[str], view: View, were_cut_off: bool) -> list[bytes]:
        """Return the messages that bring those listeners up to date, to be sent at once."""
        messages = []
        if were_cut_off:  # Any note may be hanging in them, and a follower may be running in the wrong place.
            messages += sorted(self._note_offs)
            messages += [midi.STOP] if self.clock_is_running else []
        if self.clock_is_running:
            self._unstarted.update(listeners)
        at_rest = [data for channel in sorted(self._used) for data in midi.at_rest(channel)]
        return messages + view.synth_setup + at_rest + self._sounding.wheels()

    def from_rest(self, messages: Sequence[bytes]) -> list[bytes]:
        """Return the messages, with the swell and the bend put at rest before a channel is first played on.

        A synth keeps those as the last song left them, which may be silent and out of tune.
        """
        completed: list[bytes] = []
        for data in messages:
            if midi.is_played(data) and midi.channel_of(data) not in self._used:
                self._used.add(midi.channel_of(data))
                completed += midi.at_rest(midi.channel_of(data))
            completed.append(data)
        return completed

    def doubt_the_wheels(self) -> None:
        """Have every channel put at rest again before its next note, as someone may have connected unseen."""
        self._used.clear()

    def follow(self, events: Sequence[Midi], view: View) -> tuple[list[bytes], tuple[str, ...]]:
        """Take note of messages that are about to go out. Return any that must go before them, and to whom."""
        before: list[bytes] = []
        for event in events:
            self._sounding.note(event.data)
            if midi.is_note_on(event.data):
                self._note_offs.add(midi.ending_of(event.data))
            elif event.data in (midi.START, midi.CONTINUE, midi.STOP):
                self.clock_is_running = event.data != midi.STOP
                self._unstarted.clear()
            elif event.data == midi.CLOCK and self._unstarted:
                before = starting_messages(event.at - view.origin, view.lines)
        if not before:
            return [], ()
        listeners = tuple(sorted(self._unstarted))
        self._unstarted = set()
        return before, listeners
