"""A MIDI file's score, as paper should have it."""

from dataclasses import replace
from fractions import Fraction
from functools import cache

from tuiseq.score import Note, Score

TICKS = 960  # in a beat, in the files that tuiseq writes
_DIVISIONS = (32, 48, 5, 7)  # of a beat, that notation has


def as_exported(score: Score, data: bytes) -> Score | None:
    """The score with its exact times, if tuiseq could have written the file. Then even a tiny rest is meant."""
    if data[12:14] != TICKS.to_bytes(2):
        return None

    @cache
    def meant(time: Fraction) -> Fraction | None:
        near = min((Fraction(round(time * parts), parts) for parts in _DIVISIONS), key=lambda own: abs(own - time))
        return near if abs(near - time) * TICKS <= 1 else None

    voices = []
    for voice in score.voices:
        notes: list[Note] = []
        for note in voice.notes:
            start, end = meant(note.start), meant(note.start + note.duration)
            if start is None or end is None or start == end:
                return None
            notes.append(note._replace(start=start, duration=end - start))
        voices.append(voice.with_notes(notes))
    return replace(score, voices=tuple(voices), length=meant(score.length) or score.length)
