"""Short ways to read a text, and to state what it should mean."""

from pathlib import Path

import pytest

from tuiseq.disk.scores import ReadOptions, read_data
from tuiseq.score.as_json import reading_as_json


def read(text, notation, **options):
    return read_data(text.encode(), Path("score"), ReadOptions(notation, **options))


def notes_of(reading):
    """(start, duration, pitch) in seconds, over all voices."""
    assert not reading.errors, reading.describe()
    notes = [note for voice in reading_as_json(reading)["voices"] for note in voice["notes"]]
    return sorted((round(note["start"], 6), round(note["duration"], 6), note["pitch"]) for note in notes)


def pitches_of(reading):
    return [pitch for _, _, pitch in notes_of(reading)]


def about(*notes):
    return [pytest.approx(note, abs=1e-5) for note in notes]


def places(reading, severity="error"):
    return [reading.source.locate(d.span.start) for d in reading.diagnostics if d.severity == severity]


def written(reading, span):
    return reading.source.text[span.start : span.end]
