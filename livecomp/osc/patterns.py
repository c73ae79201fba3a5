"""OSC 1.0 address patterns. Matching tracks a set of positions, so no pattern can make it slow."""

import re
from functools import lru_cache

_TOKEN = re.compile(r"\*+|\?|\[[^\]]*\]|\{[^}]*\}|[^*?\[{]+|.")


def is_pattern(address: str) -> bool:
    return any(mark in address for mark in "*?[{")


def _in_class(body: str, char: str) -> bool:
    negated = body.startswith("!")
    ranges = re.findall(r"(.)-(.)|(.)", body.removeprefix("!"), re.DOTALL)
    return negated != any(char == single if single else low <= char <= high for low, high, single in ranges)


@lru_cache(maxsize=4096)
def _part_matches(pattern: str, part: str) -> bool:
    places = {0}
    for token in _TOKEN.findall(pattern):
        if token[0] == "*":
            places = set(range(min(places), len(part) + 1))
        elif token == "?" or (token[0] == "[" and len(token) > 1):
            places = {at + 1 for at in places if at < len(part) and (token == "?" or _in_class(token[1:-1], part[at]))}
        else:
            words = token[1:-1].split(",") if token[0] == "{" and len(token) > 1 else [token]
            places = {at + len(word) for at in places for word in words if part.startswith(word, at)}
        if not places:
            return False
    return len(part) in places


def matches(pattern: str, address: str) -> bool:
    return pattern.count("/") == address.count("/") and all(map(_part_matches, pattern.split("/"), address.split("/")))
