"""How likely each written length is, given where in the beat its note begins. Lengths are in pulses."""

import numpy as np

from livecomp.notation.midi.grids import Floats, Ints

PULSES = 24  # how many pulses make a beat
LONGEST = 8 * PULSES  # A longer note is as likely as one of about this length.

# Each style lists ways to fill a beat, and roughly how often each comes in a thousand beats of folk tunes. A pattern
# divides the beat equally among its characters, and a note begins at each x.
STYLES = {
    "in two": {
        "x": 290,
        "xx": 260,
        "xxxx": 120,
        ".": 80,
        "x..x": 55,
        ".x": 45,
        "x.xx": 40,
        "xxx.": 15,
        "x..xx..x": 15,
        "xxx": 10,
        "..xx": 7,
        "xx..": 6,
        "x...x..x": 6,
        "xxxxxx": 5,
        "xx.x": 4,
        ".xxx": 3,
        ".x.x": 3,
        "x.x": 2,
        "x..xxx": 3,
        "xxxx..": 2,
        "...x": 2,
        "x.x.x.x..x..": 2,
        "x..x..x.x.x.": 2,
        "x.....xx": 1,
        "xxxxxxxx": 1,
    },
    "in three": {
        "xxx": 420,
        "x.x": 280,
        "x": 80,
        "x..xx.": 55,
        "..x": 35,
        "x...xx": 25,
        ".": 25,
        "xx.": 12,
        ".xx": 12,
        "xxx.x.": 10,
        "....xx": 8,
        "xx..x.": 8,
        "x..xxx": 8,
        "x.x.xx": 8,
        "x.xxx.": 6,
        "xxxxxx": 6,
        "xx": 3,
    },
    # Here the beat is a whole bar of three, which a free player keeps better than its parts.
    "waltz": {
        "xxx": 170,
        "x.x": 105,
        "x": 80,
        "x.x.xx": 60,
        "x..xxx": 55,
        "x..xx.": 50,
        "x...xx": 40,
        "xxxxxx": 40,
        "xxx.x.": 35,
        "xxx.xx": 35,
        "xx.": 35,
        "x.xxxx": 30,
        "..x": 25,
        "xxx..x": 25,
        "x.x..x": 20,
        "x....x": 20,
        "xxxxx.": 15,
        "xxx...": 15,
        "....xx": 12,
        "x..xx.x.x.x.": 12,
        "x...x...x..x": 11,
        "x.xxx.": 11,
        "x..xx...x...": 9,
        "x..xx.....x.": 9,
        ".....x": 8,
        "...xxx": 7,
        ".": 5,
    },
    "dotted": {"x..x": 500, "x": 170, "xxx": 130, "xx..": 60, "xx": 50, ".": 50, "xxxx": 20, "...x": 15, "x.xx": 5},
}
IN_THREE = ("in three", "waltz")  # the styles whose beat divides in three
_UNHEARD_OF = 1e-4  # the chance of a length that the style's patterns leave out


def usual_odds(style: str) -> Floats:
    """Return the chance of each length in a style, indexed by the pulse that the note begins on and by its length.

    Each row sums to about 1.
    """
    first = np.zeros(PULSES)  # how often a beat's first note begins on each pulse
    held = 0.0  # how often no note begins in a beat
    # This counts how often a note on each pulse is followed by one on each other. The last column is for no further
    # note in the beat.
    following = np.zeros((PULSES, PULSES + 1))
    fillings = STYLES[style]
    for filling, count in fillings.items():
        share = count / sum(fillings.values())
        pulses = [at * PULSES // len(filling) for at, sign in enumerate(filling) if sign == "x"]
        if pulses:
            first[pulses[0]] += share
            following[pulses, [*pulses[1:], PULSES]] += share
        else:
            held += share
    following[:, PULSES] += 1e-6  # This keeps a pulse that no filling uses from dividing by zero.
    following /= following.sum(axis=1, keepdims=True)
    ever_used = following[:, :PULSES].sum(axis=0) > 0
    odds = np.zeros((PULSES, LONGEST + 1))
    for pulse in range(PULSES):
        beats, target = np.divmod(pulse + np.arange(LONGEST + 1), PULSES)
        # A beat with no note is likelier after another than in general.
        in_a_later_beat = following[pulse, PULSES] * (2 * held) ** np.maximum(beats - 1, 0) * first[target]
        odds[pulse] = np.where(beats == 0, following[pulse, target], in_a_later_beat)
        odds[pulse] += _UNHEARD_OF * (first[target] + 0.1 * ever_used[target] + 0.001)
    return odds


def capped(lengths: Ints) -> Ints:
    """Return the lengths with whole beats taken off any that exceed `LONGEST`, so that they can index the odds."""
    return np.where(lengths > LONGEST, LONGEST - -lengths % PULSES, lengths)
