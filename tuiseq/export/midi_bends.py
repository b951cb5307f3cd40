"""Turns a line's pitch and its tones' glides into the pitch bends of its MIDI channel."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import groupby, pairwise
from typing import NamedTuple

from tuiseq.catalog.pitch_bend import SECONDS_BETWEEN_BENDS, ChannelBend, range_for, wheel_for
from tuiseq.export.from_midi import TICKS
from tuiseq.export.piece import Line, Piece


class Wheel(NamedTuple):
    """What a channel's pitch wheel does. If its line never bends, that is nothing, and it has no range."""

    bend_range: int = 0
    changes: tuple[tuple[Fraction, int], ...] = ()  # each with its beat


def step_of(tempos: Iterable[Fraction]) -> Fraction:
    """The beats between two bends of a glide, which are close enough at the slowest of these tempos."""
    return Fraction(1, min(math.ceil(60 / min(tempos) / SECONDS_BETWEEN_BENDS), TICKS))


def wheels_of(piece: Piece, warnings: list[str]) -> list[Wheel]:
    """The wheel of each line."""
    wheels, lost = [], dict[str, None]()
    for line in piece.lines:
        bends = dict(_bends(piece, line, lost)) if line.is_bent else {}
        bend_range = range_for(max(map(abs, bends.values()), default=0))
        values = ((beat, wheel_for(semitones, bend_range)) for beat, semitones in bends.items())
        changes = tuple(next(run) for _, run in groupby(values, lambda change: change[1]))
        wheels.append(Wheel(bend_range, changes) if any(value for _, value in changes) else Wheel())
    if lost:
        reason = "since a channel has one bend for all its notes"
        warnings.append(f"the file leaves out the glide of {', '.join(lost)} where notes overlap, {reason}")
    return wheels


def _bends(piece: Piece, line: Line, lost: dict[str, None]) -> Iterator[tuple[Fraction, float]]:
    """Yields the semitones of a line at each beat where they may change. If a glide is lost, it joins `lost`."""
    steady, step, bend = piece.steady, step_of(tempo.bpm for tempo in piece.tempos), ChannelBend()
    in_a_beat = 60_000 / float(piece.tempos[0].bpm)

    def ms_at(beat: Fraction) -> float:
        return float(steady(beat)) * in_a_beat

    pitches, held_until = dict(line.bends), Fraction(0)
    struck = {} if line.drums else {start: [*own] for start, own in groupby(line.tones, lambda tone: tone.start)}
    beats = sorted({Fraction(0), *pitches, *struck})
    for beat, following in pairwise([*beats, piece.length]):
        time = ms_at(beat)
        if beat in pitches:
            bend.move_pitch(time, pitches[beat], 0)
        for tone in struck.get(beat, ()):
            if not bend.start_note(time, tone.pitch, tone.glide, is_alone=held_until <= beat):
                lost[line.name] = None
            held_until = max(held_until, tone.end)
        yield beat, bend.at(time)
        while time < bend.slide.end and (beat := beat + step) < following:
            yield beat, bend.at(time := ms_at(beat))
