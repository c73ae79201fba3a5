"""The ensemble in files, over OSC, at a port and in the built-in voice."""

import os
import subprocess
import wave
from collections import Counter
from xml.etree import ElementTree

import mido
import numpy as np
import pytest

import livecomp
from livecomp.engine.events import PartNote, Tone
from livecomp.music.instruments import INSTRUMENTS, PLAYERS, Seating
from livecomp.music.time import to_jeonggan
from livecomp.sound.synth import Synth
from tests import rig
from tests.ensemble.test_parts import events_of, of
from tests.making import Performance
from tests.notation.counterparts import onsets
from tests.sound.listening import RATE, pitch_at, read_wav
from tests.sound.test_voice import SOUNDFONT

COURT = {"scene": "court", "seed": 1, "notes": 30}


def tracks_of(path):
    """By name: each note-on's tick, channel and pitch."""
    found = {}
    for track in mido.MidiFile(path, charset="utf-8").tracks[1:]:
        ticks = np.cumsum([message.time for message in track])
        found[track.name] = [(t, m.channel, m.note) for t, m in zip(ticks, track, strict=True) if m.type == "note_on"]
        assert not rig.left_sounding(bytes(message.bytes()) for message in track if not message.is_meta)
    return found


def test_a_midi_file_has_a_track_for_each_player_and_fluidsynth_plays_it(needs):
    livecomp.render("study", "a.mid", **COURT)
    tracks, tones = tracks_of("a.mid"), Counter(tone.player for tone in of(Tone, events_of(**COURT)))
    assert list(tracks) == list(PLAYERS)
    assert {name: len(notes) for name, notes in tracks.items() if name != "janggu"} == tones
    assert [{channel for _, channel, _ in notes} for notes in tracks.values()] == [{1}, {2}, {0}, {3}, {4}, {5}, {9}]
    needs("fluidsynth")
    subprocess.run(["fluidsynth", "-ni", "-r", "48000", "-F", "a.wav", SOUNDFONT, "a.mid"], check=True)
    assert read_wav("a.wav")[: 15 * RATE].reshape(15, -1).std(axis=1).min() > 0.003


def test_a_take_that_the_ensemble_joins_has_its_tracks_and_replays_to_them():
    show = Performance("study", generator="phrase", ornaments=1)
    recorder = show.add_recorder()
    show.wait(3).do("record", 1).wait(4).do("ensemble", "piri,ajaeng").wait(9.5).do("channel", 3).wait(5)
    recorder.close()
    livecomp.render("study", "again.mid", commands="take.commands")
    assert list(tracks_of("take.mid")) == ["piri", "haegeum", "ajaeng"]
    assert tracks_of("take.mid") == tracks_of("again.mid")


def test_a_score_has_a_staff_for_each_in_score_order_and_musescore_opens_it(needs):
    livecomp.render("study", "a.musicxml", **COURT)
    assert [name.text for name in ElementTree.parse("a.musicxml").iter("part-name")] == [*INSTRUMENTS, "janggu"]
    needs("musescore3")
    command = ["musescore3", "-o", "b.musicxml", "a.musicxml"]
    subprocess.run(command, check=True, capture_output=True, env=os.environ | {"QT_QPA_PLATFORM": "offscreen"})
    notes = of(PartNote, events_of(**COURT))
    for number, name in ((1, "daegeum"), (6, "geomungo")):
        part = [note for note in notes if note.player == name]
        assert onsets(livecomp.read("b.musicxml", part=number)) == [
            (n.pitch, to_jeonggan(n.at - part[0].at)) for n in part
        ]


def test_a_score_leaves_out_a_silent_haegeum_and_gives_low_parts_the_bass_clef():
    livecomp.render("study", "a.musicxml", ensemble="piri,gayageum", haegeum=False, transpose=5, seed=1)
    score = ElementTree.parse("a.musicxml")
    assert [name.text for name in score.iter("part-name")] == ["piri", "gayageum"]
    assert [sign.text for sign in score.iter("sign")] == ["G", "F"]


def test_a_port_and_a_socket_get_every_players_notes(jack, keep, play, udp):
    synth = keep(rig.Peer())
    player = play("study", "--scene", "court", "--seed", 1, "--notes", 12, "--tempo", 240, "--stopped",
                  "--midi-out", "synth", "--osc-out", udp.port)  # fmt: skip
    rig.wait_for(lambda: "Playing" in player.log)
    udp.send(player.port, "player/level", "piri", 0.5)
    udp.send(player.port, "play")
    assert player.process.wait(30) == 0
    tones = of(Tone, events_of(**COURT | {"notes": 12, "tempo": 240, "piri_level": 0.5}))
    assert udp.got("player/note") == [
        [t.player, t.pitch, t.velocity, pytest.approx(250 * to_jeonggan(t.length), abs=0.01)] for t in tones
    ]
    assert udp.got("player/level") == [["piri", 0.5]]
    rig.wait_for(lambda: len([data for data in rig.note_ons(synth.messages) if data[0] != 0x99]) == len(tones))
    rig.wait_for(lambda: not rig.left_sounding(synth.messages))


def alone(name, pitch, seconds=1.5):
    synth = Synth()
    synth.schedule_voices(0, Seating(((name, 0),)))
    synth.schedule(0, bytes((0x90, pitch, 90)))
    return synth.render(int(seconds * RATE)).astype(float)


@pytest.mark.parametrize("name", INSTRUMENTS)
def test_each_instrument_is_in_tune_over_its_range(name):
    for pitch in range(max(INSTRUMENTS[name].lowest, 34), min(INSTRUMENTS[name].highest, 87) + 1, 7):
        assert pitch_at(alone(name, pitch, 0.6).sum(axis=1), 0.4, 0.1) == pytest.approx(pitch, abs=0.1)


@pytest.mark.parametrize("name", INSTRUMENTS)
def test_a_string_decays_and_darkens_while_a_breath_or_a_bow_goes_on_with_some_noise(name):
    sound = alone(name, 57).sum(axis=1)  # 220 Hz, so that every 22nd bin of a tenth of a second is a harmonic
    early, late = (np.abs(np.fft.rfft(sound[at : at + 4800] * np.hanning(4800))) for at in (2400, 60_000))
    if INSTRUMENTS[name].kind == "plucked":
        assert late[22] < 0.4 * early[22]
        assert late[110] / late[22] < 0.7 * early[110] / early[22]
    else:
        assert late[22] > 0.4 * early[22]
        assert 1e-3 < late[11:400:22].mean() / late.max() < 0.05


def test_a_wav_is_stereo_only_with_the_ensemble_and_the_loudest_does_not_clip():
    livecomp.render("study", "alone.wav", notes=4, expression=1, returns=1)
    livecomp.render("study", "all.wav", **COURT | {"velocity": 127, "tempo": 200, "expression": 0, "heterophony": 0})
    with wave.open("alone.wav") as mono, wave.open("all.wav") as stereo:
        assert (mono.getnchannels(), stereo.getnchannels()) == (1, 2)
        left, right = np.frombuffer(stereo.readframes(10**7), "<i2").reshape(-1, 2).T / 32768
    assert 0.3 < max(np.abs(left).max(), np.abs(right).max()) < 0.9
    assert 0.3 < np.corrcoef(left, right)[0, 1] < 0.99
    assert abs(left[-1]) < 1e-3


@pytest.mark.parametrize(("bank", "selects"), [(8, [(0, 8)]), ("121:1", [(0, 121), (32, 1)])])
def test_a_bank_goes_just_before_its_program_and_again_when_either_changes(bank, selects):
    def sound(channel, program):
        return [*(bytes([0xB0 | channel, *select]) for select in selects), bytes([0xC0 | channel, program])]

    livecomp.render("study", "a.mid", bank=bank, program=110, notes=2)
    assert [data for _, data in rig.file_messages("a.mid")][: len(selects) + 1] == sound(0, 110)
    show = Performance("study", playing=False, ensemble="all").do("player/channel", "piri", 9)
    for command, program in (
        (("player/bank", "piri", bank), INSTRUMENTS["piri"].program),
        (("player/program", "piri", 5), 5),
    ):
        before = len(show.midi)
        assert show.do(*command).midi[before:] == sound(8, program)


@pytest.mark.parametrize("bank", [128, "1:128", "1:2:3", "", "a"])
def test_a_bad_bank_is_refused_with_an_example(bank):
    with pytest.raises(livecomp.LivecompError, match="as in 121:1"):
        livecomp.generate("study", bank=bank)
