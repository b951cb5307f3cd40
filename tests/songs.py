"""Short ways to see what a score or a set plays, as `check` tells it. A bar lasts one second."""

import json
from pathlib import Path

import tuiseq

ONE_SECOND_BARS = "Speed: 240\n"


def played(text, bars=None, **options):
    """The (start, duration, pitch) of each voice's notes."""
    Path("song.solfege").write_text(ONE_SECOND_BARS + text, "utf-8")
    return voices_of(tuiseq.load("song.solfege", bars=bars, **options))


def pitches(text, bars=None, **options):
    return [pitch for _, _, pitch in sorted(note for voice in played(text, bars, **options) for note in voice)]


def voices_of(report):
    def triples(voice):
        return sorted((round(one["start"], 6), round(one["duration"], 6), one["pitch"]) for one in voice["notes"])

    return [triples(voice) for voice in report["voices"]]


def checked(cli, *arguments, code=0):
    """The reports of `check --json`, by the files' names."""
    reports = map(json.loads, cli("check", "--json", *arguments, code=code).stdout.splitlines())
    return {Path(report["path"]).name: report for report in reports}
