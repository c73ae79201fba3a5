import subprocess
from pathlib import Path
from unittest import mock

import numpy as np
import pytest

import livecomp
from livecomp.music import midi
from livecomp.music.instruments import INSTRUMENTS, Seating
from livecomp.sound.synth import Synth
from tests import rig
from tests.sound.listening import RATE, pitch_at, read_wav

SOUNDFONT = Path("/usr/share/sounds/sf2/TimGM6mb.sf2")
JEONGGAN_SECONDS = 60 / 86


@pytest.mark.parametrize("voice", ["haegeum", "gayageum"])
def test_pitch_onset_and_smoothness_in_a_wav(voice):
    options = {"seed": 2, "voice": voice, "generator": "a"}
    livecomp.render("suyeonjang", "a.wav", notes=40, **options)
    samples, notes = read_wav("a.wav"), livecomp.generate(notes=40, **options)
    for count, note in enumerate(notes):
        onset = float(note.onset) * JEONGGAN_SECONDS
        assert abs(pitch_at(samples, onset + min(0.2, 0.7 * float(note.length) * JEONGGAN_SECONDS)) - note.pitch) < 0.1
        if count % 4 == 1:  # A note begins where the sound first departs from that of the notes before it.
            Path("stop").write_text(f"{note.onset} /stop")
            livecomp.render("suyeonjang", "b.wav", commands="stop", **options)
            before = read_wav("b.wav")[: len(samples)]
            assert abs(np.argmax(np.abs(samples[: len(before)] - before) > 0.02) / RATE - onset) < 0.005
    # A click is a burst above the highest harmonic. An edge of a twentieth of full scale would show as 0.02.
    spectrum = np.fft.rfft(samples)
    spectrum[: int(15_000 / RATE * len(samples))] = 0
    assert np.abs(np.fft.irfft(spectrum)).max() < 0.002
    assert abs(samples[-1]) < 1e-3 < 0.1 < np.abs(samples).max()


def test_the_loudest_playing_does_not_clip():
    livecomp.render("study", "a.wav", seed=1, tempo=600, velocity=127, ornaments=1, drum=True, voice="gayageum")
    assert 0.3 < np.abs(read_wav("a.wav")).max() < 0.9


def test_a_message_falls_on_its_sample_whatever_the_blocks():
    def render(block):
        synth = Synth()
        for frame, data in ((777, "904060"), (3001, "e00060"), (5000, "994060"), (7000, "804000")):
            synth.schedule(frame, bytes.fromhex(data))
        return np.concatenate([synth.render(block)[:, 0] for _ in range(9600 // block)])

    assert np.flatnonzero(np.abs(render(960)) > 1e-6)[0] == 778
    assert np.allclose(render(960), render(9600), atol=0.01)


def first_chord(synth):
    """Every instrument on middle C, and every stroke of the drum."""
    synth.schedule_voices(0, Seating(tuple((name, channel) for channel, name in enumerate(INSTRUMENTS))))
    for channel in range(len(INSTRUMENTS)):
        synth.schedule(0, midi.note_on(channel, 60, 80))
    for key in (midi.LOW_HEAD, midi.HIGH_HEAD, midi.TAP):
        synth.schedule(0, midi.note_on(midi.DRUM_CHANNEL, key, 80))
    return synth.render(4800)


def test_a_warm_synth_has_its_noise_and_drum_ready_and_sounds_as_a_cold_one():
    warm = Synth()
    warm.warm_up()
    with mock.patch.object(np.random, "default_rng", wraps=np.random.default_rng) as making_noise:
        samples = first_chord(warm)
        assert not making_noise.called
        assert np.array_equal(samples, first_chord(Synth()))
        assert making_noise.called


def one_note(ornament, ending):
    Path("a.txt").write_text(f"임{ornament} | | |")
    livecomp.render(livecomp.analyze(livecomp.read("a.txt")), f"a.{ending}", tempo=120, ornaments=1, program=73)


@pytest.mark.parametrize("synth", ["built-in", "fluidsynth"])
@pytest.mark.parametrize(("ornament", "semitones"), [("{추성}", 1), ("{퇴성}", -1), ("{겹흘림표}", -1.5)])
def test_bends_are_heard_at_their_depth(needs, synth, ornament, semitones):
    def sound(ornament):
        one_note(ornament, "wav" if synth == "built-in" else "mid")
        if synth == "fluidsynth":
            needs("fluidsynth")
            if not SOUNDFONT.exists():
                pytest.skip(f"{SOUNDFONT} is not installed")
            command = ["fluidsynth", "-ni", "-R0", "-C0", "-r", "48000", "-F", "a.wav", SOUNDFONT, "a.mid"]
            subprocess.run(command, check=True, capture_output=True)
        return read_wav("a.wav")

    bent, straight = sound(ornament), sound("")
    assert pitch_at(bent, 1.0) == pytest.approx(70, abs=0.2)
    assert pitch_at(bent, 1.95) - pitch_at(straight, 1.95) == pytest.approx(semitones, abs=0.1)


def test_vibrato_swings_to_both_sides():
    one_note("{겹요성표}", "wav")
    pitches = [pitch_at(read_wav("a.wav"), seconds, 0.02) for seconds in np.arange(1.2, 1.8, 0.01)]
    assert (min(pitches), max(pitches)) == pytest.approx((69.5, 70.5), abs=0.06)


@pytest.mark.slow
def test_the_live_voice_on_a_real_audio_server(jack, keep, play, udp):
    peer = keep(rig.Peer(audio="heard.raw"))
    player = play("--sound", "on", "--midi-out", "none", "--stopped", "--notes", 8, "--seed", 1, "--tempo", 100)
    rig.wait_for(lambda: "voice is playing through JACK" in player.log)
    ports = subprocess.run(["jack_lsp"], capture_output=True, text=True).stdout.split()
    peer.connect(next(port for port in ports if port.startswith("livecomp-voice")), "synth:audio")
    rig.wait_for(lambda: "   synth:audio" in subprocess.run(["jack_lsp", "-c"], capture_output=True, text=True).stdout)
    udp.send(player.port, "play")
    assert player.process.wait(60) == 0
    peer.close()
    samples = np.fromfile("heard.raw", np.float32).astype(float)
    loud = np.flatnonzero(np.abs(samples) > 0.05)
    heard = [pitch_at(samples, at / RATE) for at in range(loud[0] + 2000, loud[-1] - 2000, 1200)]
    steady = [
        round(a) for a, b, c in zip(heard, heard[1:], heard[2:], strict=False) if np.ptp([a, b, c, round(a)]) < 0.1
    ]
    wanted = [note.pitch for note in livecomp.generate(seed=1, notes=8)]
    assert list(changes(steady)) == list(changes(wanted))
    assert np.abs(samples[-2000:]).max() < 1e-3


def changes(values):
    return (value for before, value in zip([None, *values], values, strict=False) if value != before)
