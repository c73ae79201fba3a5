"""A preset's network and distances, which it does not store and which are worked out again."""

from dataclasses import replace
from fractions import Fraction

from livecomp.analysis.network import Network, distances, network, network_of_steps
from livecomp.errors import LivecompError
from livecomp.preset.by_pitch import as_analysed
from livecomp.preset.model import Preset


def network_of(preset: Preset) -> Network:
    """Return a preset's network. Without the melody, its entries are not in order of first appearance."""
    preset = as_analysed(preset)
    if preset.melody:
        return network(preset.melody)
    steps = {(a, b): count for a, node in enumerate(preset.nodes) for b, count in node.following.items()}
    return network_of_steps(range(len(preset.nodes)), steps)


def distance_matrix(preset: Preset) -> tuple[tuple[Fraction, ...], ...]:
    """Return the paper's matrix D for a preset, under the preset's own rule."""
    if kept := preset.distances:
        size = range(len(kept))
        return tuple(tuple(kept[max(a, b)][min(a, b)] if a != b else Fraction(0) for b in size) for a in size)
    if preset.distance == "authors" and not preset.melody:
        raise LivecompError(f"{preset.name} holds neither its melody nor its distances. Analyse its score again.")
    return distances(network_of(preset), preset.distance).rows()


def without_melody(preset: Preset) -> Preset:
    """Return the preset with its figures alone. It gets its distances if only the melody could give them."""
    if preset.distance == "authors" and preset.melody:
        preset = replace(preset, distances=tuple(row[:node] for node, row in enumerate(distance_matrix(preset))))
    return replace(preset, melody=None, signs={})
