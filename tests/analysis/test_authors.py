"""The paper's own notes and cycles."""

import json
from collections import Counter
from fractions import Fraction

import pytest

import livecomp
from livecomp.music.overlap import bits
from tests import pinned, rig

PIECES = ("suyeonjang", "songkuyeo", "taryong")


@pytest.fixture(scope="module")
def expected(data):
    return json.loads((data / "authors/expected.json").read_text())


@pytest.mark.parametrize("name", [*PIECES, "suyeonjang-gayageum"])
def test_the_authors_melodies_give_the_authors_cycles_in_their_order(name, data, expected):
    wanted = expected[f"{name}.csv"]
    found = json.loads(pinned.printed("show", data / f"authors/{name}.csv", "--distance", "authors", "--json"))
    assert (found["notes"], len(found["nodes"]), found["distance"]) == (wanted["notes"], wanted["nodes"], "authors")
    assert [cycle["nodes"] for cycle in found["cycles"]] == wanted["cycles"]
    assert (round(found["denseness"], 5), round(found["overlap_share"], 4)) == (wanted["denseness"], wanted["overlap"])


@pytest.mark.parametrize(("rule", "counts"), [("cheapest", [5, 6, 8]), ("cheapest-fewest", [6, 8, 10])])
def test_the_cheapest_paths_give_the_reference_counts(rule, counts, data):
    assert [len(livecomp.load(data / f"authors/{name}.csv", distance=rule).cycles) for name in PIECES] == counts


@pytest.mark.parametrize("name", PIECES)
def test_a_papers_preset_has_its_figures_and_credit_but_no_melody(name, data, expected):
    preset = livecomp.load(f"{name}-paper")
    assert [list(cycle.nodes) for cycle in preset.cycles] == expected[f"{name}.csv"]["cycles"]
    assert (preset.melody, preset.distance, preset.meter) == (None, "authors", expected[f"{name}.csv"]["meter"])
    assert "github.com/mailant/Gukak, which states no licence" in preset.credit
    from_the_notes = livecomp.table(data / f"authors/{name}.csv", "exact-distances", distance="authors")
    assert livecomp.table(preset, "exact-distances") == from_the_notes


def test_suyeonjang_is_as_the_papers_text_and_tables_have_it():
    preset = livecomp.load("suyeonjang-paper")
    assert [[row + 1 for row in bits(preset.matrix.columns[j])] for j in (0, 24)] == [[], [2, 5, 6, 7]]
    assert (len(preset.merges) + 1, max(preset.merges)) == (33, 1)
    assert {len(cycle.nodes) for cycle in preset.cycles} == {4, 5, 6}
    on_cycles = [node for node, cycles in enumerate(preset.memberships) if cycles]
    assert on_cycles == [0, 1, 2, 3, 6, 7, 11, 12, 16, 18, 20, 21, 22, 23, 24, 25, 26, 27, 29, 30]
    lengths = "1/3 1 2 1/3 1 5/3 1 5/3 1/3 1 1/3 2/3 1 5/3 2 1/3 2/3 1 2 2/3"
    assert [preset.nodes[node].length for node in on_cycles] == list(map(Fraction, lengths.split()))
    pitches = Counter(preset.nodes[node].pitch for node in on_cycles)
    assert pitches == {56: 3, 58: 3, 60: 2, 63: 2, 65: 5, 68: 4, 70: 1}


@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("suyeonjang", "4 30 7 16 7 5 57 3 5 6 6 44 10 5 1 1 9 3 76 3 26 2 44 7 1 2 9 22 14 2 2 9 2"),
        ("songkuyeo", "2 1 6 2 18 1 11 4 27 2 2 3 3 45 3 5 11 3 23 10 65 3 1 3 10 11 44 10 9 1 1 53 8 18 2 3 2"),
        ("taryong", "3 1 2 14 5 2 9 2 2 4 1 28 10 23 3 11 38 7 13 2 7 2 10 1 1 1 18 2 15 17 1 15 8 2 2 2 1 1 1 1"),
    ],
)
def test_the_node_pools_are_the_papers_table_of_frequencies(name, counts):
    assert livecomp.load(f"{name}-paper").pool == tuple(map(int, counts.split()))


def test_asking_for_b_says_how_to_get_the_papers_notes():
    with pytest.raises(livecomp.LivecompError, match=r"(?s)--meter 12 --distance authors .*tr_allnode_paper\.txt"):
        livecomp.generate("taryong-paper", generator="b")


def test_the_manuals_recipe_makes_a_score_of_the_authors_notes(tmp_path):
    (tmp_path / "syj_allnode_paper.txt").write_text("440.06\n220.1\n699.01\n262.3\n")
    recipe = (rig.ROOT / "docs/paper.md").read_text().split("```python")[1].split("```")[0]
    exec(recipe, {})
    notes = [(note.pitch, str(note.length)) for note in livecomp.read("suyeonjang.csv").notes]
    assert notes == [(69, "1"), (57, "5/3"), (77, "1/6"), (60, "5")]


@pytest.mark.slow
def test_a_real_port_hears_algorithm_a_keep_to_the_papers_cycles(jack, keep, play, expected):
    synth = keep(rig.Peer())
    player = play("suyeonjang-paper", "--generator", "a", "--midi-out", "synth", "--tempo", 3000, "--notes", 205)
    assert player.process.wait(60) == 0
    rig.wait_for(lambda: len(synth.messages) >= 2 * 205, 5)
    preset = livecomp.load("suyeonjang-paper")
    pitches = [{preset.nodes[node].pitch for node in cycle} for cycle in expected["suyeonjang.csv"]["cycles"]]
    heard = set()
    for message, column in zip(rig.note_ons(synth.messages), preset.matrix.columns[:205], strict=True):
        assert all(message[1] in pitches[row] for row in bits(column))
        heard.update(bits(column))
    assert len(heard) == 8 and not rig.left_sounding(synth.messages)
