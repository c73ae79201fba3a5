"""Playing with a person: how well a capture is written down, how soon it is ready, and how soon a player is joined.

python -m benchmarks.listening [tunes] [exact] [ready] [joining] [hour]
"""

import os
import random
import sys
import time
from pathlib import Path

import numpy as np
import psutil

import livecomp
from benchmarks.common import engine_of, errors_ms, keeping, report, report_the_hosts_share, run_parts, use_jack
from livecomp.engine.events import Step
from livecomp.listen.capturing import MAX_NOTES
from livecomp.listen.recording import path_of
from livecomp.music.overlap import bits
from tests import rig
from tests.listen.playing import as_midi, by_hand, notes_of, pitches_of
from tests.making import Performance
from tests.notation.counterparts import folk_tunes
from tests.notation.players import right_lengths

AT_ONCE = 10  # instances of livecomp, each of which listens to a channel of its own


def _corpus(count, first=600):
    """Fiddle tunes and songs by turns. None is among those that the MIDI reader was tuned or measured on."""
    pairs = zip(folk_tunes(), folk_tunes(["essenFolksong"]), strict=False)
    for _, text in [tune for pair in pairs for tune in pair][first : first + count]:
        Path("tune.abc").write_text(text, encoding="utf-8")
        yield livecomp.read("tune.abc", repeats="written")


def _capture_all(tunes, **touch):
    """Each tune, whether it was played to livecomp's beat, and the melody and the preset's name that came of it."""
    chance = random.Random(1)
    scripts = [(tune, n % 4 < 2, chance.uniform(80, 140)) for n, tune in enumerate(tunes)]
    scripts.sort(key=lambda script: sum(note.length for note in script[0].notes) / script[2])
    with keeping() as keep:
        use_jack(keep(rig.Jack(period=1024, real_time=True)))
        keyboard, desks = keep(rig.Peer("keyboard")), []
        for channel in range(AT_ONCE):
            udp = keep(rig.Udp())
            os.environ["LIVECOMP_HOME"] = home = str(Path(f"home-{time.time_ns()}").absolute())
            options = ("--listen", f"keyboard@{channel + 1}", "--osc-out", udp.port, "--osc-ahead", 20)
            desks.append((keep(rig.Player(*options, "--midi-out", "none", "--no-realtime")), udp, home))
            udp.wait("beat")
        for first in range(0, len(scripts), AT_ONCE):
            batch, messages = list(zip(scripts[first : first + AT_ONCE], desks, strict=False)), []
            for (_, to_our_beat, tempo), (player, udp, _) in batch:
                udp.send(player.port, "tempo", tempo if to_our_beat else 86)
                udp.send(player.port, "play" if to_our_beat else "stop")
            time.sleep(2)
            for channel, ((tune, to_our_beat, tempo), (_, udp, _)) in enumerate(batch):
                start = udp.timed("beat")[-1][0] + 4 * 60 / tempo if to_our_beat else time.monotonic() + 2
                messages += as_midi(by_hand(tune, tempo, start, chance, **touch), channel, with_the_pedal=True)
            for when, data in sorted(messages):
                keyboard.send(data, when)
            time.sleep(max(messages)[0] + 3 - time.monotonic())
            for (tune, to_our_beat, _), (_, udp, home) in batch:
                if udp.got("capture") != [[1], [0]] * (first // AT_ONCE + 1):
                    sys.exit(f"A tap of the pedal was lost, amid {len(keyboard.xruns)} xruns. Is the machine quiet?")
                os.environ["LIVECOMP_HOME"] = home
                name = f"capture-{first // AT_ONCE + 1}"
                yield tune, to_our_beat, livecomp.read(path_of(name)), Path(home, "presets", f"{name}.json")
        report("JACK's xruns meanwhile", len(keyboard.xruns), "")


def _as_saved(path):
    return livecomp.Melody(notes=tuple(livecomp.Note(*note) for note in notes_of(livecomp.load(path))))


def tunes(count=100):
    """Half are played to livecomp's beat; half while it is stopped, where one factor for all lengths is allowed."""
    scores = {True: [], False: []}
    for tune, to_our_beat, kept, preset in _capture_all(_corpus(count), error=0.02, gates=(0.7, 1.0)):
        found = _as_saved(preset) if preset.exists() else kept  # A tune with no cycle makes no preset.
        scores[to_our_beat].append(right_lengths(found, tune, any_factor=not to_our_beat))
    for what, chosen in (("", scores[True] + scores[False]), (" to our beat", scores[True]), (" free", scores[False])):
        right, notes = np.array(chosen).T
        report(
            f"{len(chosen)} tunes{what}: notes in pitch and length", 100 * right.sum() / notes.sum(), "%", at_least=95
        )


def _cycles(preset):
    return [(cycle.nodes, cycle.birth, cycle.death) for cycle in preset.cycles], preset.melody


def exact(count=100):
    same = 0
    for tune, to_our_beat, kept, preset in _capture_all(_corpus(count), error=0, gates=(1, 1)):
        found = livecomp.load(preset) if preset.exists() else livecomp.analyze(kept)
        same += (is_same := _cycles(found) == _cycles(livecomp.analyze(tune)))
        if not is_same:
            print("Differs:", tune.title, "to our beat" if to_our_beat else "free", right_lengths(kept, tune))
    report(f"{count} tunes with no error: the cycles of the score's analysis", 100 * same / count, "%", at_least=100)


def ready(rounds=3, notes=500, tempo=240):
    """Over OSC, while livecomp plays at that tempo. The preset is ready when it is announced as pending."""
    chance, waits = random.Random(1), []
    played = [note for tune in _corpus(40) for note in tune.notes if note.length <= 1]
    with keeping() as keep:
        udp = keep(rig.Udp())
        player = keep(
            rig.Player("--osc-out", udp.port, "--midi-out", "none", "--tempo", tempo, "--generator", "phrase")
        )
        udp.wait("beat")
        psutil.cpu_times_percent()
        for number in range(rounds):
            tune = livecomp.Melody(notes=tuple(played[number * notes :][:notes]))
            udp.send(player.port, "capture", 1)
            # The second is off our beat, which takes longest to read.
            start, own_tempo = udp.timed("beat")[-1][0] + 4 * 60 / tempo, tempo * (0.6 if number == 1 else 1)
            for when, pitch, velocity in by_hand(tune, own_tempo, start, chance, error=0.01):
                time.sleep(max(when - time.monotonic(), 0))
                udp.send(player.port, "hear", pitch, velocity)
            ended = time.monotonic()
            udp.send(player.port, "capture", 0)
            udp.wait("preset")
            waits.append((ended, next(when for when, _ in udp.timed("pending") if when > ended) - ended))
        udp.wait("beat", 4)
        beats = np.array([when for when, _ in udp.timed("beat")])
        errors = errors_ms(beats, np.arange(len(beats)) * 60 / tempo)
        near = np.any([(beats > ended) & (beats < ended + 3) for ended, _ in waits], axis=0)
    report(f"From the end of {notes} notes to the preset, worst of {rounds}", max(w for _, w in waits), "s", 0.5)
    report(f"Worst of the {near.sum()} beats in the 3 s after a capture", errors[near].max(), "ms", 1)
    report(f"Worst of the other {(~near).sum()} beats", errors[~near].max(), "ms")
    report(f"All {len(beats)} beats, p99", np.percentile(errors, 99), "ms", 1)
    report_the_hosts_share()


def joining():
    """In simulated time. The player goes round each cycle of each shipped preset, with a pause between or none."""
    for pause, how in ((6, "after a pause"), (0, "straight from another cycle")):
        joined, own = [], []
        for name in ("suyeonjang", "songkuyeo", "taryong", "study"):
            show = Performance(name, matrix="player", generator="phrase")
            preset = show.view.preset
            for row, cycle in enumerate(preset.cycles):
                nodes = [preset.nodes[node] for node in cycle.nodes if preset.nodes[node].pitch is not None]
                played, lit = (nodes * 24)[:24], []
                for node in played:
                    lit.append(show.do("hear", node.pitch, 80).view.feed.followed)
                    show.wait(float(node.length)).do("hear", node.pitch, 0)
                assert show.wait(pause).of(Step)[-1].cycles == lit[-1] == 1 << row
                for count in range(preset.scale, len(played) + 1):
                    pitches = {pitch for each in bits(lit[count - 1]) for pitch in pitches_of(preset, each)}
                    if pitches >= {node.pitch for node in played[:count]}:
                        joined.append(count - preset.scale)
                        break
                own.append(max(n + 2 for n, column in enumerate([0, *lit]) if column != 1 << row) - 1 - preset.scale)
        report(f"Notes past the scale's run until joined, {how}, worst of {len(own)}", max(joined), "", 2)
        report("  until it is on that very cycle for good: worst", max(own), "")
        report("  share within two", 100 * np.mean(np.array(own) <= 2), "%")


def hour(notes=3600 * 6):
    """An hour's notes at six a second, sent a hundred times faster, with the capture on and a take being recorded."""
    chance = random.Random(1)
    with keeping() as keep:
        udp = keep(rig.Udp())
        options = ("--matrix", "player", "--generator", "phrase", "--tempo", 240, "--record", "hour.mid")
        player = keep(rig.Player("--osc-out", udp.port, "--midi-out", "none", *options))
        udp.wait("beat", 8)
        before = engine_of(player).memory_info().rss
        for number in range(notes):
            if number % MAX_NOTES == 1:
                udp.send(player.port, "capture", 1)
            pitch = chance.choice((58, 60, 63, 65, 68, 70, 72))
            for velocity in (80, 0):
                udp.send(player.port, "hear", pitch, velocity)
                time.sleep(1 / 1200)
        udp.wait("beat", 8)
        report(
            f"The engine's growth over {notes:,} heard notes",
            (engine_of(player).memory_info().rss - before) / 1e6,
            "MB",
            30,
        )
        beats = [when for when, _ in udp.timed("beat")]
        report("  worst beat", errors_ms(beats, np.arange(len(beats)) / 4).max(), "ms")


if __name__ == "__main__":
    run_parts(tunes=tunes, exact=exact, ready=ready, joining=joining, hour=hour)
