"""Small scores in each staff format, and a short way to write down what they read as."""

import re
from pathlib import Path

import livecomp

STEPS = {60: "C", 62: "D", 64: "E", 65: "F", 67: "G", 69: "A", 71: "B"}


def in_short(melody):
    """As "60 62:1/2 r", where a length of 1 is left out."""
    return " ".join(f"{note.pitch or 'r'}:{note.length}".removesuffix(":1") for note in melody.notes)


def letters(melody):
    return "".join(STEPS.get(note.pitch, "z") * int(note.length) for note in melody.notes)


def read(name, text, **options):
    Path(name).write_text(text, encoding="utf-8")
    return livecomp.read(name, **options)


def xml_note(step, duration, kind="", tuplet=None, before="", after=""):
    head = "<rest/>" if step == "z" else f"<pitch><step>{step}</step><octave>4</octave></pitch>"
    typed = f"<type>{kind.rstrip('.')}</type>" + "<dot/>" * kind.count(".") if kind else ""
    if tuplet:
        actual, normal = tuplet
        figures = f"<actual-notes>{actual}</actual-notes><normal-notes>{normal}</normal-notes>"
        typed += f"<time-modification>{figures}</time-modification>"
    return f"<note>{before}{head}<duration>{duration}</duration>{typed}{after}</note>"


def xml_direction(inside, sound=""):
    return f"<direction><direction-type>{inside}</direction-type>{f'<sound {sound}/>' if sound else ''}</direction>"


def xml_score(*parts, divisions=1, time=(4, 4)):
    """Each part is a list of its bars' contents."""
    opening = (
        f"<attributes><divisions>{divisions}</divisions>"
        f"<time><beats>{time[0]}</beats><beat-type>{time[1]}</beat-type></time></attributes>"
    )
    listed = "".join(f'<score-part id="P{n}"><part-name>p{n}</part-name></score-part>' for n in range(len(parts)))
    bodies = "".join(
        f'<part id="P{n}">'
        + "".join(f'<measure number="{at + 1}">{opening * (not at)}{bar}</measure>' for at, bar in enumerate(bars))
        + "</part>"
        for n, bars in enumerate(parts)
    )
    return (
        f'<?xml version="1.0"?><score-partwise version="3.1"><part-list>{listed}</part-list>{bodies}</score-partwise>'
    )


# A form is bars of one note each, with signs between them: "|: C 1 D :| 2 E || segno F fine G D.S."
_STARTING = ("|:", "segno", "coda")
_SOUNDS = {"segno": 'segno="s"', "coda": 'coda="c"', "fine": 'fine="yes"', "tocoda": 'tocoda="c"'}


def form_in_abc(form):
    def spell(word):
        if word in "CDEFGABz":
            return f"{word}|"
        return word if "|" in word else f"[{word}" if word[0].isdigit() else f"!{word.replace('tocoda', 'dacoda')}!"

    music = " ".join(spell(word) + "|" * (word[0] in "Dft" and word != "D") for word in form.split())
    return f"X:1\nM:1/4\nL:1/4\nK:C\n{music}\n"


def bars_of_form(form, sounds=True):
    """For MusicXML. Without `sounds`, jumps are only words and symbols."""
    bars, waiting, bracket = [], "", None
    for word in form.split():
        if word in "CDEFGABz":
            bars.append(waiting + xml_note(word, 1, "quarter"))
            waiting = ""
        elif word == "|:":
            waiting += '<barline location="left"><repeat direction="forward"/></barline>'
        elif word[0].isdigit():
            waiting += f'<barline location="left"><ending number="{word.replace(",", ", ")}" type="start"/></barline>'
            bracket = word
        elif "|" in word:
            stop = f'<ending number="{bracket}" type="stop"/>' if bracket else ""
            repeat = '<repeat direction="backward"/>' if word == ":|" else ""
            bars[-1] += f'<barline location="right">{stop}{repeat}</barline>'
            bracket = None
        else:
            sound = _SOUNDS.get(word, 'dacapo="yes"' if word.startswith("D.C") else 'dalsegno="s"') * sounds
            if word in _STARTING:
                waiting += xml_direction(f"<{word}/>", sound)
            else:
                words = re.sub("(al|to)(?=fine|coda)", r" \1 ", word).strip()
                bars[-1] += xml_direction(f"<words>{words}</words>", sound)
    return bars


def form_in_kern(form):
    lines = ["**kern", "*M1/4"]
    for word in form.split():
        if word in "CDEFGABz":
            lines += [f"4{word.lower().replace('z', 'r')}", "="]
        elif "|" in word:
            lines += [f"={word}"] if lines[-1] != "=" else []
            lines[-1] = f"={word}"
        elif word[0].isdigit():
            lines.append(f"*>{word}th ending")
        else:
            last_note = max((at for at, line in enumerate(lines) if line[0] == "4"), default=0)
            lines.insert(len(lines) if word in _STARTING else last_note, f"!LO:TX:a:t={word}")
    return "\n".join([*lines, "*-\n"])
