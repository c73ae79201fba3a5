"""Laying a preset's gak lines on a performance.

Under `source` every line is laid where the score has it. The other generators make their own rhythm, so they get the
opening gak and then whole gak, in the meter of the section that the column is in. So does `source` while a seek, a
loop or a lock has put it out of step with its score.

The lines that have passed are never changed, except by a jump. All times here are places.
"""

from bisect import bisect_left

from livecomp.music.gak import Gak, GakLines
from livecomp.music.time import JEONGGAN, Ticks, round_up
from livecomp.preset.model import Preset


def opening(preset: Preset, as_written: bool) -> tuple[Gak, Ticks]:
    """Return the gak that opens a performance, laid at place 0, and where in it the first note begins.

    Here and below, `as_written` says whether the generator plays the source's own notes.
    """
    gak = preset.lines.gaks[0]
    if gak.is_odd and not as_written:
        return Gak.whole(gak.meter), gak.wrapped(preset.first_onset)
    return gak, preset.first_onset


def setting_out(preset: Preset, column: int, as_written: bool, is_cued: bool) -> tuple[Gak, Ticks]:
    """Return the gak with which the music starts at `column`, and where in that gak the column's note begins.

    The first column's note keeps the place that it has in the source, which may be an upbeat. But a cued preset begins
    on the line, with no gap, unless the source is played as written.
    """
    if column == 0 and (as_written or not is_cued):
        return opening(preset, as_written)
    if column == 0 and preset.lines.gaks[0].skipped:
        return preset.lines.gaks[0], 0
    return Gak.whole(preset.meter_at(column)), 0


def laid_from(preset: Preset, line: Ticks, gak: Gak) -> GakLines:
    """Return a map in which a copy of `gak` begins at `line`, with whole gak after it.

    A preset whose gak are all alike always gets its own map, so for such a preset `line` has to be a line of that map.
    """
    return preset.lines if preset.is_regular else GakLines.beginning_with([gak.moved(line - gak.start)])


def with_gak(preset: Preset, lines: GakLines, line: Ticks, gak: Gak) -> GakLines:
    """Return `lines` with a copy of `gak` at `line`, and whole gak after it, unless it has such a gak there."""
    wanted = laid_from(preset, line, gak)
    return lines if lines.gak_at(line).lies_as(wanted.gak_at(line)) else lines.joined(line, wanted)


def next_pass(preset: Preset, lines: GakLines, after: Ticks, as_written: bool) -> tuple[GakLines, Ticks]:
    """Return the map for a new pass, and the place of its first note. The last pass ends at `after`.

    Only `source` has a short opening gak again. Under the other generators the drum's cycle goes on, and the first note
    waits for its place in a whole gak.
    """
    gak, offset = opening(preset, as_written)
    if not as_written:
        offset += gak.skipped * JEONGGAN
        gak = gak.made_whole()
    last = lines.gak_at(after).made_whole()
    if gak.is_whole and last.is_whole and last.meter == gak.meter and after <= last.start + offset:
        return lines, last.start + offset  # The upbeat fits into the gak in which the last pass ends.
    line = lines.next_line(after)
    return with_gak(preset, lines, line, gak), line + offset


def under_note(preset: Preset, lines: GakLines, place: Ticks, column: int, as_written: bool) -> GakLines:
    """Return the map with the lines that the note of `column` calls for, when it begins at `place`.

    This is needed only for a preset whose gak differ in length.
    """
    here = lines.gak_at(place)
    if as_written:
        number = column % preset.matrix.width
        onset, end = preset.onsets[number : number + 2]
        written = preset.lines.gak_at(onset)
        keeps_the_count = place == here.start or here.skipped == written.skipped
        if place - here.start == onset - written.start and keeps_the_count:
            wanted = [gak.moved(place - onset) for gak in preset.lines.between(onset, end)]
            are_laid = all(lines.gak_at(gak.start).lies_as(gak) for gak in wanted)
            return lines if are_laid else lines.joined(here.start, GakLines.beginning_with(wanted))
    meter = preset.meter_at(column)
    line = here.end if here.skipped and here.meter == meter else lines.next_line(place)
    is_steady = all(gak.is_whole and gak.meter == meter for gak in lines.ahead(line))
    return lines if is_steady else lines.joined(line, GakLines.steady(meter, line))


def repeating(preset: Preset, lines: GakLines, line: Ticks, gaks: list[Gak]) -> GakLines:
    """Return the map that is like `lines` up to `line`, and then has `gaks` repeating for ever."""
    return lines if preset.is_regular else lines.joined(line, GakLines(tuple(gaks), cycle=len(gaks)))


def changed_at_once(
    preset: Preset, lines: GakLines, now: Ticks, place: Ticks, as_written: bool
) -> tuple[GakLines, Ticks]:
    """Return the map for a preset that takes over at `now` without waiting, and the place of its first note.

    `place` is where the next note was to begin. A preset whose gak are all alike keeps that place, and counts its gak
    from the start of the performance. Any other needs its first note at the same place in the gak as in its score, so
    its lines are laid around that note.
    """
    if preset.is_regular:
        return lines.joined(now, preset.lines), place
    gak, offset = opening(preset, as_written)
    line = round_up(place - offset, JEONGGAN)
    return lines.joined(max(now, line), laid_from(preset, line, gak)), line + offset


def located(preset: Preset, place: Ticks, columns: int, as_written: bool) -> tuple[GakLines, int, Ticks]:
    """Return the map for a jump to `place`, and the column and the place of the next note.

    The lines are the score's own, as they are in a DAW that has opened the score's render. Past the score's end the gak
    are whole. The column is as far through the `columns` as the place is through the score.

    `source` is the exception, if the score's gak differ. It goes to the score's very note, and past the end it starts
    the score again, because only that keeps it on its own lines.
    """
    written = preset.lines
    last = written.gak_at(preset.first_onset + preset.duration - 1)
    if as_written and not preset.is_regular:
        passes, within = divmod(place, last.end)
        gak = written.gak_at(within).moved(place - within)
        number = bisect_left(preset.onsets, within)
        lines = GakLines.beginning_with([gak.renumbered(gak.number + passes * last.number)])
        if number < preset.matrix.width:
            return lines, number % columns, place - within + preset.onsets[number]
        lines = lines.joined(gak.start, written.moved(place - within))  # The last note may be held over several gak.
        lines, onset = next_pass(preset, lines, max(place, place - within + preset.onsets[-1]), as_written)
        return lines, 0, onset
    if preset.is_regular:
        lines = written
    elif place < last.start:
        lines = GakLines.beginning_with([written.gak_at(place)])
    else:
        lines = GakLines((Gak.whole(last.meter, last.start).renumbered(last.number),))
    into_the_piece = max(place - preset.first_onset, 0)
    column = into_the_piece % preset.duration * columns // preset.duration
    return lines, column, preset.first_onset + round_up(into_the_piece, JEONGGAN)


def restored(saved: GakLines | None, preset: Preset, place: Ticks) -> GakLines:
    """Return a take's gak lines. If it has none, or its preset has since got another meter, return whole gak."""
    if saved and not saved.is_sound:
        raise ValueError("its gak lines do not follow each other")
    if saved and all(gak.meter in preset.meters for gak in saved.ahead(min(place, saved.gaks[-1].start))):
        return saved
    return GakLines.steady(preset.meter)


def remark(preset: Preset, generator: str, as_written: bool) -> str:
    """Return a message for the performer if the generator plays odd gak as regular ones. It is empty otherwise."""
    odd = preset.odd_gaks
    if as_written or not odd:
        return ""
    listed = ", ".join(f"gak {gak.number} has {gak.beats}" for gak in odd[:3]) + (", …" if odd[3:] else "")
    which = (
        "the score's odd gak as a regular one" if len(odd) == 1 else f"the score's {len(odd)} odd gak as regular ones"
    )
    return f"{generator} plays {which} ({listed}). The generator source keeps every line."
