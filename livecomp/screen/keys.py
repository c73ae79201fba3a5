"""The keys. The bindings and the help both come from this table."""

# As shown; what it does; and for each of Textual's key names, the action.
KEYS: tuple[tuple[str, str, dict[str, str]], ...] = (
    ("space", "play or stop", {"space": "transport"}),
    ("x", "panic", {"x": "panic"}),
    ("1…9 0", "mute cycle 1 to 10", {str((n + 1) % 10): f"mute({n})" for n in range(10)}),
    ("!…( )", "hold cycle 1 to 10", {key: f"hold({n})" for n, key in enumerate("!@#$%^&*()")}),
    (
        "↑ ↓",
        "select a cycle",
        {"up": "select(-1)", "down": "select(1)", "pageup": "select(-10)", "pagedown": "select(10)"},
    ),
    ("enter", "mute it, or draw", {"enter": "enter"}),
    ("h", "hold it", {"h": "hold"}),
    ("- +", "tempo", {"minus": "nudge('tempo', -2)", "plus": "nudge('tempo', 2)", "equals_sign": "nudge('tempo', 2)"}),
    ("t", "tap tempo", {"t": "tap"}),
    (
        "← →",
        "seek; shift: far",
        {"left": "move(-1)", "right": "move(1)", "shift+left": "move(-10)", "shift+right": "move(10)"},
    ),
    ("home", "seek to the start", {"home": "move(0)"}),
    ("l", "loop: from, to, off", {"l": "loop"}),
    ("g", "next generator", {"g": "next_generator"}),
    ("p", "pick a preset", {"p": "pick_preset"}),
    ("n", "new seed", {"n": "seed"}),
    ("m", "next matrix source", {"m": "next_source"}),
    (", .", "temperature", {"comma": "nudge('temperature', -0.1)", "full_stop": "nudge('temperature', 0.1)"}),
    (
        "[ ]",
        "transpose",
        {"left_square_bracket": "nudge('transpose', -1)", "right_square_bracket": "nudge('transpose', 1)"},
    ),
    ("a", "ornaments: 0, ½, 1", {"a": "next('ornaments', (0.0, 0.5, 1.0))"}),
    ("d", "drum", {"d": "next('drum')"}),
    ("u", "tuning", {"u": "next('tuning')"}),
    ("v", "built-in voice", {"v": "next('voice')"}),
    ("e", "draw in the matrix", {"e": "draw"}),
    ("s", "save the matrix", {"s": "save"}),
    ("r", "record a take", {"r": "record"}),
    ("o i", "MIDI output, input", {"o": "pick_port(True)", "i": "pick_port(False)"}),
    ("k", "MIDI learn", {"k": "learn"}),
    ("esc", "cancel", {"escape": "cancel"}),
    ("?", "help", {"question_mark": "help", "f1": "help"}),
    ("q", "quit", {"q": "quit"}),
)

HINTS = {
    "play": (
        *(("?", "help"), ("q", "quit"), ("space", "play"), ("1-9", "mute"), ("h", "hold"), ("-+", "tempo")),
        *(("g", "generator"), ("p", "preset"), ("←→", "seek"), ("l", "loop"), ("n", "new seed"), ("m", "matrix")),
        *(("a", "ornaments"), ("d", "drum"), ("e", "draw"), ("r", "record"), ("x", "panic")),
    ),
    "draw": (("←↑↓→", "move"), ("enter or click", "flip a cell"), ("s", "save"), ("e", "done"), ("?", "help")),
}
