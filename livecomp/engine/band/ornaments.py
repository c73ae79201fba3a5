"""How one note is played: its ornaments (sigimsae) and tuning, as MIDI notes and bends within its length."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from livecomp.control.parameters import Settings
from livecomp.engine.events import Marked, Midi, Step, Tone
from livecomp.music import midi
from livecomp.music.chance import ORNAMENT_DRAWS, uniform
from livecomp.music.editions import EDITIONS
from livecomp.music.instruments import Instrument
from livecomp.music.key import Key
from livecomp.music.pitch import step
from livecomp.music.symbols import BREATH, GRACES, SLIDES, TURNS, VIBRATOS
from livecomp.music.time import GRAIN, JEONGGAN, Ticks
from livecomp.preset.model import Preset

_GRACE_SECONDS = 0.07
_SLIDE_SECONDS = 0.4
_VIBRATO_HERTZ = 4.5
_BEND_SECONDS = 0.015
_MAX_BENDS = 400
_GROUPS = ({*GRACES, *TURNS}, {*SLIDES}, {*VIBRATOS})
DRAWS = len(_GROUPS)  # how many random draws each note takes


class GivenNote(NamedTuple):
    """A note, as a player is given it."""

    at: Ticks
    gate: Ticks
    player: str
    channel: int
    written: int  # the pitch before the key and the transposition, which is what the scale goes by
    key: Key
    transpose: int
    velocity: int
    ornaments: list[str]


def draw(counts: Mapping[str, float], out_of: float, seed: int, index: int, first_draw: int) -> list[str]:
    """Draw a note's ornaments: at most one grace or turn, one slide and one vibrato.

    Each ornament's chance is its count divided by `out_of`.
    """
    drawn = []
    for number, group in enumerate(_GROUPS):
        left = uniform(seed, index, first_draw + number) * out_of
        for name, count in counts.items():
            if name in group and (left := left - count) < 0:
                drawn.append(name)
                break
    return drawn


def line_signs(step: Step, preset: Preset, settings: Settings, lead: Instrument) -> tuple[list[str], Marked]:
    """Return the ornaments with which a note of the line sounds, and what a score writes beside it.

    Under `source` a score has the tune's own signs. Otherwise it has those that are drawn, and a wind breathes at the
    end of each phrase.
    """
    node = preset.nodes[step.node]
    drawn = []
    if amount := settings.ornaments:
        shares = {name: count * amount for name, count in node.ornaments.items()}
        drawn = draw(shares, node.count, settings.seed, step.index, ORNAMENT_DRAWS)
    if settings.generator != "source" or not preset.melody:
        breathes = lead.kind == "wind" and step.phrase.ends_with(step.length) and not step.closes
        return drawn, Marked(step.at, lead.name, tuple(drawn), breathes)
    if not preset.signs:  # A preset of an older version has only each node's counts.
        return drawn, Marked(step.at, lead.name, tuple(drawn), breath=False)
    number = (step.column - 1) % len(preset.melody)
    signs = preset.signs.get(number, ()) if preset.melody[number] == step.node else ()
    is_kept = uniform(settings.seed, step.index, ORNAMENT_DRAWS) < amount
    written = [name for name in signs if name != BREATH and is_kept]
    sounded = written if EDITIONS[settings.edition].sounds_written_ornaments else drawn
    return sounded, Marked(step.at, lead.name, tuple(written), BREATH in signs)


def _figure(names: list[str], seconds: float) -> list[tuple[int, float]]:
    """Return the scale steps that a note's grace or turn plays, each with the share of the note at which it begins."""
    for name in names:
        if name in TURNS:
            return [(steps, third / 3) for third, steps in enumerate(TURNS[name])]
        if name in GRACES:
            share = min(_GRACE_SECONDS / seconds, 0.5 / len(GRACES[name]))
            return [(steps, number * share) for number, steps in enumerate((*GRACES[name], 0))]
    return [(0, 0.0)]


def _curve(names: list[str], seconds: float) -> Iterator[tuple[float, float]]:
    """Yield the points of a note's slide and vibrato, each as a share of the note's length and a bend in cents."""
    slide = next((SLIDES[name] for name in names if name in SLIDES), 0)
    vibrato = next((VIBRATOS[name] for name in names if name in VIBRATOS), 0)
    if not slide and not vibrato:
        return
    slide_seconds = min(_SLIDE_SECONDS, 0.45 * seconds)
    points = min(int(seconds / _BEND_SECONDS), _MAX_BENDS)
    for point in range(1, points):
        time = seconds * point / points
        # The slide arrives a little before the note ends, so that its depth is heard.
        slid = min(max((time - seconds + slide_seconds) / (0.7 * slide_seconds), 0), 1)
        swell = min(max(4 * time / seconds - 0.6, 0), 1) * (1 - slid if slide else 1)
        wave = math.sin(2 * math.pi * _VIBRATO_HERTZ * time)
        yield point / points, slide * slid * slid * (3 - 2 * slid) + vibrato * swell * wave


def perform(note: GivenNote, preset: Preset, settings: Settings) -> Iterator[Midi | Tone]:
    channel = note.channel
    seconds = note.gate / JEONGGAN * 60_000 / settings.tempo / 1000
    grains = note.gate // GRAIN
    names = note.ornaments if grains >= 24 else []
    figure = _figure(names, seconds)
    times = [note.at + max(round(share * grains), n) * GRAIN for n, (_, share) in enumerate(figure)]
    ends = [*times[1:], note.at + note.gate]
    for number, (steps, share) in enumerate(figure):
        written = step(note.written, steps, preset.tones)
        pitch = midi.in_range(note.key.sounding(written) + note.transpose)
        cents = note.key.sambun_cents(written, preset.hwang) if settings.tuning == "sambun" else 0.0
        main = number == len(figure) - 1
        velocity = note.velocity if main else max(note.velocity * 9 // 10, 1)
        yield Midi(times[number], wheel := midi.bend(channel, cents))
        yield Midi(times[number], midi.note_on(channel, pitch, velocity))
        yield Tone(times[number], note.player, pitch + cents / 100, velocity, ends[number] - times[number])
        if main:
            span = (ends[number] - times[number]) // GRAIN
            for part, bend in _curve(names, seconds * (1 - share)):
                if wheel != (wheel := midi.bend(channel, cents + bend)):  # A repeat would wake the engine.
                    yield Midi(times[number] + int(part * span) * GRAIN, wheel)
        yield Midi(ends[number], midi.note_off(channel, pitch))
