"""The base of every note effect: what it declares, what it is given, and the parameters that all of them have."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import ClassVar, NamedTuple, Protocol

from tuiseq.catalog.declaration import Declared
from tuiseq.catalog.parameters import Choice, Number, Parameter, Switch, Value
from tuiseq.catalog.patch import Values
from tuiseq.pattern.measures import Together
from tuiseq.pattern.moving import Moving, extremes_of, moving_among
from tuiseq.score.harmony import AS_WRITTEN, Tuner
from tuiseq.score.notes import Note, in_range
from tuiseq.score.source import Span
from tuiseq.theory.barring import Barring
from tuiseq.theory.keys import Key
from tuiseq.theory.timing import KeyChange

MAX_NOTE_EFFECTS = 16  # in one chain
TOO_MANY_NOTE_EFFECTS = f"a chain holds {MAX_NOTE_EFFECTS} note effects at most"
EVERY = Number("every", 1, 64, 1, "", "Acts only in the last bar of each so many", "whole")
LAYER = Choice("layer", ("off", "on", "wide"), "off", "Keeps the original too; wide has it left, and the result right")
WHEN = Switch("when", True, "Where it is off, the original's notes start in place of the effect's")
SHARED = "master/"  # starts the panel name of an effect that acts on every track
_NOWHERE = Span(0, 0)

CHORD, ONE_NOTE, RUN = [(60, 64, 67)], [(60,)], [(60,), (62,), (64,), (65,)]


class Notes(Protocol):
    """Music without end, of which any stretch can be asked for. Times are beats from the very top."""

    def sounding(self, first: Fraction, last: Fraction) -> Iterable[Note]:
        """The notes that are held over into the stretch, then those that start in it, in order. Each is whole."""

    def key_at(self, beat: Fraction) -> Key: ...


class Surroundings(NamedTuple):
    """Where a note effect plays."""

    barring: Barring
    bpm: Fraction
    key: Key
    seed: int
    identity: str  # of the voice
    speed_up: Fraction = Fraction(1)  # the factor by which the effects after it speed its notes up
    # A pickup is in bar -1. A phrase counts its bars from where it stands, and may end inside one.
    first_bar: int = 0
    end: Fraction | None = None
    tuner: Tuner = AS_WRITTEN
    loop: Fraction = Fraction(4)  # the beats after which the voice or the phrase starts again
    keys: tuple[KeyChange, ...] = ()  # in each time round

    @property
    def bar(self) -> Fraction:
        """The beats of a bar in the opening metre."""
        return self.barring.bar

    @property
    def top(self) -> Fraction:
        return self.barring.top_of(self.first_bar)

    @property
    def written_bars(self) -> Barring:
        """The bars of the music itself. Those of a phrase start with its first pass, wherever this one stands."""
        return self.barring if self.end is None else self.barring.with_pickup(Fraction(0))

    def key_at(self, beat: Fraction) -> Key:
        passed = bisect_right(self.keys, beat % self.loop, key=lambda change: change.beat) if self.keys else 0
        return self.tuner.at(beat).key_for(self.keys[passed - 1].key if passed else self.key)


class Density(NamedTuple):
    in_a_bar: int
    at_once: int


class Example(NamedTuple):
    """The music on which a panel shows what its effect does."""

    chords: Sequence[Sequence[int]]  # played one after another, each for the same time
    beats: Fraction | None = None  # the length of the whole example; None is one bar
    cells: int = 16


class NoteEffect(Declared):
    """The class declares a note effect, and an instance is one use of it in a chain, with its values."""

    category = "Notes"
    own: ClassVar[tuple[Parameter, ...]] = ()  # its own parameters; `every`, `chance`, `layer` and `when` follow
    by_note: ClassVar[bool] = False  # whether `chance` is drawn for each note, or once for a bar
    usual_chance: ClassVar[float] = 100
    is_feel: ClassVar[bool] = False  # whether it is a way of playing, which sheet music leaves out
    loops: ClassVar[bool] = False  # whether it plays other passes of a phrase in the place of one
    bars_late: ClassVar[int] = 0  # by how many bars, at most, it may delay a note

    def __init_subclass__(cls) -> None:
        among = "notes" if cls.by_note else "bars"
        chance = Number("chance", 0, 100, cls.usual_chance, "%", f"The share of {among} that it acts on")
        cls.parameters = (*cls.own, *((EVERY, chance) if cls.own else (chance, EVERY)), LAYER, WHEN)

    def __init__(
        self,
        panel: str,
        values: Values,
        span: Span = _NOWHERE,
        landed: Mapping[str, Fraction] | None = None,
        shared: bool = False,
    ) -> None:
        """`landed` gives the bar on which each ramp starts. A `shared` effect has the same seed on every track."""
        self.panel, self.values, self.span, self.landed = SHARED * shared + panel, values, span, landed or {}

    @property
    def signature(self) -> object:
        """A value that is equal for two effects that play the same."""
        return self.panel, *self.values.items(), *self.landed.items()

    @property
    def moving(self) -> list[Moving]:
        return list(moving_among(self.values).values())

    @property
    def of_pitch(self) -> bool:
        """Whether the effect may move a note up or down."""
        return type(self).leaps is not NoteEffect.leaps

    def all_of(self, name: str) -> list[Value]:
        """Return every value of a parameter's pattern, the two ends of its wave, or its one plain value."""
        return extremes_of(self.values[name])

    def most(self, name: str) -> int:
        return max(map(int, self.all_of(name)))

    def least(self, name: str) -> int:
        return min(map(int, self.all_of(name)))

    def over(self, source: Notes, where: Surroundings) -> Notes:
        raise NotImplementedError

    def period(self, bars: Fraction, together: Together) -> Fraction:
        """Return the period of the result, chance aside, on music whose period is so many bars."""
        moving = [value.period(together) for value in self.moving if value.kind != "ramp"]
        return together([self.own_period(bars, together), *moving, *map(Fraction, self.all_of("every"))])

    def density(self, before: Density, bar: Fraction) -> Density:
        made, layered = self.own_density(before, bar), self.values["layer"] != "off"
        layered |= self.values["when"] is not True
        return Density(made.in_a_bar + layered * before.in_a_bar, made.at_once + layered * before.at_once)

    # The following tell how far the effect may move and multiply notes. The contract test holds it to them.

    @property
    def speed_up(self) -> Fraction:
        """The bars that the effect may take in for each that it gives."""
        return Fraction(1)

    def lag(self, bar: Fraction) -> Fraction:
        """Return the beats by which the notes that it makes may outlast the one that they come from."""
        return self.bars_late * bar

    def leaps(self) -> tuple[int, int]:
        """Return the semitones by which it may move a note, down and up."""
        return 0, 0

    def own_period(self, bars: Fraction, together: Together) -> Fraction:
        return bars

    def own_density(self, before: Density, bar: Fraction) -> Density:
        return before

    def key_after(self, values: Values) -> Key | None:
        """Return the key that the later effects of the chain follow, or None to leave the key as it is."""
        return None

    def example(self) -> Example | None:
        """Return the music for the picture on the effect's panel, or None to have no picture."""
        return None


def sped_up(where: Surroundings, effects: Sequence[NoteEffect]) -> Surroundings:
    """The surroundings of the music that these effects are given."""
    for effect in effects:
        where = where._replace(speed_up=where.speed_up * effect.speed_up)
    return where


def chained(source: Notes, effects: Sequence[NoteEffect], where: Surroundings) -> Notes:
    for number, effect in enumerate(effects, 1):
        source = effect.over(source, sped_up(where, effects[number:]))
    return source


def with_leaps(pitches: set[int], effect: NoteEffect | None) -> set[int]:
    """Every pitch that an effect may make of these."""
    down, up = effect.leaps() if effect else (0, 0)
    return {in_range(pitch + leap) for pitch in pitches for leap in range(min(down, 0), max(up, 0) + 1)}
