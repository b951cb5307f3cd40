"""What a score needs to know of note effects. They are declared in `tuiseq.note_effects`."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple, Protocol

from tuiseq.pattern.measures import Together
from tuiseq.pattern.moving import Moving
from tuiseq.score.source import Span
from tuiseq.theory.keys import Key

if TYPE_CHECKING:
    from tuiseq.score.model import Note

MAX_NOTE_EFFECTS = 16  # in one chain
TOO_MANY_NOTE_EFFECTS = f"a chain holds {MAX_NOTE_EFFECTS} note effects at most"


class Notes(Protocol):
    """Music without end, of which any stretch can be asked for. Times are beats from the very top."""

    def sounding(self, first: Fraction, last: Fraction) -> Iterable["Note"]:
        """Those that are held over into the stretch, then those that start in it, in order. Each is whole."""

    def key_at(self, beat: Fraction) -> Key: ...


class Surroundings(NamedTuple):
    """Where a note effect plays."""

    bar: Fraction  # beats
    bpm: Fraction
    key: Key
    seed: int
    identity: str  # of the voice
    speed_up: Fraction = Fraction(1)  # by which the effects after it speed its notes up
    # A phrase counts its bars from where it stands, and may end inside one.
    top: Fraction = Fraction(0)
    first_bar: int = 0
    end: Fraction | None = None


class Density(NamedTuple):
    in_a_bar: int
    at_once: int


class NoteEffect(Protocol):
    @property
    def panel(self) -> str: ...

    @property
    def span(self) -> Span: ...

    @property
    def signature(self) -> object:
        """Something that is equal for two effects that play the same."""

    @property
    def moving(self) -> Sequence[Moving]: ...

    @property
    def speed_up(self) -> Fraction:
        """The bars that it may take in for each that it gives."""

    @property
    def loops(self) -> bool:
        """Whether it plays other passes of a phrase in the place of one."""

    @property
    def of_pitch(self) -> bool:
        """Whether it may move a note up or down."""

    def lag(self, bar: Fraction) -> Fraction:
        """The beats by which what it makes of a note may outlast that."""

    def leaps(self) -> tuple[int, int]:
        """The semitones by which it may move a note, down and up."""

    def period(self, bars: Fraction, together: Together) -> Fraction:
        """The period of the effect's result, chance aside, on music whose period is so many bars."""

    def density(self, before: Density, bar: Fraction) -> Density: ...

    def over(self, source: Notes, where: Surroundings) -> Notes: ...


def sped_up(where: Surroundings, effects: Sequence[NoteEffect]) -> Surroundings:
    """For what comes before these."""
    for effect in effects:
        where = where._replace(speed_up=where.speed_up * effect.speed_up)
    return where


def chained(source: Notes, effects: Sequence[NoteEffect], where: Surroundings) -> Notes:
    for number, effect in enumerate(effects, 1):
        source = effect.over(source, sped_up(where, effects[number:]))
    return source
