"""A short piece from a script. The ensemble gathers, holds each cycle for two gak, and makes its ending.

Run it:  python examples/2_live.py
"""

import livecomp

with livecomp.perform("study", scene="concert", intensity=0.2, quantize="gak") as show:
    cycles = show.state["cycles"]
    show.send("/ramp", "intensity", 1, 60)
    held = 0
    for event in show.events():  # The loop ends with the music.
        match event:
            case livecomp.Report("/beat", (gak, 2)) if gak % 2 == 0 and held <= cycles:
                if held:
                    show.send("/hold", held, 0)
                held += 1
                if held <= cycles:
                    show.send("/hold", held, 1)  # It waits for the gak line.
                else:
                    show.send("/finish")
            case livecomp.PlayedNote(pitch=int(pitch), cycles=sounding):
                print("pitch", pitch, "on cycles", *sounding)
