"""The keys. What they do and the help both come from this table."""

# As shown; what it does; and for each key, the action. A key is its character, or else Textual's name for it.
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
    ("- +", "tempo", {"-": "nudge('tempo', -2)", "+": "nudge('tempo', 2)", "=": "nudge('tempo', 2)"}),
    ("t", "tap tempo", {"t": "tap"}),
    (
        "← →",
        "seek; shift: far",
        {"left": "move(-1)", "right": "move(1)", "shift+left": "move(-10)", "shift+right": "move(10)"},
    ),
    ("home", "seek to the start", {"home": "move(0)"}),
    ("l", "loop: from, to, off", {"l": "loop"}),
    ("f", "lock last gak, or let go", {"f": "lock"}),
    ("b", "lock length: 1, 2, 4 gak", {"b": "lock_length"}),
    ("y", "changes: now, beat, gak", {"y": "next('quantize')"}),
    ("g", "next generator", {"g": "next_generator"}),
    ("p", "pick a preset", {"p": "pick_preset"}),
    ("c", "recall a scene", {"c": "recall_scene"}),
    ("w", "save a scene", {"w": "save_scene"}),
    ("n", "new seed", {"n": "seed"}),
    ("m", "next matrix source", {"m": "next_source"}),
    (", .", "temperature", {",": "nudge('temperature', -0.1)", ".": "nudge('temperature', 0.1)"}),
    ("[ ]", "transpose", {"[": "nudge('transpose', -1)", "]": "nudge('transpose', 1)"}),
    ("a", "ornaments: 0, ½, 1", {"a": "next('ornaments', (0.0, 0.5, 1.0))"}),
    ("/", "expression: 0, ½, 1", {"/": "next('expression', (0.0, 0.5, 1.0))"}),
    (";", "phrase returns: 0, 1, 2", {";": "next('returns', (0.0, 1.0, 2.0))"}),
    ("d", "drum", {"d": "next('drum')"}),
    ("u", "tuning", {"u": "next('tuning')"}),
    ("v", "built-in voice", {"v": "next('voice')"}),
    ("`", "ensemble: all, none", {"`": "ensemble"}),
    ("~", "heterophony: 0, ½, 1", {"~": "next('heterophony', (0.0, 0.5, 1.0))"}),
    ("tab", "select a player", {"tab": "select_player"}),
    ("\\", "that player on or off", {"\\": "switch_player"}),
    ("< >", "that player's level", {"<": "nudge_player(-0.2)", ">": "nudge_player(0.2)"}),
    ("e", "draw in the matrix", {"e": "draw"}),
    ("z", "undo a drawn cell", {"z": "undo"}),
    ("s", "save the matrix", {"s": "save"}),
    ("r", "record a take", {"r": "record"}),
    ("o i", "MIDI output, input", {"o": "pick_port(True)", "i": "pick_port(False)"}),
    ("k", "MIDI learn", {"k": "learn"}),
    ("j", "MIDI unlearn, or mode", {"j": "relearn"}),
    ("esc", "cancel; call changes off", {"escape": "cancel"}),
    ("?", "help", {"?": "help", "f1": "help"}),
    ("q", "quit; twice if playing", {"q": "ask_to_quit"}),
)
ACTIONS = {key: action for *_, keys in KEYS for key, action in keys.items()}
ALWAYS = ("space", "x")  # Stop and panic work whatever is open.

# For the hint bar, which shows as many as fit.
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
    "draw": (
        *(("←↑↓→", "move"), ("enter", "flip a cell"), ("z", "undo"), ("s", "save"), ("e", "done"), ("x", "panic")),
        ("?", "help"),
    ),
}
