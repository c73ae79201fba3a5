"""The choices that an analysis leaves to its user. docs/method.md explains each."""

from typing import Literal, get_args

# A distance rule says along which path the distance between two nodes is summed.
DistanceRule = Literal["sorted", "authors", "cheapest", "cheapest-fewest"]
DISTANCE_RULES: tuple[DistanceRule, ...] = get_args(DistanceRule)

# A node kind says what two notes must share to be one node: pitch and length, their ornaments too, or the pitch alone.
NodeKind = Literal["plain", "ornamented", "pitch"]
NODE_KINDS: tuple[NodeKind, ...] = get_args(NodeKind)
