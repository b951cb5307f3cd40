"""Turns a set's controls, and tells what its voices are given."""

from dataclasses import replace


def heard(liveset):
    """For each file and voice, all that its track is given, with the instrument that really plays."""
    tracks = {}
    for name, part in liveset.parts.items():
        for number, lane in enumerate(part.version.loop.lanes):
            track = liveset.mix.track(lane.track)
            tracks[name, number] = replace(track, instrument=track.instrument or lane.instrument)
    return liveset.mix.tempo, liveset.mix.master, tracks


def turn(liveset, file, number=0, **changes):
    key = liveset.parts[file].version.loop.lanes[number].track
    liveset.settings.change(lambda mix: mix.with_track(key, replace(mix.track(key), **changes)))


def gains(liveset):
    return {place: track.gain or 0 for place, track in heard(liveset)[2].items()}
