from collections.abc import Iterator

from tuiseq.catalog.parameters import Number
from tuiseq.note_effects.each_note import EachNote, Moment
from tuiseq.score.notes import ACCENT_VELOCITY, Note


class Humanize(EachNote):
    name = "humanize"
    summary = "Small random errors of time and velocity. A note stays in its bar"
    is_feel = True
    bars_late = 1
    own = (
        Number("time", 0, 100, 10, "ms", "The most that a note is early or late"),
        Number("velocity", 0, 60, 12, "", "The most that it is softer or harder", "whole"),
    )

    def change(self, note: Note, now: Moment) -> Iterator[Note]:
        bar = now.bar
        timing, force = (2 * bar.roll(2 * note.pitch + stream, note.start) - 1 for stream in (0, 1))
        start = max(note.start + bar.beats(timing * float(now.values["time"])), bar.start)
        velocity = min(max(round(note.velocity + force * float(now.values["velocity"])), 1), ACCENT_VELOCITY)
        yield note._replace(start=start if start < bar.end else note.start, velocity=velocity)
