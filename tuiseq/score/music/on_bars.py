"""Lays a voice's music on the real bars, where those are not the ones that it was written in."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from tuiseq.score.music.tree import LoopedMusic, Pass
from tuiseq.score.note_effect import Surroundings
from tuiseq.score.notes import Note
from tuiseq.theory.barring import Barring
from tuiseq.theory.keys import Key


class VoiceTime(NamedTuple):
    """How the beats of a voice's tree relate to those of its file."""

    own: Barring
    real: Barring
    fills_bars: bool  # each of its bars fills a real one, as a pattern's does. Otherwise it keeps its lengths

    @property
    def is_the_files(self) -> bool:
        if self.own is self.real:
            return True
        is_even = not self.real.changes and self.own.bar == self.real.bar
        return self.own.pickup == self.real.pickup and (is_even or not self.fills_bars)

    def in_file(self, beat: Fraction) -> Fraction:
        return self._between(self.own, self.real, beat)

    def in_voice(self, beat: Fraction) -> Fraction:
        return self._between(self.real, self.own, beat)

    def _between(self, one: Barring, other: Barring, beat: Fraction) -> Fraction:
        if self.fills_bars and beat > one.pickup:
            return other.beat_of(one.position(beat))
        return beat - one.pickup + other.pickup


class OnBars:
    """Answers for some music in the beats of its file."""

    def __init__(self, music: LoopedMusic, time: VoiceTime, where: Surroundings) -> None:
        self._music, self._time, self.has_bounced = music, time, music.has_bounced
        self._where = where

    def notes(self, first: Fraction, last: Fraction) -> list[Note]:
        return self._in_file(self._music.notes(self._time.in_voice(first), self._time.in_voice(last)))

    def held(self, beat: Fraction, longer: int = 1) -> list[Note]:
        return self._in_file(self._music.held(self._time.in_voice(beat), longer))

    def sounding(self, first: Fraction, last: Fraction) -> list[Note]:
        return self._in_file(self._music.sounding(self._time.in_voice(first), self._time.in_voice(last)))

    def key_at(self, beat: Fraction) -> Key:
        return self._where.key_at(beat)

    def passes(self, first: Fraction, last: Fraction) -> list[Pass]:
        found = self._music.passes(self._time.in_voice(first), self._time.in_voice(last))
        return [one._replace(top=self._time.in_file(one.top)) for one in found]

    def _in_file(self, notes: Iterable[Note]) -> list[Note]:
        at = self._time.in_file
        return [Note(start := at(note.start), at(note.start + note.duration) - start, *note[2:]) for note in notes]
