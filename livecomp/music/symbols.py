"""Jeongganbo's symbols, under the names of the position-coded dataset. Numbers are scale steps."""

RESTS = ("쉼표", "쉼")
BREATH = "<"  # It follows the note after which a player breathes.

# These symbols are notes in their own right. Their steps count from the note before.
NOTE_SYMBOLS: dict[str, tuple[int, ...]] = {
    "같은음표": (0,),
    "니": (1,),
    "리": (2,),
    "노": (-1,),
    "로": (-2,),
    "니나*": (1, 0),
    "느나": (-1, 0),
    "노라": (-1, -2),
    "느니": (1, 2),
    "니레나": (2, 1, 0),
    "네로나": (-1, -2, 0),
    "니로나": (1, 0, -1),
    "니느라니": (1, 0, -1, 0),
    "느나니나": (-1, 0, 1, 0),
    "노라느니": (-1, -2, 1, 2),
    "느나르나니": (-1, 0, 1, 0, -1),
}

# These symbols are ornaments (sigimsae). Their steps count from the note that carries them.
GRACES: dict[str, tuple[int, ...]] = {
    "니레": (1,),
    "니나": (2,),
    "니로": (3,),
    "노네": (-1,),
    "너녜": (-2,),
    "노니로": (0, 1),
    "떠이어표": (0, 1),
    "노리노": (0, 2),
    "네로네": (0, -1),
    "나니로": (-1, 1),
    "느로니르": (0, -1, 1),
}
TURNS: dict[str, tuple[int, ...]] = {"나니나": (0, 1, 0), "나느나": (0, -1, 0)}
# The depths of slides and vibratos are in cents, and are livecomp's own reading.
SLIDES = {"미는표": 100, "추성": 100, "흘림표": -100, "퇴성": -100, "겹흘림표": -150}
VIBRATOS = {"요성표": 30, "농음표": 40, "겹요성표": 50}
# fmt: off
SILENT = (
    "자출", "시루표", "루러표", "서침표", "슬기둥1", "슬기둥2", "슬기둥3", "느니-르", "싸랭", "전성",
    "풀어내림표", "잉어질표", "낮게", "반길이표", "덧길이표", "반길이표/덧길이표", "덧길이표/반길이표",
    "끊는표", "느니라", "특강표", "늘임표", "니루-니", "나니르노니르", "느네느",
)
# fmt: on
ORNAMENTS = frozenset((*GRACES, *TURNS, *SLIDES, *VIBRATOS, *SILENT))

# Typed Jeongganbo has other names for some symbols. This maps each to the dataset's name.
TYPED_NAMES = {"니나": "니나*", "니라": "니나", "느니르": "느니-르", "니루니": "니루-니"}
