"""Scores whose gak differ in length, and the bars of the files that livecomp writes."""

import random
from fractions import Fraction
from itertools import accumulate
from pathlib import Path
from xml.etree import ElementTree

import mido

import livecomp

GAGOK = (5, *[16] * 4, 11)  # as gagok: a short opening gak, and a last one that makes up for it
SECTIONS = (*[8] * 5, *[4] * 10)
ODD = (6, 6, 3, 6, 6, 8, 6, 6)
MIXED = (2, 6, 6, 3, 6, 4, 4, 4, 1, 4, 4, 3)
SHAPES = {"gagok": GAGOK, "sections": SECTIONS, "odd": ODD, "mixed": MIXED}


def typed(lengths, seed=1):
    """Return typed Jeongganbo with gak of those lengths. It begins with a note, and some notes cross a line."""
    chance = random.Random(seed)
    cells = ("황", "태", "중", "임", "남", "황 태", "중 - 임", "")
    rows = [[chance.choice(cells) for _ in range(length)] for length in lengths]
    rows[0][0] = rows[-1][-1] = "황"
    return "".join((" | ".join(row) or "-") + "\n" for row in rows)


def preset(lengths, name=None, **reading):
    """Return the preset of such a score. With a name, it is saved where commands can find it."""
    Path("score.txt").write_text(typed(lengths))
    made = livecomp.analyze(livecomp.read("score.txt", **reading))
    if name:
        Path("home/presets").mkdir(parents=True, exist_ok=True)
        livecomp.save(made, f"home/presets/{name}.json")
    return livecomp.load(name) if name else made


def lines_of(lengths):
    return list(accumulate(lengths, initial=0))


def midi_bars(path):
    """Return the quarters of each bar up to the file's end. Every time signature has to stand on a bar line."""
    signatures, end = {}, 0
    for track in mido.MidiFile(path, charset="utf-8").tracks:
        tick = 0
        for message in track:
            tick += message.time
            if message.type == "time_signature":
                assert message.denominator == 4 and tick not in signatures
                signatures[tick] = message.numerator
        end = max(end, tick)
    bars, tick = [], 0
    while tick < end:
        bars.append(signatures.pop(tick, None) or bars[-1])
        tick += 1440 * bars[-1]
    assert not signatures, "a time signature stands inside a bar"
    return bars


def musicxml_bars(path):
    """Return the jeonggan of each bar. Every part has to have the same bars, each filled as its signature says."""
    found = []
    for part in ElementTree.parse(path).iter("part"):
        bars, divisions = [], int(part.findtext(".//divisions"))
        for measure in part:
            if (time := measure.find("attributes/time")) is not None:
                beats, unit = int(time.findtext("beats")), int(time.findtext("beat-type"))
            notes = (note for note in measure.iter("note") if note.find("chord") is None)
            held = Fraction(sum(int(note.findtext("duration", "0")) for note in notes), divisions)
            assert held == Fraction(4 * beats, unit)
            bars.append(beats // 3 if unit == 8 else beats)
        found.append(bars)
    assert all(bars == found[0] for bars in found)
    return found[0]
