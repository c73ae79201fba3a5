"""The keys. What they do and the help both come from this table."""

# Each row has the keys as the help shows them, what they do, and each key's action. A key is spelt as its character,
# or else by Textual's name for it.
KEYS: tuple[tuple[str, str, dict[str, str]], ...] = (
    ("space", "play or stop", {"space": "transport"}),
    ("x", "panic: stop, end every note", {"x": "panic"}),
    ("1…9 0", "mute cycle 1 to 10", {str((n + 1) % 10): f"mute({n})" for n in range(10)}),
    ("!…( )", "hold cycle 1 to 10", {key: f"hold({n})" for n, key in enumerate("!@#$%^&*()")}),
    (
        "↑ ↓",
        "select a cycle",
        {"up": "select(-1)", "down": "select(1)", "pageup": "select(-10)", "pagedown": "select(10)"},
    ),
    ("enter", "mute selected cycle, or draw", {"enter": "enter"}),
    ("h", "hold the selected cycle", {"h": "hold"}),
    ("- +", "tempo down, up", {"-": "nudge('tempo', -2)", "+": "nudge('tempo', 2)", "=": "nudge('tempo', 2)"}),
    ("t", "tap the tempo", {"t": "tap"}),
    (
        "← →",
        "seek; further with shift",
        {"left": "move(-1)", "right": "move(1)", "shift+left": "move(-10)", "shift+right": "move(10)"},
    ),
    ("home", "seek to the start", {"home": "move(0)"}),
    ("l", "loop: set start, end, or off", {"l": "loop"}),
    ("f", "repeat the last gak, or go on", {"f": "lock"}),
    ("b", "how many gak repeat: 1, 2, 4", {"b": "lock_length"}),
    ("y", "changes land now, on beat, gak", {"y": "next('quantize')"}),
    ("g", "next note generator", {"g": "next_generator"}),
    ("p", "pick a preset", {"p": "pick_preset"}),
    ("c w", "recall, save a scene", {"c": "recall_scene", "w": "save_scene"}),
    ("n", "new seed, for other notes", {"n": "seed"}),
    ("m", "next matrix source", {"m": "next_source"}),
    (", .", "temperature: tamer, wilder", {",": "nudge('temperature', -0.1)", ".": "nudge('temperature', 0.1)"}),
    ("[ ]", "transpose down, up", {"[": "nudge('transpose', -1)", "]": "nudge('transpose', 1)"}),
    ("a", "ornaments: 0, ½, 1", {"a": "next('ornaments', (0.0, 0.5, 1.0))"}),
    ("/", "expression: 0, ½, 1", {"/": "next('expression', (0.0, 0.5, 1.0))"}),
    (";", "phrase returns: 0, 1, 2", {";": "next('returns', (0.0, 1.0, 2.0))"}),
    ("d", "drum on or off", {"d": "next('drum')"}),
    ("u", "tuning: equal, or sambun", {"u": "next('tuning')"}),
    ("v", "next built-in voice", {"v": "next('voice')"}),
    ("`", "ensemble: all, none", {"`": "ensemble"}),
    ("~", "heterophony: 0, ½, 1", {"~": "next('heterophony', (0.0, 0.5, 1.0))"}),
    ("tab", "select an ensemble player", {"tab": "select_player"}),
    ("\\", "selected player on or off", {"\\": "switch_player"}),
    ("< >", "selected player softer, louder", {"<": "nudge_player(-0.2)", ">": "nudge_player(0.2)"}),
    ("' :", "capture your playing, or end", {"'": "capture", ":": "capture"}),
    ("|", "play only in your pauses", {"|": "next('answer')"}),
    ("e", "draw in the matrix", {"e": "draw"}),
    ("z", "undo a drawn cell", {"z": "undo"}),
    ("s", "save the matrix", {"s": "save"}),
    ("r", "record a take, or end it", {"r": "record"}),
    ("o i", "pick MIDI output, input", {"o": "pick_port(True)", "i": "pick_port(False)"}),
    ("k j", "map, remap a MIDI control", {"k": "learn", "j": "relearn"}),
    ("esc", "cancel; call off what waits", {"escape": "cancel"}),
    ("?", "this help", {"?": "help", "f1": "help"}),
    ("q", "quit; twice if playing", {"q": "ask_to_quit"}),
)
ACTIONS = {key: action for *_, keys in KEYS for key, action in keys.items()}
ALWAYS = ("space", "x")  # Stop and panic work whatever is open.

# The keys for the hint bar in each mode. It shows as many as fit.
HINTS = {
    "play": (
        *(("?", "help"), ("q", "quit"), ("space", "play"), ("x", "panic"), ("1-9", "mute"), ("h", "hold")),
        *(
            ("f", "lock"),
            ("-+", "tempo"),
            ("c", "scene"),
            ("g", "generator"),
            ("p", "preset"),
            ("←→", "seek"),
            ("l", "loop"),
        ),
        *(("y", "quantize"), ("n", "new seed"), ("m", "matrix"), ("a", "ornaments"), ("d", "drum"), ("e", "draw")),
        ("r", "record"),
    ),
    "listen": (
        *(("?", "help"), ("q", "quit"), ("space", "play"), ("x", "panic"), ("'", "capture"), ("|", "answer")),
        *(("m", "matrix"), ("r", "record"), ("1-9", "mute"), ("h", "hold"), ("d", "drum"), ("-+", "tempo")),
    ),
    "draw": (
        *(("←↑↓→", "move"), ("enter", "flip a cell"), ("z", "undo"), ("s", "save"), ("e", "done"), ("x", "panic")),
        ("?", "help"),
    ),
}
