"""OSC 1.0 address patterns. Matching tracks a set of positions, so no pattern can make it slow."""

import re
from collections.abc import Iterable

_TOKEN = re.compile(r"\*+|\?|\[[^\]]*\]|\{[^}]*\}|[^*?\[{]+|.")


def is_pattern(address: str) -> bool:
    return any(mark in address for mark in "*?[{")


def _in_class(body: str, char: str) -> bool:
    negated = body.startswith("!")
    ranges = re.findall(r"(.)-(.)|(.)", body.removeprefix("!"), re.DOTALL)
    return negated != any(char == single if single else low <= char <= high for low, high, single in ranges)


def _part_matches(pattern: str, part: str) -> bool:
    """Return whether a pattern matches one part of an address. Neither holds a slash."""
    places = {0}  # the indices in `part` at which the tokens so far can end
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


def matching(pattern: str, addresses: Iterable[str]) -> list[str]:
    """Return the addresses that `pattern` matches, in their order. A part that they share is tried only once."""
    depth = pattern.count("/")
    found = [address.split("/") for address in addresses if address.count("/") == depth]
    for index, wanted in enumerate(pattern.split("/")):
        if not found:
            break
        fitting = {part for part in {parts[index] for parts in found} if _part_matches(wanted, part)}
        found = [parts for parts in found if parts[index] in fitting]
    return ["/".join(parts) for parts in found]


def matches(pattern: str, address: str) -> bool:
    return bool(matching(pattern, [address]))
