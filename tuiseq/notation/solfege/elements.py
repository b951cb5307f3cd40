"""What the words of a voice are read into: a row of elements, in the order of playing."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeAlias

from tuiseq.notation.beats import one_after_another
from tuiseq.score import Span
from tuiseq.score.marks import Marks
from tuiseq.score.music.patterns import NotePattern
from tuiseq.theory.barring import Barring

SignKind: TypeAlias = Literal[
    "bar line",
    "double bar",
    "repeat start",  # the same element starts each pass
    "repeat end",
    "return",  # of a D.C. or a D.S. Its value is the index to which that goes back
    "meter",
    "key",
    "bpm",
    "rit.",
    "accel.",
    "a tempo",
    "segno",
    "Fine",
    "D.C.",
    "D.S.",
]
Member: TypeAlias = tuple[int, Fraction, Span]  # the pitch, length and place of one note


class Sign(NamedTuple):
    kind: SignKind
    value: Any = None


class Expression(NamedTuple):
    """How a note, a chord or a rest is played, if any mark reaches it."""

    marks: Marks = Marks()
    velocity: int = 0  # that a hairpin gives it, in place of its dynamic's
    slurred: bool = False
    graces: tuple[Member, ...] = ()


class Element(NamedTuple):
    """A note, a chord, a rest, a pattern, or a sign that takes no time."""

    length: Fraction  # in beats, but a pattern's is in bars
    span: Span
    notes: tuple[Member, ...] = ()
    tied: bool = False  # to the notes after it
    dynamic: str = ""
    pattern: NotePattern | None = None
    sign: Sign | None = None
    expression: Expression | None = None
    number: int = -1  # among the voice's written notes, by which it finds its lyrics

    @classmethod
    def of_sign(cls, kind: SignKind, span: Span, value: Any = None) -> "Element":
        return cls(_NO_TIME, span, sign=Sign(kind, value))

    def scaled(self, factor: Fraction) -> "Element":
        notes = tuple((pitch, length * factor, span) for pitch, length, span in self.notes)
        return self._replace(length=self.length * factor, notes=notes)


_NO_TIME = Fraction(0)


class PlayedRepeat(NamedTuple):
    """A repeat as it was played out. Its place and its lengths are counted in elements."""

    start: int
    common: int
    endings: list[tuple[int, int]]  # for each pass, the number of its ending and its elements


@dataclass(eq=False)
class Row:
    """The elements of a voice, or of one of its sections."""

    elements: list[Element]
    repeats: Sequence[PlayedRepeat] = ()
    is_section: bool = False

    def __post_init__(self) -> None:
        self._beats: dict[Barring, list[Fraction]] = {}

    @cached_property
    def has_music(self) -> bool:
        return any(not element.sign for element in self.elements)

    @cached_property
    def has_patterns(self) -> bool:
        return any(element.pattern for element in self.elements)

    @cached_property
    def skips_pickup(self) -> bool:
        """Whether it starts on the first full bar, as a section does, and a pattern of whole bars."""
        first = next((element for element in self.elements if not element.sign), None)
        return self.is_section or bool(first and first.pattern and first.length.denominator == 1)

    @cached_property
    def signs(self) -> list[tuple[int, Sign]]:
        """Its signs with their indexes, except the plain bar lines."""
        return [(n, sign) for n, one in enumerate(self.elements) if (sign := one.sign) and sign.kind != "bar line"]

    @cached_property
    def fermatas(self) -> list[int]:
        """The indexes of the notes and the rests that have a fermata."""
        return [n for n, one in enumerate(self.elements) if one.expression and one.expression.marks.fermata]

    @cached_property
    def kinds(self) -> set[SignKind]:
        return {sign.kind for _, sign in self.signs}

    def changes(self, kinds: Collection[SignKind]) -> Iterator[tuple[int, Sign, int | None]]:
        """The signs of some kinds, and each place where the music goes back over one, with the index that it goes to.

        A repeat that holds none of them is left out, so that it cannot undo what another voice has changed.
        """
        first_times, last = dict[int, int](), -1
        for index, sign in () if self.kinds.isdisjoint(kinds) else self.signs:
            if sign.kind in kinds:
                yield (last := index), sign, None
            elif sign.kind == "return":
                yield index, sign, sign.value
            elif sign.kind == "repeat start" and (first := first_times.setdefault(id(sign), index)) < last:
                yield index, sign, first

    def beats(self, barring: Barring) -> list[Fraction]:
        """The beat on which each element starts, and then the end of the last."""
        if barring not in self._beats:
            beats, bar = [barring.pickup if self.skips_pickup else _NO_TIME], barring.bar
            if self.has_patterns and barring.changes:
                for one in self.elements:
                    at = beats[-1]
                    beats.append(barring.beat_of(barring.position(at) + one.length) if one.pattern else at + one.length)
            else:
                lengths = [one.length * bar if one.pattern else one.length for one in self.elements]
                beats = one_after_another(lengths, beats[0])
            self._beats[barring] = beats
        return self._beats[barring]


def last_before(elements: Sequence[Element]) -> int | None:
    """The index of the last element that is no sign."""
    return next((index for index in range(len(elements) - 1, -1, -1) if not elements[index].sign), None)
