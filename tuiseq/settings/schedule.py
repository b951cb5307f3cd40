"""What a render, an export or `check` goes through: the song's scenes in a row, on one grid of beats with its tempo."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import chain, cycle, pairwise
from typing import NamedTuple

from tuiseq.catalog.levels import MAX_SECONDS
from tuiseq.settings.channels import Mix
from tuiseq.settings.song import SongPosition
from tuiseq.settings.timing import SetTime, Timed


class Passage(NamedTuple):
    """One time that a scene plays, from its top."""

    scene: str
    start: Fraction
    length: Fraction
    cuts: bool  # the notes that would outlast it


class Schedule:
    def __init__(
        self,
        mix: Mix,
        files: Mapping[str, Timed],
        place: SongPosition,
        bars: int | None,
        pass_seconds: Fraction = Fraction(0),
        bpm: Fraction | None = None,
    ) -> None:
        """It starts at `place`, and lasts so many bars, or the song, or else one pass.

        `pass_seconds` is that pass at the scene's first tempo. Where a scene has no tempo, beats are counted at `bpm`.
        """
        self._mix, self._bpm = mix, bpm or SetTime(None, files).bpm
        self.passages: list[Passage] = []
        self.tempos: list[tuple[Fraction, Fraction]] = []  # each beat on which the tempo changes, with the new one
        self.length = self.seconds = Fraction(0)
        for scene, own_bars, cuts in _steps(mix, place, bars):
            time, tempo = SetTime(mix.bpm_in(scene), files), mix.tempo_in(scene)
            beats = (own_bars * time.bar_seconds or pass_seconds) * (time.bpm if tempo else self._bpm) / 60
            self.passages.append(Passage(scene, self.length, beats, cuts))
            self._add(tempo.changes(beats, time.bar) if tempo else iter([(Fraction(0), self._bpm)]), beats)
            if self.is_too_long:
                break

    @property
    def is_too_long(self) -> bool:
        """Whether it lasts longer than any music may. It has then not been worked out to its end."""
        return self.seconds > MAX_SECONDS

    def scale(self, scene: str, bpm: Fraction) -> Fraction:
        """The beats of the grid in each beat of a file, whose own tempo is `bpm`."""
        return Fraction(1) if self._mix.tempo_in(scene) else self._bpm / bpm

    def _add(self, changes: Iterator[tuple[Fraction, Fraction]], beats: Fraction) -> None:
        for (beat, bpm), (until, _) in pairwise(chain(changes, [(beats, self._bpm)])):
            if not self.tempos or self.tempos[-1][1] != bpm:
                self.tempos.append((self.length + beat, bpm))
            self.seconds = (self.seconds + (until - beat) * 60 / bpm).limit_denominator(10**18)
            if self.is_too_long:
                break
        self.length += beats


def _steps(mix: Mix, place: SongPosition, bars: int | None) -> Iterator[tuple[str, int, bool]]:
    """Each scene with its bars, and whether its notes end with it. A scene without bars lasts one pass."""
    steps = mix.song.once(place)
    left = bars or sum(step.bars for step in steps)
    if not mix.song.follows(place):
        yield place.scene, left, not bars
        return
    for scene, own in cycle(steps):
        yield scene, min(own, left), own <= left
        if (left := left - own) <= 0:
            return
