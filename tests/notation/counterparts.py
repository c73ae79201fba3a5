"""Other programs' readings of a score, and tunes to give them."""

import json
import os
import random
import re
import subprocess
from fractions import Fraction
from pathlib import Path

import mido

FIDDLE_BOOKS = ("airdsAirs", "miscFolk", "oneills1850", "ryansMammoth")


def folk_tunes(books=FIDDLE_BOOKS):
    """The name and ABC text of each tune of these collections of music21's, in a seeded order."""
    from music21.common import getCorpusFilePath

    tunes = []
    for path in sorted(path for book in books for path in (getCorpusFilePath() / book).glob("*.abc")):
        texts = re.split(r"(?m)^(?=X:)", path.read_text(encoding="utf-8", errors="replace"))[1:]
        tunes += [(f"{path.parent.name}/{path.name} {number}", text) for number, text in enumerate(texts, 1)]
    random.Random(1).shuffle(tunes)
    return tunes


def onsets(melody, quarters=1):
    """Each note's pitch, and its distance from the first in quarter notes, of which a jeonggan has so many."""
    found, at = [], Fraction(0)
    for note in melody.notes:
        if note.pitch is not None:
            found.append((note.pitch, at))
        at += note.length * quarters
    return found


def abc2midi(text):
    """As `onsets` gives them, of the top voice.

    It is given no ornaments, bowings or hornpipe swing, which it would play, and no invisible bar lines, which it
    takes for chords. Repeat signs are left as they are.
    """
    lines = [line.replace("[|]", "") if "[|]:" in line or "[|]|" in line else line for line in text.split("\n")]
    unwanted = r'"[^"]*"|!trill!|(![^!\s|]*!|\[[A-Z]:[^]]*\])|[~TMPRHuv.]'
    bare = [
        line if re.match(r"[A-Za-z]:|%", line) else re.sub(unwanted, r"\1", line) for line in lines if line[:2] != "R:"
    ]
    bare = [line for line in bare if line.strip()]  # A blank line would end the tune.
    key = next(at for at, line in enumerate(bare) if line.startswith("K:"))
    bare.insert(key + 1, "%%MIDI ratio 3 1\n%%MIDI chordattack 0")
    Path("peer.abc").write_text("\n".join(bare) + "\n", encoding="utf-8")
    subprocess.run(
        ["abc2midi", "peer.abc", "-o", "peer.mid", "-NGRA", "-NFER", "-NGUI"], capture_output=True, check=True
    )
    file, top = mido.MidiFile("peer.mid", clip=True), {}
    for track in file.tracks:
        tick = 0
        for message in track:
            tick += message.time
            if message.type == "note_on" and message.velocity:
                top[tick] = max(top.get(tick, 0), message.note)
        if top:
            break
    return [(pitch, Fraction(tick - min(top), file.ticks_per_beat)) for tick, pitch in top.items()]


def with_every_repeat_opened(text):
    """After a pair of endings, abc2midi loses its way unless the next repeat has a sign to open it."""
    other_bars = r"(?:(?!\|:|::|:\||\|\||\|\]).)*"
    second_ending = rf"(:\|[\s\\]*\[?2{other_bars})(?:\|\||\|\])"
    return re.sub(rf"(?s){second_ending}(?=(?:(?!\|:|::|:\|).)*:\|)(?!:)", r"\1|:", text)


def agree(ours, theirs):
    """abc2midi rounds times to its ticks."""
    return len(ours) == len(theirs) and all(
        a == b and abs(s - t) < 0.02 for (a, s), (b, t) in zip(ours, theirs, strict=True)
    )


def musescore(conversions):
    """Converts each file to those beside it, in one run. Returns what MuseScore printed."""
    Path("job.json").write_text(
        json.dumps([{"in": str(given), "out": list(map(str, out))} for given, *out in conversions])
    )
    home = str(Path("musescore-home").resolve())
    env = {**os.environ, "QT_QPA_PLATFORM": "offscreen", "HOME": home, "XDG_RUNTIME_DIR": home}
    done = subprocess.run(["musescore3", "-j", "job.json"], env=env, capture_output=True, text=True, check=True)
    return done.stdout + done.stderr


def export_from_musescore(scores, gates):
    """Exports each score as MIDI and as MusicXML, and returns the pairs of paths.

    A score that is begun in MuseScore has its instrument's articulation, and an imported one has none. So this
    puts that in: `gates` has, for each score, the percentage of its length that a plain note sounds for.
    """
    own = [Path(score).with_suffix(".mscx") for score in scores]
    musescore(zip(scores, own, strict=True))
    for path, gate in zip(own, gates, strict=True):
        named = {"staccatissimo": 33, "staccato": 50, "portato": 67, "tenuto": 100, "marcato": 67}
        articulations = f"<Articulation><gateTime>{gate}</gateTime></Articulation>" + "".join(
            f'<Articulation name="{name}"><gateTime>{percent}</gateTime></Articulation>'
            for name, percent in named.items()
        )
        path.write_text(path.read_text().replace("<Instrument>", "<Instrument>" + articulations))
    exports = [(path.with_suffix(".out.mid"), path.with_suffix(".out.musicxml")) for path in own]
    musescore((path, *pair) for path, pair in zip(own, exports, strict=True))
    return exports
