"""The kinds of parameter that hold musical values: note values, speed ratios, keys and pitches."""

import re
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from tuiseq.catalog.parameters import FRACTION, Choice, Number, Value
from tuiseq.theory.key_names import read_key
from tuiseq.theory.keys import SCALES, Key
from tuiseq.wording import HintedError, shown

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
        onward = [ratio for ratio in _RATIOS if (ratio - float(value)) * steps > 0]
        return min(onward, key=lambda ratio: abs(ratio - float(value)), default=value)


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


@cache
def key_of(name: Value) -> Key:
    tonic, _, scale = str(name).replace("-", " ").partition(" ")
    flats = SCALES[scale].flats
    return Key(7 * _TONICS.index(tonic) % 12 - flats, flats == SCALES["minor"].flats, scale)


@dataclass(frozen=True)
class RootPitch(Number):
    """A MIDI pitch, which may be written as a note such as `a2`. A value below 0 leaves the pitch to the file."""

    @property
    def names(self) -> tuple[str, ...]:
        return (AUTO,)

    @property
    def allowed(self) -> str:
        return f"0 to 127, a note such as a2, or {AUTO} (-1)"

    def parse(self, text: str) -> Value:
        if note := re.fullmatch("([a-g])([#sbf]?)([0-9])", word := text.strip().lower()):
            sign = {"#": 1, "s": 1, "b": -1, "f": -1}.get(note[2], 0)
            return self.check(12 * int(note[3]) + 12 + _NOTE_NAMES.index(note[1]) + sign)
        return self.default if word == AUTO else super().parse(text)

    def show(self, value: Value) -> str:
        if (pitch := float(value)) < 0:
            return AUTO
        if pitch % 1 or pitch < 12:  # `parse` has no note name for these
            return super().show(value)
        return f"{_NOTE_NAMES[int(pitch) % 12]}{int(pitch) // 12 - 1}"

    def nudge(self, value: Value, steps: float) -> Value:
        return MIDDLE_C if float(value) < 0 < steps else super().nudge(value, steps)
