from statistics import fmean

import pytest

from benchmarks.ensemble import means, measures
from livecomp.ensemble.arranger import court_model
from livecomp.generators.model_file import user_model_path, write_model
from livecomp.training.court_scores import agreement, read_piece
from livecomp.training.ensemble import train_ensemble
from tests import rig


def test_the_shipped_model_carries_its_credit_and_licence():
    assert "CC BY-NC-SA 4.0" in court_model().settings["credit"]


@pytest.mark.slow
def test_the_shipped_model_beats_doubling_and_does_not_replay_a_piece_that_it_learnt(data):
    parts = means(list(measures(read_piece(rig.score("밑도드리")))))
    assert fmean(part["replayed"] for part in parts.values()) < 0.3
    for name, part in parts.items():
        assert part["doubling"] < part["F1"] < 0.98
        # The ajaeng all but doubles the line here, and 71% of its runs come out as written.
        assert part["replayed"] < (0.75 if name == "ajaeng" else 0.6)


@pytest.mark.slow
def test_a_short_training_on_other_pieces_makes_a_model_that_plays(data):
    pieces = [read_piece(rig.score(title)) for title in ("영산회상 타령", "관악영산회상 타령", "평조회상 타령")]
    assert all(same > 0.4 * both for p in pieces for same, both in (agreement(p.line, x) for x in p.parts.values()))
    write_model(train_ensemble(pieces[:2], steps=150), None, user_model_path("court", "ensemble"), make_folder=True)
    assert court_model().settings["steps"] == 150
    assert all(part["F1"] > 0.2 for part in means(list(measures(pieces[2]))).values())
