from statistics import fmean

import pytest

from benchmarks.ensemble import folds, measures
from livecomp.ensemble.loading import GENERATOR, NAME, court_model
from livecomp.generators.model_file import user_model_path, write_model
from livecomp.training.court_scores import CourtScore, agreement, read_piece
from livecomp.training.ensemble import train_ensemble
from tests import rig


@pytest.mark.parametrize("remembers", [False, True])
def test_a_shipped_model_carries_its_credit_and_licence(remembers):
    assert "CC BY-NC-SA 4.0" in court_model(remembers).settings["credit"]


def test_no_family_of_pieces_is_divided_between_folds():
    titles = (
        "밑도드리",
        "웃도드리",
        "영산회상 타령",
        "평조회상 타령",
        "취타",
        "수제천",
        "남창우조 두거",
        "남창계면 두거",
    )
    found = [sorted(piece.title for piece in fold) for fold in folds([CourtScore(t, {}, [], {}) for t in titles])]
    assert sorted(found) == sorted(map(sorted, (titles[:2], titles[2:4], titles[4:5], titles[5:6], titles[6:])))


@pytest.mark.slow
def test_the_shipped_model_plays_near_a_piece_that_it_learnt_and_does_not_replay_it(data):
    parts = dict(measures(read_piece(rig.score("밑도드리"))))
    assert fmean(part["replayed"] for part in parts.values()) < 0.3
    for name, part in parts.items():
        assert 0.6 < part["F1"] < 0.99
        assert part["replayed"] < (0.8 if name == "ajaeng" else 0.6)  # The ajaeng all but doubles the line here.
        assert abs(part["leaps"] - part["real leaps"]) < 0.06
        assert abs(part["repeats"] - part["real repeats"]) < 0.08


@pytest.mark.slow
def test_a_short_training_on_other_pieces_makes_a_model_that_plays(data):
    # All three have the daegeum an octave above the line.
    pieces = [read_piece(rig.score(title)) for title in ("평조회상 가락덜이", "관악영산회상 타령", "평조회상 타령")]
    assert all(same > 0.4 * both for p in pieces for same, both in (agreement(p.line, x) for x in p.parts.values()))
    write_model(train_ensemble(pieces[:2], steps=150), None, user_model_path(NAME, GENERATOR), make_folder=True)
    assert court_model(remembers=True).settings["steps"] == 150
    scores = [part["F1"] for _, part in measures(pieces[2])]
    assert min(scores) > 0.2 and fmean(scores) > 0.45
