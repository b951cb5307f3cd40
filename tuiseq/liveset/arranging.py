"""Turns a score into the loop that the engine plays."""

import numpy as np

from tuiseq.dsp.catalog import INSTRUMENTS
from tuiseq.engine.loop import EVENT, Lane, Loop
from tuiseq.engine.settings import Mix
from tuiseq.liveset.timeline import SHOWN_NOTE, Timeline
from tuiseq.score import Score


def track_name(file: str, voice: int) -> str:
    """A track is known by its file and, after the first, its voice's number: `canon.solfege:2`."""
    return f"{file}:{voice + 1}" if voice else file


def arrange(file: str, score: Score, mix: Mix, revision: int = 0) -> tuple[Loop, Timeline]:
    rows = []
    follows_changes = bool(score.tempo_changes) and mix.tempo is None
    for lane, voice in enumerate(score.voices):
        for start, duration, pitch, span, gain in voice.notes:
            if follows_changes:
                start, duration = score.steady(start), score.steady(start + duration) - score.steady(start)
            beat = start.numerator / start.denominator
            rows.append((beat, beat + duration.numerator / duration.denominator, pitch, gain, lane, *span))
    timeline = Timeline(np.array(rows, SHOWN_NOTE))
    events = timeline.notes[list(EVENT.names or ())].astype(EVENT)
    lanes = tuple(
        Lane(track_name(file, n), INSTRUMENTS.parse(voice.instrument)) for n, voice in enumerate(score.voices)
    )
    length = score.steady(score.length) if follows_changes else score.length
    return Loop(score.bpm, score.bar, length, lanes, events, revision), timeline
