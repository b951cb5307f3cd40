"""A reading as `check --json` prints it. Programs rely on this form: add to it, and change nothing."""

from typing import Any

from tuiseq.score.diagnostics import Reading
from tuiseq.score.model import Score
from tuiseq.score.notes import Note
from tuiseq.score.source import Source
from tuiseq.score.stretches import written_out


def reading_as_json(reading: Reading, bars: int | None = None) -> dict[str, Any]:
    """The reading with the notes of one pass, or of so many bars."""
    score, source = reading.score and written_out(reading.score, bars), reading.source
    return {
        "path": source.name,
        "ok": not reading.errors,
        "format": reading.notation,
        "title": score.title if score else None,
        "bpm": (int(score.bpm) if score.bpm.denominator == 1 else float(score.bpm)) if score else None,
        "seconds": score.seconds if score else None,
        "voices": [
            {
                "name": voice.name,
                "instrument": voice.instrument.spec,
                "notes": [_note(n, score, source) for n in voice.notes],
            }
            for voice in score.voices
        ]
        if score
        else [],
        "diagnostics": [
            {"severity": found.severity, **_place(source, found.span.start), "message": found.message}
            | ({"hint": found.hint} if found.hint else {})
            for found in reading.diagnostics
        ],
    }


def _note(note: Note, score: Score, source: Source) -> dict[str, Any]:
    start, end, seconds = score.steady(note.start), score.steady(note.start + note.duration), 60 / score.bpm
    times = {"start": float(start * seconds), "duration": float((end - start) * seconds)}
    return {**times, "pitch": note.pitch, "velocity": note.velocity, **_place(source, note.span.start)}


def _place(source: Source, offset: int) -> dict[str, int]:
    return dict(zip(("line", "column"), source.locate(offset), strict=True))
