"""A performer who does anything at all."""

from fractions import Fraction

from livecomp.control.commands import SetValue
from livecomp.control.parameters import AMOUNTS, Settings
from livecomp.control.values import Bank, OneOf, Switch
from livecomp.generators.names import GENERATORS
from livecomp.matrices.sources import SOURCES
from livecomp.music.instruments import INSTRUMENTS
from livecomp.music.overlap import bits
from tests.making import write_set

PRESETS = ("study", "taryong", "suyeonjang")
SCENES = ("never saved", "one", "two", "three")


def any_set(seed):
    """Return a set's file for an odd seed, with every kind of section; and for an even seed, None."""
    sections = [
        {"settings": {"tempo": 120}, "length": 3},
        {"scene": "concert", "preset": "study", "glide": 9, "length": "pass", "loop": [3, 12]},
        {"preset": "taryong", "settings": {"tempo": 200, "tonic": "D", "mode": "dorian"}, "glide": 30, "length": 1},
        {"settings": {"intensity": 0.6, "level": 0.5, "temperature": 0.4}, "glide": 5, "held": [2]},
        {"preset": "study", "settings": {"generator": "a"}, "length": 2 if seed % 4 == 1 else "pass", "loop": [1, 9]},
    ]
    return write_set(sections) if seed % 2 else None


def any_value(chance, kind):
    if isinstance(kind, OneOf):
        return chance.choice(kind.choices)
    if isinstance(kind, Bank):
        return chance.choice((0, 121, "8:1"))
    if isinstance(kind, Switch):
        return chance.randint(0, 1)
    return chance.choice((kind.low, kind.high, chance.uniform(kind.low, kind.high)))


def random_commands(chance, show, presets=PRESETS):
    """Arguments for every command. A setting that is not named here gets any value that its row allows."""
    cycles, column = len(show.view.preset.cycles), lambda: chance.randint(1, 200)
    cycle, switch, pick = lambda: chance.randint(1, cycles + 1), lambda: chance.randint(0, 1), chance.choice
    soloed = list(bits(show.view.feed.switches.soloed))
    amount = pick((Settings.tempo, Settings.intensity, Settings.level, pick(list(AMOUNTS.values()))))
    target = chance.uniform(40, 200) if amount is Settings.tempo else any_value(chance, amount.kind)
    commands = {
        "play": (),
        "stop": (),
        "panic": (),
        "matrix/commit": (),
        "matrix/undo": (),
        "cancel": (),
        "finish": (),
        "next": (),
        "previous": (),
        "section": (chance.randint(1, 6),),
        "ramp": (amount.name, target, pick((0, Fraction(1, 7), 3, 20))),
        "intensity": (pick(("off", 0, 1, chance.random(), chance.random())),),
        "arc": (pick((0, 0, 1, 5, 12)),),
        "glide": (pick((0, 2.5, 12)),),
        "scene": (pick(SCENES),),
        "tempo": (chance.uniform(40, 200),),
        "temperature": (pick((0, 0.3, 1, 4)),),
        "channel": (pick((1, 2, 10)),),
        "drum/pattern": (pick(("preset", "taryeong", "deong da | roll gideok | | gung")),),
        "preset": (pick((*presets, "nosuch")),),
        "preset/cue": (pick((*presets[:2], "nosuch")),),
        "hear": (pick((58, 60, 63, 65, 68)), pick((0, 80)), *pick(((), (), (60,), (2000,)))),
        "answer": (pick((0, 0, 1)),),
        "lock": (pick((0, 0, 0, 0, 1, 2, 4)),),
        "generator": (pick((*GENERATORS, "phrase", "phrase")),),
        "ensemble": (pick(("all", "none", "piri,geomungo")),),
        "player/channel": (pick(tuple(INSTRUMENTS)), pick((1, 2, 3, 16))),
        "seek": (column(),),
        "loop": pick(((), (column(), column()))),
        "locate": (Fraction(chance.randrange(400), 4),),
        "cycle": (cycle(), switch()),
        "hold": (cycle(), switch()),
        "solo": (pick(soloed) + 1, 0) if soloed and chance.random() < 0.8 else (cycle(), 1),
        "edition": (pick((1, 2, 2)),),
        "seed/drawn": (chance.randrange(1000),),
        "layer/channel": (cycle(), pick((1, 2, 7, 8, 16))),
        "layer/channels": (pick(("auto", "7,7,7,7", "1=1,2=3")),),
        "matrix/source": (pick(SOURCES),),
        "matrix/column": tuple(switch() for _ in range(cycles)),
        "matrix/begin": (2,),
        "matrix/row": (cycle(), 1, switch(), switch()),
        "matrix/cell": (cycle(), column(), switch()),
    }
    others = [row for row in Settings.rows() if row.address not in commands]
    chance.shuffle(others)  # The players share their addresses.
    return commands | {row.address: SetValue(row, any_value(chance, row.kind)).args for row in others}


def improvise(show, chance, count, pause=3.0, leave_out=(), stalls=True, presets=PRESETS, only=None):
    """Give so many commands: any but those to `leave_out`, or `only` some. No generator may fail meanwhile."""
    for _ in range(count):
        commands = random_commands(chance, show, presets)
        name = chance.choice(only or [address for address in commands if address not in leave_out])
        args = commands[name]
        if chance.random() < 0.08:
            show.save_scene(chance.choice(SCENES[1:]))
        show.do(name, *args).wait(chance.choice((0, 0.001, chance.uniform(0, pause))))
        if chance.random() < 0.3:
            show.do("play")
        if stalls and chance.random() < 0.02:
            show.clock.time += chance.choice((0.05, 0.5, 40))
        if name == "matrix/begin" and chance.random() < 0.5:
            for cycle in range(len(show.view.preset.cycles)):
                show.do("matrix/row", cycle + 1, 1, 1, cycle % 2)
    assert not [problem for problem in show.problems if "failed" in problem]
