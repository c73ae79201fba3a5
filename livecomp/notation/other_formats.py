"""Files that people try and livecomp does not read, and what to do with each instead."""

_FROM_NOTATION = "Export it as MusicXML"
_FROM_A_DAW = "Export the track as a MIDI file"

# Each row has some file endings, what such a file is, and what to do instead.
_ADVICE = (
    (".mscz .mscx .mscs", "a MuseScore score", "In MuseScore, choose File > Export, and MusicXML"),
    (".sib", "a Sibelius score", _FROM_NOTATION),
    (".mus .musx", "a Finale score", _FROM_NOTATION),
    (".dorico", "a Dorico project", _FROM_NOTATION),
    (".gp .gp3 .gp4 .gp5 .gpx .tg", "a tablature program's score", _FROM_NOTATION),
    (".cap .capx .nwc .nwctxt .enc .ove .mei", "a notation program's score", _FROM_NOTATION),
    (".ly .ily", "a LilyPond score", "Add a \\midi block, and use the MIDI file that LilyPond writes"),
    (
        ".als .alc .flp .logicx .logic .band .rpp .cpr .song .ptx .bwproject .ardour .mmp .mmpz .dawproject",
        "a DAW's project",
        _FROM_A_DAW,
    ),
    (
        ".wav .wave .aif .aiff .flac .mp3 .m4a .aac .ogg .oga .opus .wma .caf .mp4 .mov .webm",
        "a recording, with sound but no notes",
        "Turn it into a MIDI file with a DAW's audio-to-MIDI command, or play the tune in on a MIDI keyboard",
    ),
    (
        ".pdf .png .jpg .jpeg .tif .tiff .gif .bmp .heic .webp .svg",
        "a picture of a score",
        "Export MusicXML from the program that made it, or from one that reads printed music, such as Audiveris",
    ),
    (
        ".xls .xlsb .numbers .fods .gsheet .cell",
        "a kind of spreadsheet that livecomp does not read",
        "Save it as .xlsx or CSV",
    ),
    (".doc .docx .odt .rtf .pages .hwp .hwpx", "a word processor's document", "Save it as plain text, ending in .txt"),
    (".zip .7z .rar .gz .tar", "an archive", "Unpack it, and give the score that is in it"),
)


def advice_for(ending: str) -> str | None:
    return next((f"it is {what}. {way}." for endings, what, way in _ADVICE if ending in endings.split()), None)
