"""What a title tells of a piece of the court repertoire: its suite, its drum pattern, and for a few its tempo."""

import re
import unicodedata

# Each table is searched from the top, so a longer name comes before one that it holds.
SUITES = {
    "wind yeongsan-hoesang": "관악 ?영산회상|삼현 ?영산회상|표정만방",
    "pyeongjo-hoesang": "평조회상|유초신",
    "yeongsan-hoesang": "영산회상|중광지곡",
    "string chwita": "현악 ?취타",
    "chwita": "취타|만파정식",
    "jajinhanip": "자진한잎",
    "gagok": "남창|여창",
    "dodeuri": "[밑웃] ?도드리|수연장|송구여",
    "yeomillak": "여민락",
    "sujecheon": "수제천",
}
# The names are those of `jangdan.NAMED`. A title may match several, and the length of the gak then decides.
_JANGDAN = {
    "pyeongjo-sangnyeongsan": "평조회상 ?상[령영]산",
    "sangnyeongsan": "[상중][령영]산|보허사|(sang|jung)[nr]yeongsan",
    "yeomillak": "여민락|yeomillak",
    "seryeongsan": "세[령영]산|가락덜이|seryeongsan",
    "dodeuri": "([밑웃]|상현|하현|염불) ?도드리|수연장|송구여|dodeuri|suyeonjang|songkuyeo",
    "taryeong": "타령|군악|계면가락도드리|tarye?ong",
    "chwita": "(취타|chwita)$",
    "gagok": "남창|여창|gagok",
    "gagok-10": "남창|여창|gagok",
}
# Each is the middle of the range that the National Gugak Center's encyclopedia gives, in its topics 212, 221 and 223.
_TEMPI = {"중[령영]산": 30.0, "관악 ?영산회상 ?상[령영]산": 22.0, "관악 ?영산회상 ?세[령영]산": 32.0}


def _names(title: str, pattern: str) -> bool:
    return re.search(pattern, unicodedata.normalize("NFC", title).strip(), re.IGNORECASE) is not None


def suite_of(title: str) -> str:
    """Return the suite to which the piece belongs, or "" if the title does not say."""
    return next((suite for suite, pattern in SUITES.items() if _names(title, pattern)), "")


def jangdan_of(title: str) -> list[str]:
    """Return the names of the drum patterns that a piece with this title may have, the most exact match first."""
    return [name for name, pattern in _JANGDAN.items() if _names(title, pattern)]


def tempo_of(title: str) -> float | None:
    return next((tempo for pattern, tempo in _TEMPI.items() if _names(title, pattern)), None)
