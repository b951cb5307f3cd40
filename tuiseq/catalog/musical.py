"""The kinds of parameter that hold musical values: lengths, speed ratios, tempos, keys, chords and pitches."""

import re
from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from tuiseq.catalog.parameters import FRACTION, Choice, Number, Value
from tuiseq.theory.chords import read_chord
from tuiseq.theory.key_names import read_key
from tuiseq.theory.keys import SCALES, Key
from tuiseq.wording import HintedError, shown, unknown

MIDDLE_C = 60
AUTO = "auto"  # leaves the root or the loop to the file
_NOTE_NAMES = ("c", "c#", "d", "d#", "e", "f", "f#", "g", "g#", "a", "a#", "b")
_UNDER_A_WHOLE = ("1/64", "1/32", "1/24", "1/16", "1/12", "1/8", "1/6", "3/16", "1/4", "1/3", "3/8", "1/2", "3/4")
NOTE_VALUES = (*_UNDER_A_WHOLE, "1/1", "2/1")
OWN_KEY = "score"
_TONICS = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
# Each is one word, so that it can stand in a pattern or a wave.
KEYS = (OWN_KEY, *(f"{tonic} {scale}".replace(" ", "-") for scale in SCALES for tonic in _TONICS))
_RATIOS = (0.125, 0.25, 0.333, 0.5, 0.667, 0.75, 1, 1.333, 1.5, 2, 3, 4, 6, 8)
_BARS = (1 / 32, 1 / 16, 1 / 8, 3 / 16, 1 / 4, 3 / 8, 1 / 2, 3 / 4, 1, 1.5, 2, 3, 4, 6, 8, 12, 16, 32, 64)
_SLOWEST_ON_A_KNOB = 56
NO_CHORDS = "none"


def _fraction(text: str) -> Fraction | None:
    return Fraction(text).limit_denominator(64) if FRACTION.fullmatch(text.strip()) else None


@dataclass(frozen=True)
class NoteValue(Choice):
    """A note length such as `1/4`. `0.25` is accepted too, because DJ works fractions out before they get here."""

    def check(self, value: object) -> Value:
        share = _fraction(str(value))
        return super().check(next((one for one in self.options if beats_of(one) / 4 == share), value))


@cache
def beats_of(note_value: Value) -> Fraction:
    return 4 * Fraction(note_value)


@dataclass(frozen=True)
class Ratio(Number):
    """A speed factor. The arrow keys step among the ratios that stay in time, such as 2/3 and 3/2."""

    def parse(self, text: str) -> Value:
        share = _fraction(text) if "/" in text else None
        return super().parse(text) if share is None else self.check(round(float(share), 3))

    def at_fraction(self, fraction: float) -> Value:
        return min(_RATIOS, key=lambda ratio: abs(self.fraction(ratio) - fraction))

    def nudge(self, value: Value, steps: float) -> Value:
        return _next_among(_RATIOS, value, steps)


@dataclass(frozen=True)
class Bars(Number):
    """A time in bars. It is shown as a fraction, and the arrow keys step among the usual ones."""

    def show(self, value: Value) -> str:
        return str(exact_bars(value))

    def fraction(self, value: Value) -> float:
        return bisect_left(self._usual, float(value), hi=len(self._usual) - 1) / (len(self._usual) - 1)

    def at_fraction(self, fraction: float) -> Value:
        return self._usual[round(min(max(fraction, 0), 1) * (len(self._usual) - 1))]

    def nudge(self, value: Value, steps: float) -> Value:
        return _next_among(self._usual, value, steps)

    @property
    def _usual(self) -> list[float]:
        return [bars for bars in sorted({0, *_BARS, *(-bars for bars in _BARS)}) if self.low <= bars <= self.high]


def exact_bars(value: Value) -> Fraction:
    return Fraction(value).limit_denominator(960)


def _next_among(numbers: Sequence[float], value: Value, steps: float) -> Value:
    onward = [number for number in numbers if (number - float(value)) * steps > 0]
    return min(onward, key=lambda number: abs(number - float(value)), default=value)


@dataclass(frozen=True)
class Tempo(Number):
    """Beats a minute. Its default is no tempo at all, and a knob gives one beat a minute for each of its steps."""

    def parse(self, text: str) -> Value:
        return super().parse(text.strip().lower().removesuffix("bpm"))

    def show(self, value: Value) -> str:
        return super().show(value) if value else OWN_KEY

    def fraction(self, value: Value) -> float:
        return min(max((float(value) - _SLOWEST_ON_A_KNOB) / 127, 0), 1)

    def at_fraction(self, fraction: float) -> Value:
        return round(_SLOWEST_ON_A_KNOB + 127 * fraction)


@dataclass(frozen=True)
class KeyName(Choice):
    """A musical key. The arrow keys step through the tonics, and coarse steps go through the scales."""

    @property
    def allowed(self) -> str:
        return f"{OWN_KEY}, or a key such as Am or D dorian (in a pattern, D-dorian)"

    def check(self, value: object) -> Value:
        if value in self.options:
            return str(value)
        with suppress(HintedError):
            # `A B` is a pattern of two keys, and not A flat.
            if isinstance(value, str) and not re.search(r"\sB(?!l)", value) and (key := read_key(value)):
                scale = key.scale or ("minor" if key.minor else "major")
                return f"{_TONICS[key.pitch_of(0) % 12]} {scale}".replace(" ", "-")
        raise HintedError(f"{self.name} must be {self.allowed}, not {shown(value)}")

    def parse(self, text: str) -> Value:
        return self.check(text.strip())

    def show(self, value: Value) -> str:
        """Abbreviate the scale's name, so that the key fits on a panel."""
        tonic, *words = str(value).split("-")
        return " ".join([tonic, *(word[: 6 // len(words)] for word in words)])

    def nudge(self, value: Value, steps: float) -> Value:
        place = self.options.index(str(value)) + (len(_TONICS) if abs(steps) > 1 else 1) * (1 if steps > 0 else -1)
        return self.options[place] if 0 <= place < len(self.options) else value


@dataclass(frozen=True)
class SpelledKey(KeyName):
    """A key that keeps its spelling and its tonic's octave, so it need not be one of the options."""

    def check(self, value: object) -> Value:
        among_options = super().check(value)
        return among_options if value in self.options else read_key(str(value)).name.replace(" ", "-")

    def fraction(self, value: Value) -> float:
        return super().fraction(super().check(value))

    def between(self, low: Value, high: Value, share: float) -> Value:
        return super().between(super().check(low), super().check(high), share)

    def nudge(self, value: Value, steps: float) -> Value:
        new = super().nudge(super().check(value), steps)
        if OWN_KEY in (value, new) or (octave := key_of(value).octave) is None:
            return new
        with suppress(HintedError):  # it may have no signature
            return self.check(str(new).replace("-", f"{octave}-", 1))
        return new


@dataclass(frozen=True)
class ChordName(Choice):
    """Any chord, by its letter or its numeral. The options are those that the arrow keys and a knob reach."""

    @property
    def allowed(self) -> str:
        return f"{NO_CHORDS}, or a chord such as Am, C/E or V7"

    def check(self, value: object) -> Value:
        if value != NO_CHORDS and not (isinstance(value, str) and read_chord(value)):
            capital = isinstance(value, str) and read_chord(value.capitalize()) and value.capitalize()
            hint = f"did you mean {shown(capital)}?" if capital else "a chord looks like Am, C/E or V7"
            raise HintedError(f"{shown(value)} is not a chord", hint)
        return str(value)

    def parse(self, text: str) -> Value:
        return self.check(text.strip())

    def fraction(self, value: Value) -> float:
        return super().fraction(value) if value in self.options else 0

    def between(self, low: Value, high: Value, share: float) -> Value:
        return high if share >= 0.5 else low


@dataclass(frozen=True)
class SectionName(Choice):
    """The name of a section. Until it is given a voice's sections as its options, it takes any."""

    @property
    def allowed(self) -> str:
        return ", ".join([*self.options, self.default]) if self.options else "the name of a section"

    def check(self, value: object) -> Value:
        if isinstance(value, bool) or not isinstance(value, str | int) or not str(value).isprintable():
            raise HintedError(f"{self.name} must be the name of a section, not {shown(value)}")
        if self.options and str(value) not in (*self.options, self.default):
            raise unknown("section", str(value), self.options)
        return str(value)

    def parse(self, text: str) -> Value:
        return self.check(text.strip())

    def fraction(self, value: Value) -> float:
        return super().fraction(value) if value in self.options and len(self.options) > 1 else 0

    def nudge(self, value: Value, steps: float) -> Value:
        return super().nudge(value, steps) if len(self.options) > 1 else value


@cache
def key_of(name: Value) -> Key:
    with suppress(HintedError):
        return read_key(str(name))
    tonic, _, scale = str(name).replace("-", " ").partition(" ")  # an option with no signature, such as Ab locrian
    flats = SCALES[scale].flats
    return Key(7 * _TONICS.index(tonic) % 12 - flats, flats == SCALES["minor"].flats, scale)


@dataclass(frozen=True)
class RootPitch(Number):
    """A MIDI pitch, which may be written as a note such as `a2`. A value below 0, if allowed, leaves it to the file."""

    @property
    def names(self) -> tuple[str, ...]:
        return (AUTO,) * (self.low < 0)

    @property
    def allowed(self) -> str:
        if self.low >= 0:
            return f"{super().allowed}, or a note such as g3"
        return f"0 to 127, a note such as a2, or {AUTO} (-1)"

    def parse(self, text: str) -> Value:
        if note := re.fullmatch("([a-g])([#sbf]?)([0-9])", word := text.strip().lower()):
            sign = {"#": 1, "s": 1, "b": -1, "f": -1}.get(note[2], 0)
            return self.check(12 * int(note[3]) + 12 + _NOTE_NAMES.index(note[1]) + sign)
        return self.default if word in self.names else super().parse(text)

    def show(self, value: Value) -> str:
        if (pitch := float(value)) < 0:
            return AUTO
        if pitch % 1 or pitch < 12:  # `parse` has no note name for these
            return super().show(value)
        return f"{_NOTE_NAMES[int(pitch) % 12]}{int(pitch) // 12 - 1}"

    def nudge(self, value: Value, steps: float) -> Value:
        return MIDDLE_C if float(value) < 0 < steps else super().nudge(value, steps)
