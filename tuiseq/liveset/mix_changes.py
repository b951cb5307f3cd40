"""Carries settings over when the files under them change."""

from dataclasses import replace

from tuiseq.engine.settings import Mix, TrackSettings
from tuiseq.liveset.arranging import track_name
from tuiseq.score import Score


def following_voices(mix: Mix, file: str, old: Score, new: Score) -> Mix:
    """Settings move with a voice that moved in its file. A newly written instrument replaces one chosen by key."""
    unmatched = dict(enumerate(old.voices))
    origins = {}
    for number, voice in enumerate(new.voices):
        origin = next((n for n, candidate in unmatched.items() if candidate.name == voice.name), None)
        if origin is not None:
            origins[number] = origin
            del unmatched[origin]
    moved = mix
    for number, voice in enumerate(new.voices):
        origin = origins.get(number, number if number in unmatched else None)
        if origin is None:
            if number < len(old.voices):
                moved = moved.with_track(track_name(file, number), TrackSettings())
            continue
        settings = mix.track(track_name(file, origin))
        if voice.instrument != old.voices[origin].instrument:
            settings = replace(settings, instrument=None)
        moved = moved.with_track(track_name(file, number), settings)
    return moved
