"""The bytes that livecomp codes itself, held to mido's reading of them."""

import io

import mido
import pytest
from hypothesis import given
from hypothesis import strategies as st

import livecomp
from livecomp.control.options import read_options
from livecomp.export.midi_file import write_midi
from livecomp.midi import messages
from livecomp.midi.decoding import decode
from livecomp.music import midi
from livecomp.takes.growing import GrowingMidiFile
from livecomp.takes.replay import Replay

channels, sevens = st.integers(0, 15), st.integers(0, 127)


@given(channels, sevens, sevens, st.integers(-8192, 8191))
def test_each_message_is_the_one_that_mido_makes(channel, first, second, wheel):
    for ours, theirs in (
        (midi.note_on(channel, first, second), mido.Message("note_on", note=first, velocity=second)),
        (midi.ending_of(midi.note_on(channel, first, second)), mido.Message("note_off", note=first, velocity=0)),
        (midi.control(channel, first, second), mido.Message("control_change", control=first, value=second)),
        (midi.program(channel, first), mido.Message("program_change", program=first)),
        (midi.bend(channel, wheel * 200 / 8192), mido.Message("pitchwheel", pitch=wheel)),
        (midi.bend(channel, 900), mido.Message("pitchwheel", pitch=mido.MAX_PITCHWHEEL)),
    ):
        assert ours == theirs.copy(channel=channel).bin()
        assert (midi.channel_of(ours), midi.is_system(ours)) == (channel, False)
        assert (midi.is_note_on(ours), midi.is_note_off(ours)) == (theirs.type == "note_on", theirs.type == "note_off")
    system = [midi.CLOCK, midi.START, midi.CONTINUE, midi.STOP, midi.song_position(wheel + 8192)]
    kinds = [*map(mido.Message, ("clock", "start", "continue", "stop")), mido.Message("songpos", pos=wheel + 8192)]
    assert system == [message.bin() for message in kinds] and all(map(midi.is_system, system))


@pytest.mark.parametrize(
    ("data", "meaning"),
    [
        ("93 3c 40", messages.Control(1, 2, "note", channel=4, number=60, value=64)),
        *((data, messages.Control(1, 2, "note", channel=1, number=60, value=0)) for data in ("90 3c 00", "80 3c 40")),
        ("cf 05", messages.Control(1, 2, "program", channel=16, number=5, value=5)),
        ("e0 00 40", messages.Control(1, 2, "bend", channel=1, number=None, value=64)),
        ("e0 7f 7f", messages.Control(1, 2, "bend", channel=1, number=None, value=127)),
        ("b0 07 00", messages.Control(1, 2, "cc", channel=1, number=7, value=0)),
        ("f2 01 02", messages.SongPosition(1, 2, sixteenths=257)),
        *((data, None) for data in ("fe", "f0 01 f7", "", "90 3c", "90 3c ff", "f2", "e0", "40")),
    ],
)
def test_input_is_decoded_or_passed_over(data, meaning):
    assert decode(1, 2, bytes.fromhex(data)) == meaning


def test_a_file_that_grew_has_what_a_render_has(tmp_path):
    preset, path = livecomp.load(), tmp_path / "grown.mid"
    (tmp_path / "list").write_text("9 /tempo 133.3\n20 /preset taryong\n30 /stop\n900 /play")
    options = read_options({"seed": 1, "notes": 60, "ornaments": 1, "drum": True, "program": 5, "commands": "list"})
    events = list(Replay(options).events(preset))
    grown = GrowingMidiFile(path, preset.title, 0)
    for at in range(0, len(events), 50):
        grown.write(events[at : at + 50], until=events[at : at + 50][-1].at)
    grown.close()
    whole = mido.MidiFile(file=io.BytesIO(b"".join(write_midi(events, preset))), charset="utf-8")
    assert mido.MidiFile(path, charset="utf-8").tracks == whole.tracks
