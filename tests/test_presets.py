import json
import os
import random
import resource
from pathlib import Path

import pytest

import livecomp
from livecomp import LivecompError
from tests import rig

STUDY = (rig.ROOT / "presets/study.json").read_text()


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda p: p.update(version=4), "newer"),
        (lambda p: p.pop("format"), "not a livecomp preset"),
        (lambda p: p.pop("nodes"), "missing required field `nodes`"),
        (lambda p: p.update(tempo=0), "tempo is 0"),
        (lambda p: p.update(notes=7), "add up to 174"),
        (lambda p: p["overlap"].pop(), "6 cycles, but 5 rows"),
        (lambda p: p["cycles"][0].update(nodes=[999]), "does not exist"),
        (lambda p: p["nodes"][0].update(length="1/0"), "no fraction"),
        (lambda p: p["nodes"][0].update(pitch=128), "pitch 128"),
        (lambda p: p.update(distance="nearest"), "'nearest' - at `..distance`"),
        (lambda p: p.update(distances=[[], ["1"]]), "from each node to every node before it"),
        (lambda p: p.update(node_kind="pitch"), "edges of cycle 1 do not join its nodes"),
        (lambda p: p["melody"].reverse(), "not that of its melody"),
    ],
)
def test_a_bad_preset_is_refused_with_its_cause(damage, cause):
    document = json.loads(STUDY)
    damage(document)
    Path("p.json").write_text(json.dumps(document))
    with pytest.raises(LivecompError, match=cause):
        livecomp.load("p.json")


def test_a_preset_with_any_one_value_changed_plays_or_is_refused():
    chance, refused = random.Random(1), 0
    for _ in range(400):
        holder = document = json.loads(STUDY)
        while True:
            key = chance.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
            if not holder[key] or not isinstance(holder[key], dict | list) or chance.random() < 0.1:
                break
            holder = holder[key]
        holder[key] = chance.choice([-1, 0, 1, 2**70, 1e308, "", "0", "1/101", "1e9", None, [], {}, True])
        Path("p.json").write_text(json.dumps(document))
        try:
            assert len(livecomp.generate("p.json", notes=20, ornaments=1, drum=True)) == 20
        except LivecompError:
            refused += 1
    assert 200 < refused < 385


@pytest.mark.parametrize(
    "edit",
    [{"title": ""}, {"credit": "나"}, {"name": "mine"}, {"tempo": 120}, {"meter": 3}, {"jangdan": "deong | da"}],
    ids=str,
)
def test_a_preset_edited_as_people_would_plays(edit):
    Path("p.json").write_text(json.dumps(json.loads(STUDY) | edit, indent=4))
    assert len(livecomp.generate("p.json", notes=20, ornaments=1, drum=True)) == 20


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp949"])
def test_a_preset_saved_by_another_editor_opens(encoding):
    text = (rig.ROOT / "presets/suyeonjang.json").read_text()
    Path("p.json").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert livecomp.load("p.json").title == "수연장지곡"


def test_a_write_that_fails_leaves_the_old_file_whole():
    Path("out.mid").write_bytes(b"the old take")
    message = rig.refusal(
        "render", "-o", "out.mid", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))
    )
    assert "Cannot write out.mid" in message
    assert Path("out.mid").read_bytes() == b"the old take"
    assert os.listdir() == ["out.mid"]
