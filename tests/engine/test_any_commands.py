"""Whatever the performer does: every note ends, nothing drifts, and the take replays."""

import random
from fractions import Fraction
from pathlib import Path

import pytest

import livecomp
from livecomp.engine.commands import SOURCES, TABLE
from livecomp.engine.events import Applied, Beat, Step
from livecomp.live.recorder import Recorder
from livecomp.music.time import JEONGGAN
from tests import rig
from tests.making import Performance


def random_commands(chance, show):
    cycles, column = len(show.engine.preset.cycles), lambda: chance.randint(1, 200)
    cycle, switch, pick = lambda: chance.randint(1, cycles + 1), lambda: chance.randint(0, 1), chance.choice
    return {
        "play": (),
        "stop": (),
        "panic": (),
        "matrix/commit": (),
        "tempo": (chance.uniform(40, 200),),
        "temperature": (pick((0, 0.3, 1, 4)),),
        "transpose": (chance.randint(-48, 48),),
        "velocity": (chance.randint(1, 127),),
        "seed": (chance.randrange(1000),),
        "channel": (pick((1, 2, 10)),),
        "program": (chance.randrange(128),),
        "generator": (pick(("a", "b", "markov", "mlp")),),
        "preset": (pick(("study", "taryong", "suyeonjang", "nosuch")),),
        "seek": (column(),),
        "loop": pick(((), (column(), column()))),
        "locate": (Fraction(chance.randrange(400), 4),),
        "cycle": (cycle(), switch()),
        "hold": (cycle(), switch()),
        "matrix/source": (pick(SOURCES),),
        "matrix/column": tuple(switch() for _ in range(cycles)),
        "matrix/begin": (2,),
        "matrix/row": (cycle(), 1, switch(), switch()),
        "matrix/cell": (cycle(), column(), switch()),
        "underrun": (pick(("repeat", "pool", "wait")),),
        "ornaments": (pick((0, 0.5, 1)),),
        "tuning": (pick(("equal", "sambun")),),
        "drum": (switch(),),
        "drum/pattern": (pick(("preset", "taryeong", "deong da | roll gideok | | gung")),),
        "voice": (pick(("haegeum", "gayageum")),),
    }


def improvise(show, chance, count, pause=3.0, leave_out=(), stalls=True):
    for _ in range(count):
        name, args = chance.choice([item for item in random_commands(chance, show).items() if item[0] not in leave_out])
        show.do(name, *args).wait(chance.choice((0, 0.001, chance.uniform(0, pause))))
        if chance.random() < 0.3:
            show.do("play")
        if stalls and chance.random() < 0.02:
            show.clock.time += chance.choice((0.05, 0.5, 40))
        if name == "matrix/begin" and chance.random() < 0.5:
            for cycle in range(len(show.engine.preset.cycles)):
                show.do("matrix/row", cycle + 1, 1, 1, cycle % 2)


def test_the_improviser_knows_every_command():
    assert set(random_commands(random.Random(), Performance())) == {n for n, s in TABLE.items() if s.scope == "engine"}


@pytest.mark.parametrize("seed", range(8))
def test_every_note_on_gets_exactly_one_note_off(seed):
    show, chance = Performance(seed=seed), random.Random(seed)
    show.engine.clock_out = bool(seed % 2)
    for _ in range(10):
        improvise(show, chance, 40)
        assert not rig.left_sounding(show.do("stop").midi)
    assert len(rig.note_ons(show.midi)) > 50
    assert not [problem for problem in show.problems if "failed" in problem]


def test_twelve_hours_end_with_no_drift_and_no_hanging_note():
    show, chance = Performance(tempo=86), random.Random(12)
    tempo, position, seconds = Fraction(86), Fraction(0), Fraction(show.conductor.timeline.seconds_at(0))
    while show.clock.now() < 123_456 + 12 * 3600:
        improvise(show, chance, 20, pause=120, leave_out=("stop", "panic", "locate"), stalls=False)
    # The same times again, in exact arithmetic, from the tempo changes alone.
    for when, event in show.timed:
        if isinstance(event, Applied) and event.command.name == "tempo":
            seconds += (Fraction(event.at, JEONGGAN) - position) * 60 / tempo
            tempo, position = Fraction(event.command.args[0]), Fraction(event.at, JEONGGAN)
        elif isinstance(event, Beat):
            assert abs(when - seconds - (Fraction(event.at, JEONGGAN) - position) * 60 / tempo) < 1e-6
    assert len(show.of(Step)) > 30_000
    assert not rig.left_sounding(show.do("stop").midi)


@pytest.mark.parametrize("seed", range(12))
def test_a_take_begun_at_any_moment_replays_as_the_same_notes(seed, monkeypatch):
    monkeypatch.setattr("livecomp.live.recorder._MAX_BACKLOG", 10**6)  # Simulated time outruns any disk.
    show, chance = Performance(seed=seed), random.Random(seed)
    show.engine.clock_out = bool(seed % 2)
    recorder = Recorder(show.conductor, Path("take.mid"))
    show.conductor.outputs.append(recorder)
    improvise(show, chance, 60 * (seed % 3))
    known = len(show.of(Step))
    improvise(show.do("record", 1), chance, 200)
    show.conductor.outputs.remove(recorder)
    recorder.close()
    played, replayed = show.of(Step)[known:], livecomp.generate(commands="take.commands")
    assert len(played) > 10
    assert [(Fraction(s.at - played[0].at, JEONGGAN), s.node, s.pitch, s.velocity) for s in played] == [
        (n.onset - replayed[0].onset, n.node, n.pitch, n.velocity) for n in replayed
    ]
    livecomp.render("suyeonjang", "again.mid", commands="take.commands")
    recorded, again = ([(t, d) for t, d in rig.file_messages(f) if d[0] >> 4 == 9] for f in ("take.mid", "again.mid"))
    # What was under way as the take began, a roll or a turn, is in its MIDI file alone.
    first = round(replayed[0].onset * 1440) + 1440
    assert [entry for entry in recorded if entry[0] >= first] == [entry for entry in again if entry[0] >= first]
    assert not rig.left_sounding(data for _, data in rig.file_messages("take.mid"))
