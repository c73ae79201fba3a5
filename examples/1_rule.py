"""A rule in five lines: of the notes that the cycles allow, take the nearest, and now and then any of them.

Hear it:  livecomp study --scene concert --generator examples/1_rule.py:pick
Then change a number here and save. The next gak plays the new rule.
"""


def pick(choice):
    if not choice.history or choice.random() < 0.3:
        return choice.candidates[int(choice.random() * len(choice.candidates))]
    pitches, last = [node.pitch or 0 for node in choice.preset.nodes], choice.history[-1]
    return min(choice.candidates, key=lambda node: abs(pitches[node] - pitches[last]) or 12)
