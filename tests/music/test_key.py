"""`--tonic` and `--mode`."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import livecomp
from livecomp.engine.events import LayerNote, Step, Tone
from livecomp.music.key import MODES, fitted_key
from tests.making import Performance
from tests.performing import PRESETS, of, rendered

pitch_classes = st.integers(0, 11)


@given(st.dictionaries(pitch_classes, st.integers(1, 99), min_size=1), pitch_classes, st.sampled_from(sorted(MODES)))
def test_any_scale_lands_in_the_mode_and_keeps_its_order(counts, tonic, mode):
    final = min(counts)
    key = fitted_key(counts, final, tonic, mode)
    moved = [key.sounding(pitch) for pitch in range(48, 73)]
    assert key.sounding(final) % 12 == tonic and abs(key.moves[final]) <= 6
    assert {(pitch - tonic) % 12 for pitch in moved} <= set(MODES[mode])
    assert moved == sorted(moved)
    if len(counts) <= len(MODES[mode]) and min(counts.values()) >= 0.02 * sum(counts.values()):
        assert len({key.sounding(pitch) % 12 for pitch in counts}) == len(counts)


def test_a_scale_that_is_in_the_mode_already_stays():
    pyeongjo = dict.fromkeys((3, 5, 8, 10, 0), 10)
    for mode in ("pyeongjo", "major", "dorian", "mixolydian"):
        assert all(fitted_key(pyeongjo, 3, None, mode).sounding(pitch) == pitch for pitch in pyeongjo)


@pytest.mark.parametrize("name", PRESETS)
@pytest.mark.parametrize(("tonic", "number", "mode"), [("D", 2, "dorian"), ("F#", 6, "minor-pentatonic")])
def test_the_ensemble_its_ornaments_and_the_layers_are_all_in_the_key(name, tonic, number, mode):
    options = {"scene": "concert", "intensity": 1, "notes": 80}
    events, plain = rendered(name, tonic=tonic, mode=mode, **options), rendered(name, **options)
    for kind in (Step, Tone, LayerNote):
        intervals = {(round(event.pitch) - number) % 12 for event in of(kind, events) if event.pitch}
        assert len(intervals) >= 3 and intervals <= set(MODES[mode]), kind
    assert [(s.node, s.cycles) for s in of(Step, events)] == [(s.node, s.cycles) for s in of(Step, plain)]
    assert livecomp.generate(name, tonic=tonic, mode=mode, edition=2)[-1].pitch % 12 == number


def test_a_player_in_the_bands_key_lights_the_same_cycles():
    def columns(**key):
        show = Performance("study", generator="a", matrix="player", **key)
        for note in livecomp.generate("study", generator="source", notes=40, **key):
            show.do("hear", note.pitch, 80).wait(float(note.length)).do("hear", note.pitch, 0)
        return [step.cycles for step in show.of(Step)]

    assert columns(tonic="A", mode="minor") == columns() and any(columns())


@pytest.mark.parametrize(("option", "cause"), [({"tonic": "H"}, "tonic"), ({"mode": "blues"}, "dorian")])
def test_a_wrong_tonic_or_mode_is_refused(option, cause):
    with pytest.raises(livecomp.LivecompError, match=cause):
        livecomp.generate("study", **option)
