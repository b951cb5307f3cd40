"""Works out which earlier note each note of an instrument glides from."""

import math
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

_MOST_KEPT = 16  # notes


class NoteGlide(NamedTuple):
    serial: int
    pitch: float  # where it ends
    step: float  # semitones per frame
    until: int  # the frame at which it ends

    def pitch_at(self, frame: int) -> float:
        return self.pitch - self.step * max(self.until - frame, 0)


class Glides:
    """Notes that start on one frame are a chord, and glide from the chord before. A single note is a chord too."""

    def __init__(self) -> None:
        self.needs_plan = False  # whether a waiting note glides
        # Each new note's frame, pitch, serial and glide in frames.
        self._waiting: list[tuple[int, float, int, int]] = []
        self._chord: list[NoteGlide] = []
        self._chord_frame = -math.inf

    def add(self, frame: int, pitch: float, serial: int, frames: int) -> None:
        """Take a new note, and the length of its glide. While none glides, old chords are dropped now and then."""
        if len(self._waiting) > _MOST_KEPT and not self.needs_plan and (last := self._waiting[-1][0]) != frame:
            self._waiting = [note for note in self._waiting if note[0] == last]
        self._waiting.append((frame, pitch, serial, frames))
        self.needs_plan |= frames > 0

    def backdate(self, serial: int, frames: int) -> None:
        """Let a waiting note's glide have begun so many frames before the note was started."""
        self._waiting = [(frame - frames * (own == serial), pitch, own, n) for frame, pitch, own, n in self._waiting]

    def plan(self) -> list[NoteGlide]:
        """Return the glides of the waiting notes. It comes after their starts, since it needs each chord whole."""
        waiting, glides = sorted(self._waiting), list[NoteGlide]()
        self._waiting, self.needs_plan = [], False
        for frame, together in groupby(waiting, itemgetter(0)):
            if frame <= self._chord_frame:
                continue  # it was joined late, and the chord before it is no longer known
            notes = list(together)
            if self._chord and any(note[3] for note in notes):
                origins = _voiced([note[1] for note in notes], [one.pitch_at(frame) for one in self._chord])
                self._chord = [
                    NoteGlide(serial, pitch, (pitch - origins[pitch]) / frames if frames else 0, frame + frames)
                    for _, pitch, serial, frames in notes
                ]
                glides += [one for one in self._chord if one.step]
            else:
                self._chord = [NoteGlide(serial, pitch, 0, frame) for _, pitch, serial, _ in notes]
            self._chord_frame = frame
        return glides

    def forget(self) -> None:
        """Let the next chord start at its own pitch."""
        self._waiting, self._chord, self._chord_frame = [], [], -math.inf


def _voiced(pitches: list[float], earlier: list[float]) -> dict[float, float]:
    """Give each pitch an earlier one to come from, so that no voices cross. A single note takes the nearest."""
    pitches, earlier = sorted(set(pitches)), sorted(set(earlier))
    if len(pitches) == 1:
        return {pitches[0]: min(earlier, key=lambda one: abs(one - pitches[0]))}
    return {pitch: earlier[round(n * (len(earlier) - 1) / (len(pitches) - 1))] for n, pitch in enumerate(pitches)}
