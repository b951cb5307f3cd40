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
    """One time that a scene plays. Its beats are those of the grid, which starts with the first note."""

    scene: str
    start: Fraction
    top: Fraction  # of its first full bar. Only the first passage starts before that, with the pickup
    end: Fraction
    cuts: bool  # the notes that would outlast it


class FileInPassage(NamedTuple):
    """How the beats of one file lie in a passage."""

    first: Fraction  # of the file's own beats that play there
    last: Fraction
    origin: Fraction  # where its beat 0 lies on the grid
    scale: Fraction  # the beats of the grid in each of its own

    def on_grid(self, beat: Fraction) -> Fraction:
        return self.origin + beat * self.scale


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
        """It starts at `place` with any pickup, and then lasts so many bars, or the song, or else one pass.

        `pass_seconds` is that pass from its first full bar on, at the scene's first tempo.
        Where a scene has no tempo, beats are counted at `bpm`.
        """
        self._mix, self._bpm = mix, bpm or SetTime(None, files).bpm
        self.passages: list[Passage] = []
        self.tempos: list[tuple[Fraction, Fraction]] = []  # each beat on which the tempo changes, with the new one
        self.length = self.seconds = Fraction(0)
        for scene, own_bars, cuts in _steps(mix, place, bars):
            time, tempo = SetTime(mix.bpm_in(scene), files), mix.tempo_in(scene)
            barring, in_a_second = mix.barring_in(scene, time.bar), (time.bpm if tempo else self._bpm) / 60
            seconds = pass_seconds if own_bars is None else barring.top_of(own_bars) * 60 / time.bpm
            first, last = Fraction(0) if self.passages else -time.lead_in * in_a_second, seconds * in_a_second
            self.passages.append(Passage(scene, self.length, self.length - first, self.length - first + last, cuts))
            self._add(tempo.changes(first, last, barring) if tempo else iter([(first, self._bpm)]), first, last)
            if self.is_too_long:
                break

    @property
    def is_too_long(self) -> bool:
        """Whether it lasts longer than any music may. It has then not been worked out to its end."""
        return self.seconds > MAX_SECONDS

    def seconds_from(self, beat: Fraction) -> Fraction:
        """The time from a beat to the end. Before the first note, the opening tempo holds."""
        opening = min(beat, Fraction(0)), self.tempos[0][1]
        steps = pairwise([opening, *self.tempos, (self.length, self._bpm)])
        return sum(((end - max(top, beat)) * 60 / bpm for (top, bpm), (end, _) in steps if end > beat), Fraction(0))

    def place_of(self, file: Timed, passage: Passage) -> FileInPassage:
        scale = Fraction(1) if self._mix.tempo_in(passage.scene) else self._bpm / file.bpm
        origin = passage.top - file.pickup * scale
        return FileInPassage(
            max(passage.start - origin, Fraction(0)) / scale, (passage.end - origin) / scale, origin, scale
        )

    def _add(self, changes: Iterator[tuple[Fraction, Fraction]], first: Fraction, last: Fraction) -> None:
        for (beat, bpm), (until, _) in pairwise(chain(changes, [(last, self._bpm)])):
            if not self.tempos or self.tempos[-1][1] != bpm:
                self.tempos.append((self.length + beat - first, bpm))
            self.seconds = (self.seconds + (until - beat) * 60 / bpm).limit_denominator(10**18)
            if self.is_too_long:
                break
        self.length += last - first


def _steps(mix: Mix, place: SongPosition, bars: int | None) -> Iterator[tuple[str, int | None, bool]]:
    """Each scene with its bars, and whether its notes end with it. A scene without bars lasts one pass."""
    steps = mix.song.once(place)
    left = sum(step.bars for step in steps) or None if bars is None else bars
    if left is None or not mix.song.follows(place):
        yield place.scene, left, bars is None
        return
    for scene, own in cycle(steps):
        yield scene, min(own, left), own <= left
        if (left := left - own) <= 0:
            return
