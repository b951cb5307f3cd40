"""The notes and clips of one voice as arrays, a stretch at a time."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from tuiseq.dsp.jit.kernel import Records, fields, packing
from tuiseq.engine.loop import A_NOTE
from tuiseq.score import USUAL_VELOCITY, Recording, Sample, Span
from tuiseq.score.recent import Recent
from tuiseq.score.stretches import PlayedVoice

# An event, and the text that wrote it.
ROW = fields(
    "start", "end", "pitch", "gain", whole=("lane", "playback", "velocity", "side", "span_start", "span_end", "uses")
)
_packed = packing(ROW).pack
NO_PITCH = -1  # of a clip
ONLY_SHOWN = -9  # the `playback` of what makes no sound of its own
_LOUDEST = 1000

Word = Sample | int | None  # a sample, the pitch of a drum, or None for any other note


class PlaybackNumbers(NamedTuple):
    """The index among its loop's playbacks of each clip and sample that a voice plays."""

    of_pitch: Mapping[int, int] | None  # None where an instrument plays the notes
    of_clip: Mapping[tuple[Recording, bool], int]  # by the recording, and whether it is cut
    trim: float
    of_word: Mapping[Word, int] | None = None  # for the sampler


class LaneNotes:
    def __init__(self, lane: int, voice: PlayedVoice, step: Fraction, sounds: PlaybackNumbers) -> None:
        self.voice, self._lane, self._step, self.sounds = voice, lane, step, sounds
        self.pitches = frozenset[int]()  # of all that has been worked out
        self.uses: dict[int, tuple[Span, ...]] = {}  # by the number that a row has for them
        self._recent = Recent[Records]()

    def rows(self, number: int) -> Records:
        return self._recent.get(number, self._rows)

    def _rows(self, number: int) -> Records:
        """The rows of one stretch, with the notes that are held over into it. Times count from its top."""
        if number < 0:
            return np.zeros(0, ROW)
        top, lane, (of_pitch, of_clip, trim, of_word) = number * self._step, self._lane, self.sounds
        top_above, top_below = top.as_integer_ratio()

        def row(
            start: Fraction, length: Fraction, span: Span, pitch: int, gain: float, plays: int, velocity: int, side: int
        ) -> bytes:
            (a, b), (c, d), (first, last) = start.as_integer_ratio(), length.as_integer_ratio(), span
            since = (a * top_below - top_above * b) / (b * top_below)
            if uses := span.uses:
                self.uses[hash(uses)] = uses
            return _packed(since, since + c / d, pitch, gain, lane, plays, velocity, side, first, last, hash(uses))

        notes, rows = self.voice.held(top) + self.voice.notes(top, top + self._step), bytearray()
        for start, duration, pitch, span, gain, bounced, velocity, _, side, sample, _, _ in notes:
            playback = ONLY_SHOWN if bounced else A_NOTE if of_pitch is None else of_pitch.get(pitch, ONLY_SHOWN)
            if of_word and not bounced:
                playback = of_word.get(sample or pitch, of_word.get(None, playback))
            level = gain if of_pitch is None else gain * trim
            rows += row(start, duration, span, pitch, level, playback, velocity, side)
        for start, duration, recording, span, gain, cut in self.voice.clips(top, top + self._step):
            playback = of_clip.get((recording, cut), ONLY_SHOWN)
            rows += row(start, duration, span, NO_PITCH, gain * trim, playback, USUAL_VELOCITY, 0)
        self.pitches |= {note.pitch for note in notes}
        found = np.frombuffer(rows, ROW)
        found["gain"] = np.where(np.isnan(found["gain"]), 0, found["gain"].clip(-_LOUDEST, _LOUDEST))
        return found
