"""The set's time. Playing, the screen, renders, exports and other gear all take beats, bars and seconds from here."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Generic, NamedTuple, Protocol, TypeVar

from tuiseq.catalog.levels import USUAL_TEMPO


class Timed(Protocol):
    """A score, or the loop that was made of one. Its lengths are in its own beats."""

    @property
    def bpm(self) -> Fraction: ...

    @property
    def bar(self) -> Fraction: ...

    @property
    def pickup(self) -> Fraction: ...

    @property
    def length(self) -> Fraction: ...

    @property
    def one_pass(self) -> Fraction: ...

    @property
    def conducts(self) -> bool: ...


class Pulse(NamedTuple):
    """A file's own tempo and bar."""

    bpm: Fraction
    bar: Fraction


T = TypeVar("T", bound=Timed)


class SetTime(Generic[T]):
    """With a tempo, every file plays at that. Without one, each keeps its own, and the set has that of its lead."""

    def __init__(self, tempo: float | Fraction | None, files: Mapping[str, T]) -> None:
        self.tempo, self.files = Fraction(str(tempo)) if tempo else None, files
        # The lead is the file that conducts, or else the longest. Bars are counted in it, and new files wait for it.
        with_music = [name for name, file in files.items() if file.length] or files
        self.lead_name = max(with_music, key=lambda name: self._rank(files[name]), default=None)
        self.lead = None if self.lead_name is None else files[self.lead_name]
        self.bpm = self.bpm_of(self.lead) if self.lead else self.tempo or Fraction(USUAL_TEMPO)
        self.bar = self.lead.bar if self.lead else Fraction(4)

    @property
    def pulse(self) -> Pulse | None:
        return Pulse(self.lead.bpm, self.lead.bar) if self.lead else None

    def _rank(self, file: Timed) -> tuple[bool, Fraction]:
        return file.conducts, self.seconds(file, file.one_pass)

    def bpm_of(self, file: Timed) -> Fraction:
        return self.tempo or file.bpm

    def seconds(self, file: Timed, beats: Fraction) -> Fraction:
        """The time that some beats of a file take."""
        return 60 * beats / self.bpm_of(file)

    @property
    def lead_in(self) -> Fraction:
        """The seconds from the first note to the first full bar, on which all files meet."""
        return max((self.seconds(file, file.pickup) for file in self.files.values()), default=Fraction(0))

    @property
    def bar_seconds(self) -> Fraction:
        return 60 * self.bar / self.bpm

    def seconds_of_passes(self, passes: int, playing: Iterable[str]) -> Fraction:
        """The time from the first full bar to the end of some passes of the longest file that plays.

        The last pass ends with its score, not its bar.
        """
        files = [self.files[name] for name in playing] or self.files.values()
        if (file := max(files, key=lambda one: (self.seconds(one, one.length), one.pickup), default=None)) is None:
            return Fraction(0)
        return self.seconds(file, (passes - 1) * max(file.one_pass, file.length) + file.length - file.pickup)
