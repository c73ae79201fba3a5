"""The keys. What they do, the help and the palette's list of them all come from this table."""

from typing import NamedTuple


class KeyRow(NamedTuple):
    """One line of the help."""

    shown: str  # the keys, as the help shows them
    meaning: str
    # Each key's action, which is a method of `Controls` or an action of `Stage`. A key is spelt as its character, or
    # else by Textual's name for it.
    actions: dict[str, str]


def _one(key: str, meaning: str, action: str, *others: str) -> KeyRow:
    """Return the row of one action. The `others` are more keys for it, which the help does not show."""
    return KeyRow(key, meaning, dict.fromkeys((key, *others), action))


def _nudges(down: str, up: str, meaning: str, setting: str, step: float) -> KeyRow:
    return KeyRow(f"{down} {up}", meaning, {down: f"nudge({setting!r}, {-step})", up: f"nudge({setting!r}, {step})"})


TASKS: dict[str, tuple[KeyRow, ...]] = {
    "Play, and find things": (
        _one("space", "play or stop", "transport"),
        _one("end", "finish: a cadence, then stop", "finish", "ctrl+f"),
        KeyRow("x f12", "panic: stop, end every note", {"x": "panic", "f12": "panic", "ctrl+x": "panic"}),
        _one("ctrl+p", "type any command or setting", "palette", "f2"),
        KeyRow("⌫", "step the last list back", {"backspace": "step_back"}),
        KeyRow("esc", "cancel; call off what waits", {"escape": "cancel"}),
        _one("?", "this help", "help", "f1"),
        _one("q", "quit; twice if playing", "ask_to_quit"),
    ),
    "Switch cycles": (
        KeyRow("1…9 0", "mute cycle 1 to 10", {str((n + 1) % 10): f"mute({n})" for n in range(10)}),
        KeyRow("!…( )", "hold cycle 1 to 10", {key: f"hold({n})" for n, key in enumerate("!@#$%^&*()")}),
        KeyRow(
            "↑ ↓",
            "select a cycle",
            {"up": "select(-1)", "down": "select(1)", "pageup": "select(-10)", "pagedown": "select(10)"},
        ),
        _one("enter", "mute selected cycle, or draw", "enter"),
        _one("h", "hold the selected cycle", "hold"),
        KeyRow('" ctrl+s', "solo the selected cycle", {'"': "solo", "ctrl+s": "solo"}),
        KeyRow("_ ctrl+l", "layers: 0, ½, 1", dict.fromkeys(("_", "ctrl+l"), "next('layers', (0.0, 0.5, 1.0))")),
    ),
    "Move in time": (
        KeyRow("- +", "tempo down, up", {"-": "nudge('tempo', -2)", **dict.fromkeys("+=", "nudge('tempo', 2)")}),
        _one("t", "tap the tempo", "tap"),
        KeyRow(
            "← →",
            "seek; further with shift",
            {"left": "move(-1)", "right": "move(1)", "shift+left": "move(-10)", "shift+right": "move(10)"},
        ),
        _one("home", "seek to the start", "move(0)"),
        _one("l", "loop: set start, end, or off", "loop"),
        _one("f", "repeat the last gak, or go on", "lock"),
        _one("b", "how many gak repeat: 1, 2, 4", "next_lock_length"),
        KeyRow(
            "{ }",
            "set: previous, next section",
            {"{": "previous_section", "}": "next_section", "ctrl+n": "next_section"},
        ),
        _one("y", "changes land now, on beat, gak", "next('quantize')"),
    ),
    "Choose the notes": (
        _one("p", "pick a preset", "pick_preset"),
        _one("g", "next note generator", "next_generator"),
        _one("n", "new seed, for other notes", "seed"),
        _one("m", "next matrix source", "next_source"),
        _nudges(",", ".", "temperature: tamer, wilder", "temperature", 0.1),
        _nudges("[", "]", "transpose down, up", "transpose", 1),
        _one(";", "phrase returns: 0, 1, 2", "next('returns', (0.0, 1.0, 2.0))"),
        _one("e", "draw in the matrix", "draw"),
        _one("z", "undo a drawn cell", "undo"),
    ),
    "Shape the sound": (
        _one("a", "ornaments: 0, ½, 1", "next('ornaments', (0.0, 0.5, 1.0))"),
        _one("/", "expression: 0, ½, 1", "next('expression', (0.0, 0.5, 1.0))"),
        _one("d", "drum on or off", "next('drum')"),
        _one("u", "tuning: equal, or sambun", "next('tuning')"),
        _one("v", "next built-in voice", "next('voice')"),
    ),
    "Lead the ensemble": (
        _one("`", "ensemble: all, none", "ensemble"),
        KeyRow(
            "⇧↓ ⇧↑", "intensity down, up", {"shift+down": "nudge_intensity(-0.1)", "shift+up": "nudge_intensity(0.1)"}
        ),
        _one("ctrl+r", "arc: off, 12, 28 gak", "next('arc', (0, 12, 28))"),
        _one("~", "heterophony: 0, ½, 1", "next('heterophony', (0.0, 0.5, 1.0))"),
        KeyRow("tab", "select an ensemble player", {"tab": "next_player", "shift+tab": "next_player(-1)"}),
        _one("\\", "selected player on or off", "switch_player"),
        KeyRow("< >", "selected player softer, louder", {"<": "nudge_player(-0.2)", ">": "nudge_player(0.2)"}),
    ),
    "Keep things": (
        _one("w", "name and save a scene", "save_scene"),
        _one("c", "recall a scene", "recall_scene"),
        _one("r", "record a take, or end it", "record"),
        _one("s", "save the matrix", "save"),
    ),
    "Connect, and play along": (
        _one("o", "pick a MIDI output", "pick_port(True)"),
        _one("i", "pick a MIDI input", "pick_port(False)"),
        _one("k", "map a MIDI control", "learn"),
        _one("j", "change a mapped MIDI control", "relearn"),
        KeyRow("' :", "capture your playing, or end", {"'": "capture", ":": "capture"}),
        _one("|", "play only in your pauses", "next('answer')"),
    ),
}
KEYS = tuple(row for rows in TASKS.values() for row in rows)
ACTIONS = {key: action for row in KEYS for key, action in row.actions.items()}
ALWAYS = ("space", "x")  # Stop and panic work in the help and in every list. While text is typed, they are text.

# The keys for the hint bar in each mode. It shows as many as fit.
HINTS = {
    "play": (
        *(("?", "help"), ("q", "quit"), ("space", "play"), ("x", "panic"), ("end", "finish"), ("1-9", "mute")),
        *(("ctrl+p", "find"), ("h", "hold"), ('"', "solo"), ("_", "layers"), ("f", "lock"), ("-+", "tempo")),
        ("c", "scene"),
        *(("g", "generator"), ("p", "preset"), ("←→", "seek"), ("l", "loop"), ("y", "quantize"), ("n", "new seed")),
        *(("m", "matrix"), ("a", "ornaments"), ("d", "drum"), ("e", "draw"), ("r", "record")),
    ),
    "set": (
        *(("?", "help"), ("q", "quit"), ("space", "play"), ("x", "panic"), ("}", "next"), ("{", "back")),
        *(("end", "finish"), ("ctrl+p", "find"), ("1-9", "mute"), ("h", "hold"), ("f", "lock"), ("r", "record")),
    ),
    "listen": (
        *(("?", "help"), ("q", "quit"), ("space", "play"), ("x", "panic"), ("'", "capture"), ("|", "answer")),
        *(("m", "matrix"), ("r", "record"), ("1-9", "mute"), ("h", "hold"), ("d", "drum"), ("-+", "tempo")),
    ),
    "draw": (
        *(("←↑↓→", "move"), ("enter", "flip a cell"), ("z", "undo"), ("s", "save"), ("e", "done"), ("x", "panic")),
        ("?", "help"),
    ),
    "type": (
        *(("f12", "panic"), ("ctrl+x", "panic"), ("↑↓", "choose"), ("enter", "do it"), ("tab", "complete")),
        ("esc", "close"),
    ),
}
