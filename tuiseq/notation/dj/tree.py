"""Music before it is expanded. A part that is used many times is held once, and knows its length and its size."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from tuiseq.catalog.patch import Patch
from tuiseq.notation import limits
from tuiseq.notation.dj.instruments import VoiceSetup
from tuiseq.pattern.reader import Pattern
from tuiseq.score import AudioFile, Filtered, Key, RawSamples, Span

ZERO, ONE = Fraction(0), Fraction(1)
BAR = Fraction(4)


class Size(NamedTuple):
    sounds: int = 0  # notes and clips
    work: int = 0  # parts that expanding it goes through
    depth: int = 0
    audio: bool = False
    patterns: int = 0  # how many of its sounds are patterns or phrases

    def wrapped(self, times: int = 1) -> "Size":
        return Size(self.sounds * times, self.work * times + 1, self.depth + 1, self.audio, self.patterns * times)


NOTHING, ONE_NOTE, ONE_CLIP = Size(), Size(1, 1), Size(1, 1, 0, True)


@dataclass(slots=True, eq=False)
class Tone:
    length: Fraction
    size: Size
    pitch: int
    span: Span
    drum: int | None = None  # the drum that its word names. Only for `cb` does that differ from `pitch`


@dataclass(slots=True, eq=False)
class Bars:
    """Some bars of a pattern."""

    length: Fraction
    size: Size
    pattern: Pattern
    offset: int  # of its text


@dataclass(slots=True, eq=False)
class Audio:
    length: Fraction
    size: Size
    recording: AudioFile | RawSamples
    span: Span


@dataclass(slots=True, eq=False)
class Group:
    """Parts at their own times and levels. Without any, a rest."""

    length: Fraction
    size: Size
    members: "list[tuple[Fraction | int, float, Part]]"


@dataclass(slots=True, eq=False)
class Changed:
    """A part with another speed, pitch, instrument or key."""

    length: Fraction
    size: Size
    part: "Part"
    scale: Fraction = ONE
    semitones: int = 0
    pitch: int | None = None
    setup: VoiceSetup | None = None
    key: Key | None = None
    uses: tuple[Span, ...] = ()
    stretches: bool = False  # whether it stretches audio, which then follows the tempo


@dataclass(slots=True, eq=False)
class UnderEffect:
    """Notes under a note effect, or any music under a duck."""

    length: Fraction
    size: Size
    part: "Part"
    effect: Patch
    span: Span


@dataclass(slots=True, eq=False)
class Copies:
    """A repeat or an echo. Whatever would pass its length is cut off."""

    length: Fraction
    size: Size
    part: "Part"
    times: int
    every: Fraction
    gain: float = 1.0
    decay: float = 1.0
    cuts: bool = False
    echoes: bool = False  # each copy of a pattern is the same bar of it


@dataclass(slots=True, eq=False)
class Bounce:
    """A part that is rendered to audio, for a filter or an effect of sound to work on."""

    length: Fraction
    size: Size
    part: "Part"
    recipe: Filtered  # with an empty passage, until the part is expanded
    span: Span


Part: TypeAlias = Tone | Bars | Audio | Group | Changed | UnderEffect | Copies | Bounce


def rest(length: Fraction) -> Group:
    return Group(length, NOTHING, [])


def group(members: Sequence[tuple[Fraction | int, float, Part]], length: Fraction) -> Group:
    sounding = [member for member in members if member[2].size.sounds]
    if not sounding:
        return rest(length)
    counts, works, depths, audio, patterns = zip(*(member[2].size for member in sounding), strict=True)
    return Group(length, Size(sum(counts), sum(works) + 1, max(depths) + 1, any(audio), sum(patterns)), sounding)


def in_order(parts: list[Part]) -> Part:
    if len(parts) == 1:
        return parts[0]
    members: list[tuple[Fraction | int, float, Part]] = []
    time: Fraction | int = 0  # whole for as long as it can be, since that is many times quicker
    for part in parts:
        members.append((time, 1.0, part))
        time = time + 1 if part.length is ONE else limits.bounded(time + part.length)
    return group(members, Fraction(time))


def together(parts: list[Part], gains: list[float] | None = None) -> Part:
    """Parts that start together. Without gains they are a chord, in which each of n parts has 1/n."""
    gains = gains or [1 / len(parts) for _ in parts]
    members = [(ZERO, gain, part) for gain, part in zip(gains, parts, strict=True)]
    return group(members, max((part.length for part in parts), default=ZERO))


def scaled(part: Part, factor: Fraction) -> Part:
    length = factor if part.length is ONE else limits.bounded(part.length * factor)
    if not length or not part.size.sounds:
        return rest(length)
    if isinstance(part, Tone):
        return Tone(length, ONE_NOTE, part.pitch, part.span, part.drum)
    return Changed(length, part.size.wrapped(), part, scale=factor, stretches=part.size.audio)


def used(part: Part, uses: tuple[Span, ...]) -> Part:
    """The same part, marked with the variables through which it was reached."""
    if isinstance(part, Tone):
        return Tone(part.length, part.size, part.pitch, part.span.through(uses), part.drum)
    if not (uses and part.size.sounds):
        return part
    if isinstance(part, Changed):  # so that names add no depth, however long their chain
        return replace(part, uses=(*uses, *part.uses)[: limits.MAX_NESTING])
    return Changed(part.length, part.size, part, uses=uses)


def repeated(part: Part, times: int) -> Part:
    return Copies(part.length * times, part.size.wrapped(times), part, times, part.length)
