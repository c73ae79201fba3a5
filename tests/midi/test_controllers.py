"""Controllers of each kind, and MIDI learn, in simulated time. test_stage.py has them on real ports."""

import json
from pathlib import Path

import pytest

from livecomp import LivecompError
from livecomp.control.commands import Record
from livecomp.engine.events import Notice
from livecomp.midi.controllers import Controllers
from livecomp.midi.decoding import decode
from livecomp.midi.mapping import default_mapping, read_mapping, write_mapping
from livecomp.midi.wiring import wire
from tests.making import Performance

MAP = Path("map.json")


class Desk:
    def __init__(self, *bindings, **options):
        if bindings:
            MAP.write_text(json.dumps({"format": "livecomp-mapping", "version": 2, "bindings": bindings}))
        self.show, self.takes = Performance(**options), [False]
        self.show.route(Record, lambda command: self.takes.append(command.on))
        self.controllers = Controllers(self.show.conductor, MAP, lambda: [Record(self.takes[-1])])

    def send(self, *messages, gap=0.05, port="pads"):
        for text in messages:
            message = decode(self.show.clock.now(), 1, bytes.fromhex(text))
            self.controllers.receive(message, port, names_port=port != "pads")
            self.show.wait(gap)
        return self

    def turn(self, *values, cc=16, gap=0.05):
        return self.send(*(f"b0 {cc:02x} {value:02x}" for value in values), gap=gap)

    def learn(self, lesson):
        self.show.wait(3)
        self.controllers.learn(lesson)
        return self

    def got(self, address):
        return [args[0] if len(args) == 1 else tuple(args) for name, *args in self.show.feedback if name == address]


def cc(target, mode="plain", **more):
    return {"source": "cc", "number": 16, "target": target, "mode": mode} | more


@pytest.mark.parametrize(
    ("mode", "values", "states"),
    [
        ("plain", (127, 0, 127), [1, 0, 1]),
        ("toggle", (127, 0, 127, 0), [1, 0]),
        ("toggle", (127, 127, 127), [1, 0, 1]),
        ("toggle", (30, 70, 100, 127, 90, 20, 0), [1]),
    ],
)
def test_a_cc_sets_or_toggles(mode, values, states):
    assert Desk(cc("drum", mode)).turn(*values).got("drum") == states


def test_a_note_toggles_or_is_momentary():
    desk = Desk(cc("hold/1", source="note"), cc("hold/2", "momentary", source="note", number=17))
    assert desk.send("90 10 40", "80 10 40", "90 11 01", "90 11 00").got("hold") == [(1, 1), (2, 1), (2, 0)]


def test_a_second_press_calls_off_a_pending_change():
    desk = Desk(quantize="gak").send("90 00 00", "90 24 40", "90 25 40", "90 24 40")
    assert desk.show.wait(6).view.feed.switches.muted == 0b10


@pytest.mark.parametrize(
    ("mode", "values"), [("relative", (1, 2, 127)), ("relative", (1, 2, 65)), ("relative-64", (65, 66, 63))]
)
def test_an_encoder_steps_from_where_the_setting_is(mode, values):
    assert Desk(cc("transpose", mode), transpose=3).turn(*values).got("transpose") == [4, 6, 5]


def test_an_encoder_stops_at_its_ends_never_jumps_and_passes_a_missing_model():
    assert Desk(cc("tempo", "relative"), tempo=600).turn(1, 1, 127).got("tempo") == [243.2]
    assert Desk(cc("generator", "relative"), generator="a").turn(1, 1, 1, 127, 127).got("generator") == [
        *("markov", "mlp", "markov", "a")
    ]


def test_a_knob_picks_up_and_lets_go_when_another_hand_moves_the_setting():
    desk = Desk(cc("velocity", "pickup")).turn(10, 40, 80)
    assert desk.got("velocity") == []
    assert [notice.message for notice in desk.show.of(Notice)] == ["Turn CC 16 up to pick up velocity."]
    desk.turn(95, 20).show.do("velocity", 60)
    assert desk.turn(21, 59, 61, 5).got("velocity") == [95, 20, 60, 61, 5]
    assert Desk(cc("generator", "pickup"), generator="a").turn(*range(0, 128, 9)).got("generator") == ["markov", "mlp"]


def test_programs_and_the_bend_are_sources_and_any_command_is_a_target():
    Performance(transpose=5).save_scene("song 3")
    desk = Desk(
        {"source": "program", "target": "scene 'song $'"},
        {"source": "program", "number": 9, "target": "preset taryong"},
        {"source": "bend", "target": "temperature"},
        cc("loop 4 8"),
        cc("transport", source="note"),
    )
    desk.send("c0 03", "c0 09", "e0 7f 7f", "e0 00 40", "b0 10 7f", "b0 10 00", "90 10 7f", "c0 04")
    assert [desk.got(name) for name in ("scene", "preset", "temperature", "loop", "stop")] == [
        *(["song 3"], ["taryong"], [1.98, 1.0], [(4, 8)], [1])
    ]
    assert len(desk.show.problems) == 1 and "No scene is named 'song 4'" in desk.show.problems[0]


def test_a_button_for_a_generator_with_no_model_says_so():
    assert "no b model" in Desk(cc("generator b")).turn(127).show.problems[0]


def test_the_most_exact_binding_counts():
    desk = Desk(cc("hold/1"), cc("hold/2", channel=2), cc("hold/3", input="KEYS"))
    desk.send("b0 10 7f", "b1 10 7f").send("b1 10 7f", port="my keys:out")
    assert desk.got("hold") == [(1, 1), (2, 1), (3, 1)]


@pytest.mark.parametrize("held_seconds", [0.1, 5])
def test_the_release_of_the_button_being_learnt_does_nothing(held_seconds):
    desk = Desk()
    desk.takes.append(True)
    assert desk.learn("record").turn(127, gap=held_seconds).turn(0).takes == [False, True]


def test_a_push_button_is_learnt_as_a_toggle_on_its_own_channel_and_port():
    desk = Desk().learn("drum").send("b4 50 7f", "b4 50 00", port="pedal")
    assert read_mapping(MAP).bindings[-1].control == "CC 80 on channel 5 of 'pedal'"
    desk.send("b0 50 7f", "b0 50 00", port="pedal").send("b4 50 7f", "b4 50 00", port="keys")
    assert desk.send("b4 50 7f", "b4 50 00", port="pedal").got("drum") == [1]


@pytest.mark.parametrize("gap", [0.02, 0.5])
@pytest.mark.parametrize(
    ("values", "mode"),
    [
        ((1, 1, 2, 1), "relative"),
        ((1, 2, 3, 4, 4), "relative"),
        ((65, 65, 66), "relative-64"),
        ((3, 4, 5, 6), "pickup"),
        ((40, 41, 41, 42), "pickup"),
    ],
)
def test_a_knob_is_told_from_an_encoder_and_the_lesson_moves_nothing(values, mode, gap):
    desk = Desk().learn("velocity").turn(*values, gap=gap)
    assert (read_mapping(MAP).bindings[-1].mode, desk.got("velocity")) == (mode, [])
    assert desk.learn("").turn(values[0]).got("velocity") == ([] if mode == "pickup" else [91])


def test_a_wrong_guess_never_makes_a_setting_leap():
    assert Desk().learn("tempo").turn(1).learn("").turn(1, 2, 127, 1).got("tempo") == []
    Desk().learn("tempo").send("b0 10 41", "b0 30 00", "b0 10 41", "b0 30 20", "b0 10 41")
    assert read_mapping(MAP).bindings[-1].mode == "pickup"


@pytest.mark.parametrize("target", ["record", "panic", "cycle/1"])
def test_the_whole_travel_of_a_pedal_belongs_to_its_lesson(target):
    desk = Desk()
    desk.learn(target).turn(20, 60, 100, 127).show.wait(3)
    assert (desk.turn(90, 30, 0).show.feedback, desk.takes) == ([("play", 1)], [False])
    assert (desk.turn(127, 0).show.feedback, desk.takes) != ([("play", 1)], [False])


def test_so_does_that_of_a_wheel():
    desk = Desk().learn("transpose").send("e0 00 42", "e0 00 60", "e0 7f 7f", "e0 00 50", "e0 00 40")
    assert desk.send("e0 7f 7f").got("transpose") == [12]


def test_learning_passes_over_all_notes_off_releases_and_bank_select():
    desk = Desk().learn("preset study").send("b0 7b 00", "b0 78 00", "80 10 00", "90 10 00")
    assert desk.controllers.learning and not MAP.exists()
    desk.send("b0 00 00", "b0 20 00", "c0 07", gap=0.001)
    (learnt,) = set(read_mapping(MAP).bindings) - set(default_mapping().bindings)
    assert (learnt.control, desk.got("preset")) == ("Program 7 on channel 1", [])
    assert desk.send("c0 07").got("preset") == ["study"]


def test_a_control_that_was_learnt_among_several_can_be_taught_anew_alone():
    desk = Desk(cc("hold/1", input="pads", channel=1)).learn("hold/2").turn(127, 0, 127)
    assert desk.got("hold") == [(2, 1)]


def test_unlearning_and_changing_a_mode():
    desk = Desk().learn("unlearn").send("90 24 40", "90 24 00", "90 24 40")
    desk.learn("momentary").send("90 3c 40", "90 3c 00", "90 3c 40", "90 3c 00")
    assert (desk.got("cycle"), desk.got("hold")) == ([], [(1, 1), (1, 0)])
    desk.learn("relative").send("90 3c 40").learn("unlearn").send("90 24 40")
    assert ["cannot be worked by an encoder" in desk.show.problems[0], desk.show.problems[1]] == [
        *(True, "That control works nothing.")
    ]
    assert len(read_mapping(MAP).bindings) == len(default_mapping().bindings) - 1


def taught():
    """Return how the file differs from the default map: each control's target, or None if it was unlearnt."""
    stored = {binding.control: binding.target for binding in read_mapping(MAP).bindings}
    default = {binding.control: binding.target for binding in default_mapping().bindings}
    return {control: stored.get(control) for control in stored | default if stored.get(control) != default.get(control)}


def test_two_instances_with_one_map_keep_each_others_lessons():
    first, second = Desk(), Desk()
    first.learn("drum").send("90 01 40").learn("unlearn").send("90 24 40")
    second.learn("panic").send("90 02 40").learn("unlearn").send("90 25 40")
    first.learn("record").send("90 03 40")
    assert taught() == {
        "Note 1 on channel 1": "drum",
        "Note 2 on channel 1": "panic",
        "Note 3 on channel 1": "record",
        "Note 36": None,
        "Note 37": None,
    }


def test_of_two_instances_that_teach_one_control_the_later_has_its_way():
    first, second = Desk(), Desk()
    first.learn("drum").send("90 01 40")
    second.learn("panic").send("90 01 40")
    first.learn("record").send("90 02 40")
    assert taught()["Note 1 on channel 1"] == "panic"
    first.learn("drum").send("90 01 40")
    assert taught()["Note 1 on channel 1"] == "drum"


def test_lessons_that_come_while_the_disk_is_busy_are_all_saved_in_the_background():
    desk = Desk()
    for number in (1, 2, 3):
        desk.controllers.learn(f"hold/{number}")
        desk.controllers.receive(decode(0, 1, bytes([0x90, number, 64])))
    assert not MAP.exists()
    desk.show.wait(0)
    assert list(taught().values()) == ["hold/1", "hold/2", "hold/3"]


def test_a_map_that_is_spoilt_meanwhile_is_left_alone_and_the_lesson_is_saved_with_the_next():
    desk = Desk(cc("tempo"))
    MAP.write_text("{")
    desk.learn("drum").send("90 01 40")
    assert MAP.read_text() == "{" and "is not JSON" in desk.show.problems[0]
    MAP.unlink()
    desk.learn("panic").send("90 02 40")
    assert [binding.target for binding in read_mapping(MAP).bindings] == ["tempo", "drum", "panic"]


def test_a_released_map_keeps_every_entry_in_the_new_format():
    released = Path(__file__).parent.parent / "release_1_0/files/home/mapping.json"
    write_mapping(read_mapping(released), MAP)
    old, new = json.loads(released.read_text()), json.loads(MAP.read_text())
    assert new["version"] == 2
    assert new["bindings"] == [
        {"source": source, "number": int(number), "target": target}
        for source, field in (("note", "notes"), ("cc", "controls"))
        for number, target in old[field].items()
    ]


@pytest.mark.parametrize(
    ("bindings", "cause"),
    [
        ([cc("rewind")], "no command 'rewind'"),
        ([cc("seek")], "takes these arguments"),
        ([cc("tempo 0")], "tempo must be"),
        ([cc("end")], "cannot give the command end"),
        ([cc("cycle/0")], "from 1"),
        ([cc("scene 'open")], "quoted as in a shell"),
        ([cc("preset $ $")], "takes these arguments"),
        ([cc("tempo", "toggle")], "cannot be worked by a push button"),
        ([cc("tempo", number=None)], "needs a number"),
        ([cc("tempo", channel=17)], "<= 16"),
        ([cc("tempo", chanel=1)], "unknown field"),
        ([cc("tempo"), cc("drum")], "mapped twice"),
    ],
)
def test_a_wrong_map_is_refused_with_its_cause(bindings, cause):
    with pytest.raises(LivecompError, match=cause):
        Desk(*bindings)


def test_each_port_is_opened_once_and_clock_is_kept_apart():
    wiring = wire("synth", ["pads@1", "keys", "pads@10"], "daw", ["pads"], follows_clock=True)
    assert [wish.name for wish in wiring.wishes] == ["synth", "pads", "keys", "daw", "pads"]
    assert (wiring.channels[1], wiring.channels[3], wiring.clock, wiring.feedback) == ({1, 10}, set(), 3, {4: (1,)})
    assert wire(None, [], None, [], follows_clock=True).channels == {1: set()}
    for controllers, feedback in ((["pads@17"], []), (["pads@"], []), ([], ["synth"])):
        with pytest.raises(LivecompError):
            wire("synth", controllers, None, feedback, follows_clock=False)
