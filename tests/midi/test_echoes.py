"""What is dropped as an echo, and what must not be. test_stage.py has real devices that echo."""

import pytest

from livecomp.midi.echoes import ControllerEchoes


def heard(script):
    """Each step is 10 ms: >HEX is music sent, *HEX an LED's message, <HEX what comes in, and a dot nothing."""
    echoes, passed = ControllerEchoes([1]), []
    for step, word in enumerate(script.split()):
        data, when = bytes.fromhex(word[1:]), 100 + step / 100
        if word[0] == ">":
            echoes.sent(data, when)
        elif word[0] == "*":
            echoes.lit(data, when)
        elif word[0] == "<" and not echoes.is_echo(1, data, when, grain=0):
            passed.append(word[1:])
    return " ".join(passed)


LATER = " ." * 30


@pytest.mark.parametrize(
    ("script", "passed"),
    [
        (">903c5a <953c5a <903c5a >803c00 <953c00 <803c40", ""),
        (">903c5a <903c5a >e00040 <e00040 >c005 <c005 >b07b00 <b07b00", ""),
        (f">903c5a {LATER} <903c5a", "903c5a"),
        (">903c5a <903c21 >803c00 <803c00 >e00040 <e00040", "903c21 803c00 e00040"),
        (">903c5a <903c5a <993c21 >803c00 <803c00 <893c00", "993c21 893c00"),
        # LEDs
        (f"*90247f *b01041 {' .' * 20} <90247f <b01041 {LATER} *90247f <90247f <90247f", "90247f"),
        (f"*90247f {LATER} *b01041 <b01041 *90247f <90247f", "b01041 90247f"),
        # A leader that echoes
        ("<fa <f8 >fa >f8 <fa <f8 <f8 >f8 <f8 >fc <fc", "fa f8 f8"),
        # One that does not
        (f"<fa <f8 >fa >f8 {LATER} <f20000 >fc <fc", "fa f8 f20000 fc"),
        (">f21000 >fb >f8 <f8 >f8 <f8 <fb >f8 <f8", "f8 f8 fb f8"),
        (f">fa <fa {' >f8 <f8' * 5}", "f8 f8"),
    ],
)
def test_only_echoes_are_dropped(script, passed):
    assert heard(script) == passed
