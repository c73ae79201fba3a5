"""What real instruments send besides their notes, and the delay with which their players hear ours."""

import random
import time

import pytest
from hypothesis import given
from hypothesis import strategies as st

import livecomp
from livecomp.engine.events import Heard
from livecomp.listen.recording import path_of
from livecomp.midi.decoding import decode
from livecomp.music.time import JEONGGAN
from tests import rig
from tests.listen.playing import Duet, as_midi, by_hand, circling, notes_of
from tests.making import plain

DOWN = 80


def on(when, pitch, velocity=DOWN, channel=0):
    return when, bytes([0x90 | channel, pitch, velocity])


def off(when, pitch, channel=0):
    return when, bytes([0x80 | channel, pitch, 0])


def cc(when, number, value):
    return when, bytes([0xB0, number, value])


# For each fault: what the device sends, by the second; and the notes that were meant, as pitch, onset and end.
FAULTS = {
    "a glitch between fingerings": (
        [on(0, 60), off(0.5, 60), on(0.5, 61), off(0.525, 61), on(0.525, 64), off(1, 64)],
        [(60, 0, 0.5), (64, 0.5, 1)],
    ),
    "two glitches, each begun before the last note ends": (
        [
            on(0, 60),
            on(0.5, 61),
            off(0.502, 60),
            on(0.52, 63),
            off(0.522, 61),
            on(0.54, 64),
            off(0.542, 63),
            off(1, 64),
        ],
        [(60, 0, 0.5), (64, 0.5, 1)],
    ),
    "a ghost octave": ([on(0, 60), on(0.01, 72, 20), off(0.06, 72), off(0.5, 60)], [(60, 0, 0.5)]),
    "a true octave": ([on(0, 60), on(0.01, 72, 20), off(0.5, 60), off(0.6, 72)], [(60, 0, 0.5), (72, 0.01, 0.6)]),
    "a pitch struck again": ([on(0, 60), on(0.5, 60), off(0.55, 60), off(1, 60)], [(60, 0, 0.5), (60, 0.5, 1)]),
    "the same on another channel": (
        [on(0, 60), on(0.5, 60, channel=1), off(0.8, 60), off(1, 60, channel=1)],
        [(60, 0, 0.5), (60, 0.5, 1)],
    ),
    "the same, released only once": (
        [on(0, 60), on(0.3, 60), off(0.55, 60), on(0.6, 62), off(1, 62)],
        [(60, 0, 0.3), (60, 0.3, 0.6), (62, 0.6, 1)],
    ),
}


def as_notes(moves):
    """Return pitch, onset and end for each strike among seconds, pitches and velocities."""
    notes = []
    for number, (when, pitch, velocity) in enumerate(moves):
        if velocity:
            end = next(at for at, its, force in moves[number + 1 :] if its == pitch and not force)
            notes.append((pitch, when - moves[0][0], end - moves[0][0]))
    return notes


def sent_to(show, messages):
    """Return the moves that the engine has heard. The tempo is 60, so a jeonggan is a second."""
    start = show.clock.now()
    for when, data in messages:
        show.clock.run_until(start + when)
        show.listening.receive(decode(show.clock.now(), 1, data), grain=0.0)
    return [(event.at / JEONGGAN, event.pitch, event.velocity) for event in show.wait(11).of(Heard)]


@pytest.mark.parametrize("fault", FAULTS)
def test_only_the_notes_that_were_meant_are_heard_each_at_its_own_time(fault):
    messages, meant = FAULTS[fault]
    assert as_notes(sent_to(Duet().wait(1), messages)) == [pytest.approx(note, abs=0.004) for note in meant]


def test_a_note_out_of_silence_is_heard_at_once():
    assert Duet().wait(1).control(60, DOWN, source="note").heard == [60]


def test_a_trill_and_a_glissando_are_heard_whole():
    trill = [move for n in range(12) for move in (on(n * 0.06, 60 + n % 2), off((n + 1) * 0.06, 60 + n % 2))]
    run = [move for n in range(9) for move in (on(0.72 + n * 0.02, 64 + n), off(0.74 + n * 0.02, 64 + n))]
    assert [pitch for pitch, *_ in as_notes(sent_to(Duet(), trill + run))] == [60, 61] * 6 + [*range(64, 73)]


@given(
    st.lists(
        st.tuples(
            st.sampled_from([0, 0.005, 0.03, 0.2]),
            st.sampled_from([0x90, 0x91]),
            st.sampled_from([60, 61, 72]),
            st.sampled_from([0, 0, 20, 90]),
        ),
        max_size=25,
    )
)
def test_whatever_a_device_sends_each_strike_that_is_heard_has_one_release(moves):
    messages, when = [], 0
    for gap, *data in moves:
        messages.append((when := when + gap, bytes(data)))
    down = set()
    for _, pitch, velocity in sent_to(Duet(playing=False), messages):
        assert (pitch in down) == (not velocity)
        down ^= {pitch}
    assert not down


def test_a_take_keeps_when_each_note_was_played_and_replays_as_it_went():
    show = Duet(matrix="player")
    show.add_recorder()
    sent_to(show.do("record", 1).wait(1), FAULTS["a glitch between fingerings"][0])
    show.do("record", 0).conductor.close()
    livecomp.render(None, "again.mid", commands="take.commands")
    recorded, again = (
        [move for move in rig.file_messages(f) if move[1][0] >> 4 == 9] for f in ("take.mid", "again.mid")
    )
    assert recorded == again
    assert [data[1] for _, data in recorded if data[0] == 0x9F] == [60, 64]


@pytest.mark.parametrize("delay", [0.06, 0.125])
def test_a_player_who_keeps_time_with_what_they_hear_is_written_on_the_beat(delay):
    show = Duet("study", tempo=120, round_trip=delay).wait(2).do("capture", 1)
    start = show.next_beat()
    show.hear(by_hand(circling(), 120, start + delay, random.Random(1), error=0.004, gates=(0.9, 1)))
    show.do("capture", 0).wait(5)
    assert livecomp.read(path_of("capture-1")).start % 1 == 0
    onsets = [event.at / JEONGGAN for event in show.of(Heard) if event.velocity]
    assert max(abs(onset - round(onset)) for onset in onsets) < 0.03


# At a real port


def heard_in_the_take():
    seconds = 60 / 120 / 1440
    moves = [(tick * seconds, data) for tick, data in rig.file_messages("take.mid") if data[0] in (0x8F, 0x9F)]
    return [(when, data[1], data[2] * (data[0] == 0x9F)) for when, data in moves]


@pytest.fixture
def keyboard(jack, keep):
    return keep(rig.Peer("keyboard"))


@pytest.fixture
def listening(keyboard, play, udp):
    """Gives a function that sends timed messages from the fourth beat on, and then quits livecomp."""

    def perform(messages, *options, until=lambda: True):
        args = ("--listen", "keyboard", "--tempo", 120, "--record", "take.mid", "--midi-out", "none")
        player = play("study", *args, "--osc-out", udp.port, *options)
        udp.wait("beat", 2)
        start = udp.timed("beat")[-1][0] + 1
        for when, data in messages:
            keyboard.send(data, start + when)
        time.sleep(start + messages[-1][0] + 0.7 - time.monotonic())
        rig.wait_for(until)
        player.close()

    return perform


@pytest.mark.slow
def test_at_a_real_port_strays_are_dropped_and_each_release_ends_its_own_note(listening):
    cases = list(FAULTS.values())
    listening([(1.5 * number + when, data) for number, (messages, _) in enumerate(cases) for when, data in messages])
    meant = [
        (pitch, 1.5 * n + onset, 1.5 * n + end) for n, (_, notes) in enumerate(cases) for pitch, onset, end in notes
    ]
    assert as_notes(heard_in_the_take()) == [pytest.approx(note, abs=0.1) for note in meant]


@pytest.mark.slow
def test_at_a_real_port_the_pedal_holds_through_all_notes_off(listening, udp):
    tune = circling()
    messages = [cc(0, 66, 127), cc(0.1, 66, 0), cc(0.2, 64, 127), cc(8, 64, 0), cc(8.3, 66, 127), cc(8.4, 66, 0)]
    for number, note in enumerate(tune.notes):
        when = 0.5 + number / 2
        messages += on(when, note.pitch), off(when + 0.12, note.pitch), cc(when + 0.121, 123, 0)
    listening(sorted(messages), until=lambda: udp.got("preset"))
    assert plain(livecomp.read(path_of("capture-1"), staccato="rests")) == plain(tune)


@pytest.mark.slow
def test_at_a_real_port_keys_are_let_go_when_active_sensing_stops(listening):
    sensing = [(0.2 * number, b"\xfe") for number in range(6)]
    listening(sorted([on(0, 60), *sensing, on(2, 62), off(3, 62)]))
    # The last key is held for a second with no Active Sensing, which the device is no longer expected to send.
    assert as_notes(heard_in_the_take()) == [pytest.approx(note, abs=0.15) for note in ((60, 0, 1.33), (62, 2, 3))]


@pytest.mark.slow
def test_at_a_real_port_input_latency_puts_a_late_player_on_the_beat(listening, udp):
    moves = by_hand(circling(), 120, 0.5 + 0.125, random.Random(1), error=0.002, gates=(0.9, 1))
    listening(as_midi(moves, with_the_pedal=True), "--input-latency", 125, until=lambda: udp.got("preset"))
    assert notes_of(livecomp.load("capture-1")) == plain(circling())
    assert livecomp.read(path_of("capture-1")).start % 1 == 0


@pytest.mark.slow
def test_a_synth_that_was_left_faded_and_bent_is_put_at_rest_before_each_channels_first_note(jack, keep, play):
    synth = keep(rig.Peer())
    play("study", "--midi-out", "synth", "--tempo", 400, "--ensemble", "all", "--drum", "--layers", 1)
    synth.wait(60)
    messages = synth.messages
    channels = {data[0] & 15 for data in rig.note_ons(messages)}
    assert len(channels) > 7
    for channel in channels:
        before = messages[: next(n for n, data in enumerate(messages) if data[0] == 0x90 | channel)]
        assert bytes([0xB0 | channel, 11, 127]) in before and bytes([0xE0 | channel, 0, 64]) in before
