"""The MIDI clock that livecomp sends."""

from livecomp.engine.events import Event, Midi
from livecomp.engine.transport import Transport
from livecomp.music import midi
from livecomp.music.gak import GakLines
from livecomp.music.time import JEONGGAN, NEVER, Ticks, round_up

_PULSE = JEONGGAN // midi.PULSES
_SIXTEENTH = JEONGGAN // 4


def starting_messages(place: Ticks, lines: GakLines) -> list[bytes]:
    """Return the messages that start a follower so that its next pulse is at `place`.

    There are none if `place` is not on a sixteenth note, as Song Position can name no other.
    """
    sixteenths, rest = divmod(place, _SIXTEENTH)
    if rest:
        return []
    if not sixteenths:
        return [midi.START]
    # A long performance outruns Song Position, which then begins again on a gak line.
    reach = midi.SONG_POSITIONS * _SIXTEENTH
    most = (reach - lines.gak_at(place).wrapped(reach)) // _SIXTEENTH
    return [midi.song_position(sixteenths % most), midi.CONTINUE if sixteenths > 0 else midi.START]


class ClockOut:
    """Sends MIDI clock pulses on the transport's grid, with Start, Song Position, Continue and Stop around them.

    It saves nothing: after any break it tells its followers afresh where the music is.
    """

    def __init__(self, enabled: bool) -> None:
        self._enabled = enabled
        self._followers_running = False
        self.due = NEVER  # the next pulse's position

    def count_from(self, position: Ticks, transport: Transport) -> None:
        if self._enabled:
            self.due = transport.origin + round_up(position - transport.origin, _PULSE)

    def pulse(self, transport: Transport, lines: GakLines) -> list[Event]:
        """Return the messages of the pulse that is due, and make the next pulse due.

        Followers that are stopped get nothing until a pulse at which they can be started.
        """
        at = self.due
        messages = []
        self.due += _PULSE
        if not self._followers_running:
            if not (messages := starting_messages(at - transport.origin, lines)):
                return []
            self._followers_running = True
        return [Midi(at, data) for data in (*messages, midi.CLOCK)]

    def halt(self, at: Ticks) -> list[Event]:
        was_running = self._followers_running
        self._followers_running = False
        return [Midi(at, midi.STOP)] if was_running else []
