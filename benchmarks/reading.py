"""How well scores are read: against abc2midi, against MuseScore, and from pianists' and simulated playing."""

import json
import re
from itertools import chain, pairwise
from pathlib import Path

import music21
import numpy as np

import livecomp
from benchmarks.common import report, run_parts
from tests.making import plain
from tests.notation import counterparts as peers
from tests.notation.players import play_by_hand, right_intervals, right_lengths
from tests.rig import DATA


def repeats(count=1000):
    tunes = [(name, text) for name, text in peers.folk_tunes() if re.search(r":\||::", text)][:count]
    results = []
    for name, text in tunes:
        Path("tune.abc").write_text(text, encoding="utf-8")
        ours = peers.onsets(livecomp.read("tune.abc", beat=1))
        as_it_is, opened = (peers.agree(ours, peers.abc2midi(t)) for t in (text, peers.with_every_repeat_opened(text)))
        results.append((as_it_is, opened, bool(re.search(r"D\.?[CS]", text)) and not opened))
        if not opened:
            print("Differs:", name)
    as_it_is, opened, jumps = np.array(results).T
    report(f"{count} tunes with repeats agree with abc2midi", 100 * as_it_is.mean(), "%", at_least=98)
    report("  given the opening signs that they leave out after endings", 100 * opened.mean(), "%", at_least=98)
    report("  those that differ and have a da capo, which it ignores", jumps.sum(), "tunes")


def _is_well_formed(score, text):
    """music21 makes overfull bars of some tunes, ties notes of two pitches, and adds no opening repeat sign.

    MuseScore then plays neither what is written nor what is meant.
    """
    notes = list(score.flatten().notes)
    bars = score.parts[0].getElementsByClass("Measure")
    return (
        len(score.recurse().getElementsByClass("TimeSignature")) == 1
        and all(bar.quarterLength <= bar.barDuration.quarterLength for bar in bars)
        and all(a.pitches == b.pitches for a, b in pairwise(notes) if a.tie and a.tie.type != "stop")
        and text.partition(":|")[2].count(":|") <= text.partition(":|")[2].count("|:")
        and "::" not in text
    )


def _well_formed_scores(texts):
    for text in texts:
        score = music21.converter.parseData(re.sub(r'\{[^}]*\}|"[^"]*"', "", text), format="abc")
        for note in score.recurse().notes:
            note.articulations, note.expressions = [], []
        if _is_well_formed(score, text):
            yield score


def _scores_for_musescore(count):
    """Songs in each of Essen's common meters, fiddle tunes with their slurs and repeats, and our own scores."""
    by_meter = {}
    for _, text in peers.folk_tunes(["essenFolksong"]):
        by_meter.setdefault(re.search(r"(?m)^M: *(.*)", text)[1].strip(), []).append(text)
    songs = _well_formed_scores(chain.from_iterable(zip(*(t for t in by_meter.values() if len(t) >= 40), strict=False)))
    reels = _well_formed_scores(text for _, text in peers.folk_tunes(["ryansMammoth"]))
    for number in range(count):
        path = Path(f"given-{number}.musicxml")
        if number % 10 == 9:
            livecomp.render(("suyeonjang", "songkuyeo", "taryong", "study")[number // 10 % 4], path, seed=number)
        else:
            next(songs if number % 3 else reels).write("musicxml", path)
        yield path


def musescore(count=120):
    """Three in four have the 95% gate of most of its instruments."""
    scores = list(_scores_for_musescore(count))
    same = 0
    for exports in peers.export_from_musescore(scores, [95 if number % 4 else 100 for number in range(count)]):
        from_midi, from_xml = (livecomp.read(path) for path in exports)
        if plain(from_midi) == plain(from_xml):
            same += 1
        else:
            print("Differs:", exports[0], from_midi.remarks, from_xml.remarks)
    report(
        f"{count} MuseScore exports give the same notes from MIDI as from MusicXML",
        100 * same / count,
        "%",
        at_least=95,
    )


def played(first=400, count=200):
    """The first 400 tunes are those that the beat finder's figures were set on."""
    pairs = zip(peers.folk_tunes(), peers.folk_tunes(["essenFolksong"]), strict=False)
    tunes = []
    for _, text in [tune for pair in pairs for tune in pair][first : first + count]:
        Path("tune.abc").write_text(text, encoding="utf-8")
        tunes.append(livecomp.read("tune.abc"))
    for what, options in (
        ("with no click", {}),
        ("with no click, and gates from 70% to 100%", {"gates": (0.7, 1.0)}),
        ("to a click", {"click": True}),
    ):
        scores = []
        for seed, tune in enumerate(tunes, first):
            found = livecomp.read(play_by_hand("played.mid", tune, seed, **options))
            scores.append(right_lengths(found, tune, any_factor="click" not in options))
        right, notes = np.array(scores).T
        report(f"{count} tunes {what}: notes of the written length", 100 * right.sum() / notes.sum(), "%", at_least=95)
        report("  tunes with 95% of them", 100 * np.mean(right >= 0.95 * notes), "%")


def pianists():
    """The model was tuned on pianists 1 to 6. The others played no part in that."""
    folder = DATA / "played"
    expected = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    for who, numbers, target in (("1 to 6", range(1, 7), None), ("7 to 11", range(7, 12), 82)):
        scores = {}
        for name, written in expected.items():
            piece, _, number = name.removesuffix(".mid").rpartition("_p")
            if piece and int(number) in numbers:
                scores.setdefault(piece, []).append(right_intervals(livecomp.read(folder / name), written))
        right, notes = np.concatenate([*scores.values()]).T
        report(f"Pianists {who}: onset intervals as written", 100 * right.sum() / notes.sum(), "%", at_least=target)
        for piece, its_scores in scores.items():
            right, notes = np.array(its_scores).T
            report(f"  {piece}", 100 * right.sum() / notes.sum(), "%")
            report("    the worst performance", 100 * (right / notes).min(), "%")


if __name__ == "__main__":
    run_parts(pianists=pianists, repeats=repeats, musescore=musescore, played=played)
