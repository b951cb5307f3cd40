"""The set's key and chords, and the pitches that they give to a pattern's numbers and chords as each note starts."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import copy
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import product
from typing import NamedTuple

from tuiseq.catalog.levels import PITCH_PARAMETERS
from tuiseq.catalog.musical import NO_CHORDS, OWN_KEY, key_of
from tuiseq.catalog.parameters import Parameter
from tuiseq.catalog.patch import Values
from tuiseq.pattern.chance import seed_for
from tuiseq.pattern.moving import Mover, Moving, Value, Wave, extremes_of, moving_among
from tuiseq.score.notes import Note, Relative, Sample, Tuned, in_range, slice_of
from tuiseq.theory.barring import Barring
from tuiseq.theory.chords import USUAL_LOWEST, Chord, read_chord, triad_of
from tuiseq.theory.keys import Key

PITCH_LINES: Mapping[str, Parameter] = {parameter.name: parameter for parameter in PITCH_PARAMETERS}
_MOST_COMBINATIONS = 5000  # of values that are tried, to find the pitches that a word may have
_TRIED_IN_A_WAVE = 256
_FINEST = 10**6  # parts of a bar


@dataclass(frozen=True)
class Harmony:
    """The set's key and chords in one scene. Either may move."""

    key: Value = OWN_KEY
    chords: Value = NO_CHORDS
    home: Key = Key()  # the key of the chords' numerals, while the set has none
    barring: Barring = Barring()  # the set's, in the beats of the file that asks
    seed: int = 0

    @property
    def moving(self) -> list[Moving]:
        return [value for value in (self.key, self.chords) if isinstance(value, Moving)]

    def at(self, beat: Fraction) -> tuple[Key | None, Chord | None]:
        """The set's key and its chord on a beat, each if it has one."""
        return self.of(*self.values_at(beat))

    def values_at(self, beat: Fraction) -> tuple[Value, Value]:
        """The key and the chord on a beat, as they are written."""
        key, chords = self._movers
        moment = self.barring.moment(beat)
        return key.at(*moment) if key else self.key, chords.at(*moment) if chords else self.chords

    def changes_until(self, last: Fraction) -> Iterator[Fraction]:
        """The start of the first full bar, and each later beat on which the key or the chord may change."""
        movers = list(filter(None, self._movers))
        for bar in range(math.ceil(self.barring.position(last))):
            shares = sorted({0, *(share for mover in movers for share in mover.jumps(bar))})
            beats = (self.barring.beat_of(bar + Fraction(share).limit_denominator(_FINEST)) for share in shares)
            yield from (beat for beat in beats if beat < last)

    def of(self, key: Value, chord: Value) -> tuple[Key | None, Chord | None]:
        own = None if key == OWN_KEY else key_of(key)
        return own, read_chord(chord, own or self.home)

    @cached_property
    def _movers(self) -> list[Mover | None]:
        # A score's line has its own seed. `seed` then only tells two harmonies apart that read the same.
        values = {"key": self.key, "chords": self.chords}
        return [Mover(v, seed_for(self.seed, name)) if isinstance(v, Moving) else None for name, v in values.items()]


class Tuning(NamedTuple):
    """All that decides the pitches of a relative word at one moment."""

    key: Key | None = None
    chord: Chord | None = None
    numbers: Value = "key"
    add: Value = 0
    lowest: Value = USUAL_LOWEST
    voicing: Value = "close"

    def key_for(self, written: Key) -> Key:
        """The key that holds for a score's own. It stays in that one's octave, unless it names another."""
        if self.key is None:
            return written
        return self.key._replace(octave=written.octave) if self.key.octave is None else self.key


@lru_cache(4096)
def pitches_of(word: Relative, tuning: Tuning) -> tuple[int, ...]:
    """The pitches of a word, which may lie outside MIDI's range."""
    key, lowest, is_open = tuning.key_for(word.key), int(tuning.lowest), tuning.voicing == "open"
    chord = read_chord(word.chord, key) or tuning.chord or triad_of(key)
    if word.chord or (word.number is None and tuning.numbers == "chords"):
        pitches = chord.voiced(lowest, is_open)
    elif word.number is None:
        pitches = [key.pitch_of(0)]
    elif word.drums or tuning.numbers == "midi":
        return (word.number + int(tuning.add) + word.semitones,)
    else:
        number = word.number + int(tuning.add)
        pitches = [chord.tone(number, lowest) if tuning.numbers == "chords" else key.pitch_of(number)]
    return tuple(pitch + word.semitones + 12 * word.register for pitch in pitches)


class Tuner:
    """Gives one voice's relative words their pitches, from the set's harmony and the voice's `PITCH_LINES`."""

    def __init__(
        self,
        harmony: Harmony = Harmony(),
        lines: Values | None = None,
        has_slices: bool = False,
        barring: Barring = Barring(),
        seed_names: tuple[object, ...] = (),
        landed: Mapping[str, Fraction] | None = None,
    ) -> None:
        """On a sampler that `has_slices`, numbers pick those. `landed` has the bar on which each ramp starts."""
        self.harmony, self._has_slices, self._barring = harmony, has_slices, barring
        self._lines = {name: (lines or {}).get(name, one.default) for name, one in PITCH_LINES.items()}
        self.movers = {
            name: Mover(value, seed_for(*seed_names, name), (landed or {}).get(name, Fraction(0)))
            for name, value in moving_among(self._lines).items()
        }
        self.moves = bool(self.movers or harmony.moving)
        self._steps_out: tuple[Callable[[Fraction], Fraction], ...] = ()  # from the beats that it is asked for
        self._last: tuple[Fraction | None, Tuning] = None, Tuning()
        self.is_plain = not self.moves and self.at(Fraction(0)) == Tuning()

    def within(self, outer_beat: Callable[[Fraction], Fraction]) -> "Tuner":
        """A copy for music that has beats of its own, as a phrase does. `outer_beat` gives this tuner's for them."""
        inner = copy(self)
        inner._steps_out, inner._last = (outer_beat, *self._steps_out), (None, Tuning())
        return inner

    def at(self, beat: Fraction) -> Tuning:
        known, tuning = self._last
        if known is None or (self.moves and known is not beat):
            time = beat
            for step in self._steps_out:
                time = step(time)
            lines = self._lines | {name: mover.at(*self._barring.moment(time)) for name, mover in self.movers.items()}
            self._last = beat, (tuning := Tuning(*self.harmony.at(time), *lines.values()))
        return tuning

    def tuned(self, note: Note, word: Relative) -> list[Note]:
        """The notes of a word. `note` is the first of those that it has as it is written."""
        pitches, sample = self._sound(word, note.pitch, note.sample, self.at(note.start))
        origins = (
            Tuned(word, n, pitch, note.pitch, note.sample) if self.moves else None for n, pitch in enumerate(pitches)
        )
        return [
            Note(note.start, note.duration, pitch, *note[3:9], sample, origin)
            for pitch, origin in zip(pitches, origins, strict=True)
        ]

    def retuned(self, notes: Iterable[Note]) -> Iterator[Note]:
        """Lets the notes that an effect has moved to another time take the chord that holds there."""
        for note in notes:
            if was := note.tuned:
                pitches, sample = self._sound(was.word, was.written, was.sample, self.at(note.start))
                if (pitch := pitches[was.member % len(pitches)]) != was.pitch:
                    moved = in_range(note.pitch + pitch - was.pitch)
                    note = note._replace(pitch=moved, sample=sample, tuned=was._replace(pitch=pitch))
            yield note

    def possible_pitches(self, word: Relative) -> set[int]:
        """Every pitch that a word can ever have."""
        harmony = self.harmony
        choices = list(map(possible_values, (harmony.key, harmony.chords, *self._lines.values())))
        if math.prod(map(len, choices)) > _MOST_COMBINATIONS:
            return set(range(128))
        tunings = (Tuning(*harmony.of(key, chord), *lines) for key, chord, *lines in product(*choices))
        return {in_range(pitch) for tuning in tunings for pitch in pitches_of(word, tuning)}

    def added_slices(self, samples: Iterable[Sample]) -> list[Sample]:
        """The slices that `add` can make of a voice's samples."""
        numbers = {sample.number for sample in samples if sample.number is not None and self._has_slices}
        adds = [int(add) for add in possible_values(self._lines["add"]) if add]
        return [slice_of(number) for number in sorted({number + add for number in numbers for add in adds})]

    def _sound(
        self, word: Relative, written: int, sample: Sample | None, tuning: Tuning
    ) -> tuple[list[int], Sample | None]:
        if sample and self._has_slices:
            if sample.number is None or not tuning.add:
                return [written], sample
            picked = slice_of(sample.number + int(tuning.add))
            return [in_range(picked.root + written - sample.root)], picked
        if sample and sample.number is None and tuning.numbers != "chords":  # `x` plays the file as it was recorded
            return [written], sample
        pitches = list(dict.fromkeys(map(in_range, pitches_of(word, tuning))))
        return pitches, sample if pitches == [written] and word.number is not None else None


def possible_values(value: Value) -> set[Value]:
    """Every value that a whole number or a choice can take as it moves."""
    if isinstance(value, Moving) and isinstance(wave := value.shape, Wave):
        return {value.scale.between(wave.low, wave.high, n / _TRIED_IN_A_WAVE) for n in range(_TRIED_IN_A_WAVE + 1)}
    return set(extremes_of(value))


AS_WRITTEN = Tuner()
