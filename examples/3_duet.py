"""A duet. The melody keeps to the pitches that you have just played, and more players join the more you play.

Run it:  python examples/3_duet.py [KEYBOARD]
KEYBOARD is a name from `livecomp ports`. Without one, connect to livecomp's own MIDI input, or open tracker.pd and
sing. Once you have played, four gak of silence end the piece.
"""

import sys
from collections import deque

import livecomp

heard: deque[int] = deque(maxlen=5)  # the pitch classes of your latest notes


def pick(choice: livecomp.Choice) -> int:
    """Return a candidate that you have played, or else any node that you have, or else any candidate."""
    wanted = set(heard)
    nodes = choice.preset.nodes
    yours = [number for number, node in enumerate(nodes) if node.pitch is not None and node.pitch % 12 in wanted]
    best = [number for number in choice.candidates if number in yours] or yours or list(choice.candidates)
    neat = [number for number in best if (choice.place + nodes[number].length).denominator == 1] or best
    return neat[int(choice.random() * len(neat))]  # Where it can, the note ends on a beat.


keyboard = sys.argv[1] if len(sys.argv) > 1 else "livecomp"
with livecomp.perform("study", generator=pick, listen=keyboard, intensity=0.1, ritardando=0.5) as show:
    notes_in_gak = silent_gak = 0
    for event in show.events():
        match event:
            case livecomp.Report("/heard", (pitch, velocity)) if velocity:
                heard.append(pitch % 12)
                notes_in_gak += 1
            case livecomp.Report("/beat", (gak, 1)) if heard:
                print(f"gak {gak}: you played {notes_in_gak} notes")
                show.send("/ramp", "intensity", min(0.1 + notes_in_gak / 10, 1), 6)
                silent_gak = 0 if notes_in_gak else silent_gak + 1
                notes_in_gak = 0
                if silent_gak == 4:
                    show.send("/finish")
