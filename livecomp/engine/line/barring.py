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
    """Return the gak that opens a performance, laid at place 0, and where in it the first note begins."""
    gak = preset.lines.gaks[0]
    if gak.is_odd and not as_written:
        return Gak.whole(gak.meter), gak.wrapped(preset.first_onset)
    return gak, preset.first_onset


def setting_out(preset: Preset, column: int, as_written: bool, is_cued: bool) -> tuple[Gak, Ticks]:
    """Return the gak in which the music sets out from that column, and where in it the note begins.

    The first column's note has its place in the source, which may be an upbeat. But a cued preset follows with no gap,
    unless the source is played as written.
    """
    if column == 0 and (as_written or not is_cued):
        return opening(preset, as_written)
    if column == 0 and preset.lines.gaks[0].skipped:
        return preset.lines.gaks[0], 0
    return Gak.whole(preset.meter_at(column)), 0


def laid_from(preset: Preset, line: Ticks, gak: Gak) -> GakLines:
    """Return the preset's map in which a gak like that one begins at `line`, with whole ones after it.

    A preset of one meter has only one map, in which `line` has to be a line.
    """
    return preset.lines if preset.is_regular else GakLines.beginning_with([gak.moved(line - gak.start)])


def with_gak(preset: Preset, lines: GakLines, line: Ticks, gak: Gak) -> GakLines:
    """Return `lines` with a gak like that one at `line`, unless it has one there already."""
    wanted = laid_from(preset, line, gak)
    return lines if lines.gak_at(line).lies_as(wanted.gak_at(line)) else lines.joined(line, wanted)


def next_pass(preset: Preset, lines: GakLines, after: Ticks, as_written: bool) -> tuple[GakLines, Ticks]:
    """Return the map for a pass that follows one which ends at `after`, and the place of its first note.

    Only `source` has a short opening gak again. Under the others the drum's cycle goes on, and the upbeat waits.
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
    """Return the map with the lines that the note of that column calls for, when it begins at `place`.

    A preset of one meter never calls for any.
    """
    here = lines.gak_at(place)
    if as_written:
        number = column % preset.matrix.width
        onset, end = preset.onsets[number : number + 2]
        if place - here.start == onset - preset.lines.gak_at(onset).start:
            wanted = [gak.moved(place - onset) for gak in preset.lines.between(onset, end)]
            are_laid = all(lines.gak_at(gak.start).lies_as(gak) for gak in wanted)
            return lines if are_laid else lines.joined(here.start, GakLines.beginning_with(wanted))
    meter = preset.meter_at(column)
    line = here.end if here.skipped and here.meter == meter else lines.next_line(place)
    is_steady = all(gak.is_whole and gak.meter == meter for gak in lines.ahead(line))
    return lines if is_steady else lines.joined(line, GakLines.steady(meter, line))


def repeating(preset: Preset, lines: GakLines, line: Ticks, gaks: list[Gak]) -> GakLines:
    """Return the map in which those gak, which end at `line`, come round and round from there."""
    return lines if preset.is_regular else lines.joined(line, GakLines(tuple(gaks), cycle=len(gaks)))


def changed_at_once(
    preset: Preset, lines: GakLines, now: Ticks, place: Ticks, as_written: bool
) -> tuple[GakLines, Ticks]:
    """Return the map for a preset that takes over at `now` without waiting, and the place of its first note.

    `place` is where the next note was to begin. A preset of one meter keeps that place, and counts its gak from the
    start of the performance. Any other needs its first note in its own place, so its lines are laid round that note.
    """
    if preset.is_regular:
        return lines.joined(now, preset.lines), place
    gak, offset = opening(preset, as_written)
    line = round_up(place - offset, JEONGGAN)
    return lines.joined(max(now, line), laid_from(preset, line, gak)), line + offset


def located(preset: Preset, place: Ticks, columns: int, as_written: bool) -> tuple[GakLines, int, Ticks]:
    """Return the map round a place that the music jumps to, and the column and the place of the next note.

    The lines are the score's own, as a DAW has them that has opened its render. The column is the same share of the
    `columns` as the place is of the score, and past the score's end the gak are whole. But under `source` a score
    whose gak differ goes to its very note, and round again, as only that keeps it on its own lines.
    """
    written = preset.lines
    last = written.gak_at(preset.first_onset + preset.duration - 1)
    if as_written and not preset.is_regular:
        passes, within = divmod(place, last.end)
        gak = written.gak_at(within).moved(place - within)
        number = min(bisect_left(preset.onsets, within), preset.matrix.width - 1)
        lines = GakLines.beginning_with([gak.renumbered(gak.number + passes * last.number)])
        return lines, number % columns, place + max(preset.onsets[number] - within, 0)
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
    """Return a take's gak lines; or whole gak, if it has none or its preset has been given another meter since."""
    if saved and not saved.is_sound:
        raise ValueError("its gak lines do not follow each other")
    if saved and all(gak.meter in preset.meters for gak in saved.ahead(min(place, saved.gaks[-1].start))):
        return saved
    return GakLines.steady(preset.meter)


def remark(preset: Preset, generator: str, as_written: bool) -> str:
    """Return what the performer should be told of odd gak that the generator will not keep; or else nothing."""
    odd = preset.odd_gaks
    if as_written or not odd:
        return ""
    listed = ", ".join(f"gak {gak.number} has {gak.beats}" for gak in odd[:3]) + (", …" if odd[3:] else "")
    which = (
        "the score's odd gak as a regular one" if len(odd) == 1 else f"the score's {len(odd)} odd gak as regular ones"
    )
    return f"{generator} plays {which} ({listed}). The generator source keeps every line."
