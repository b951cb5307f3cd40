"""The kinds of parameter. Each knows how to check, read, show and step its value."""

import math
import re
from dataclasses import dataclass
from typing import Literal, TypeAlias

from tuiseq.pattern.moving import Value as Value
from tuiseq.wording import HintedError, shown

Unit: TypeAlias = Literal["", "%", "dB", "Hz", "ms", "s"]

LONGEST_LABEL = 60

FRACTION = re.compile(r"[0-9]{1,9}/[1-9][0-9]{0,8}|[0-9]{0,9}\.?[0-9]{1,20}")  # such as 3/4 or 0.75
_DECIMAL = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]{1,3})?"
_TYPED_NUMBER = re.compile(rf"({_DECIMAL})(?:/([1-9][0-9]{{0,8}}))?\s*([a-z%]*)")
_OTHER_UNITS = {("Hz", "k"): 1000, ("Hz", "khz"): 1000, ("ms", "s"): 1000, ("s", "ms"): 0.001}


@dataclass(frozen=True)
class Number:
    name: str
    low: float
    high: float
    default: float
    unit: Unit
    help: str
    scale: Literal["linear", "log", "whole"] = "linear"
    step: float = 0  # how far an arrow key moves it; 0 picks a step that suits the range
    moves: bool = True  # whether it may take a pattern or a wave

    @property
    def names(self) -> tuple[str, ...]:
        """The words that may be typed in place of a number, such as `off`."""
        return ()

    @property
    def allowed(self) -> str:
        return f"{self.low:g} to {self.high:g} {self.unit}".rstrip().replace(" %", "%")

    def check(self, value: object) -> Value:
        if isinstance(value, bool) or not isinstance(value, int | float) or not self.low <= value <= self.high:
            raise HintedError(f"{self.name} must be a number from {self.allowed}, not {shown(value)}")
        if self.scale == "whole" and value != int(value):
            raise HintedError(f"{self.name} must be a whole number from {self.allowed}, not {shown(value)}")
        return int(value) if value == int(value) else value

    def parse(self, text: str) -> Value:
        """Read a typed value, which may be a fraction, and may carry a unit: `1/4`, `1.2k`, `-6 dB`, `0.3s`."""
        match = _TYPED_NUMBER.fullmatch(text.strip().lower().replace("−", "-"))
        factor = match and (1 if match[3] in ("", self.unit.lower()) else _OTHER_UNITS.get((self.unit, match[3])))
        if not (match and factor):
            return self.check(text)
        number = round(float(match[1]) / int(match[2] or 1) * factor, 9)
        return self.check(int(number) if number.is_integer() and abs(number) < 1e15 else number)

    def show(self, value: Value) -> str:
        number, unit = float(value) + 0, str(self.unit)  # adding 0 turns -0 into 0
        if number >= 1000 and unit in ("Hz", "ms"):
            number, unit = number / 1000, {"Hz": "kHz", "ms": "s"}[unit]
        digits = f"{number:+.3g}" if unit == "dB" and number else f"{number:.4g}"
        return f"{digits} {unit}".rstrip().replace(" %", "%")

    def fraction(self, value: Value) -> float:
        """Return how far along the slider a value lies, from 0 to 1."""
        if self.scale == "log":
            return math.log(float(value) / self.low) / math.log(self.high / self.low)
        return (float(value) - self.low) / (self.high - self.low)

    def at_fraction(self, fraction: float) -> Value:
        if self.scale == "log":
            return self._tidy(self.low * (self.high / self.low) ** fraction)
        return self._tidy(round((self.low + fraction * (self.high - self.low)) / self._step) * self._step)

    def between(self, low: Value, high: Value, share: float) -> Value:
        """Interpolate from one value to another along the parameter's scale. `share` runs from 0 to 1."""
        if share <= 0 or share >= 1:
            return high if share >= 1 else low
        if self.scale == "log":
            return float(low) * math.pow(float(high) / float(low), share)
        number = float(low) + (float(high) - float(low)) * share
        return math.floor(number + 0.5) if self.scale == "whole" else number

    def nudge(self, value: Value, steps: float) -> Value:
        """Move a value by some steps, or by part of one. On a log scale, six steps are an octave."""
        if self.scale == "log":
            return self._tidy(float(value) * 2 ** (steps / 6))
        distance = abs(steps) * self._step
        return self._tidy(float(value) + math.copysign(max(distance, self.scale == "whole"), steps))

    @property
    def _step(self) -> float:
        if self.step or self.scale == "whole" or self.unit == "dB":
            return self.step or 1
        return 2 * math.pow(10, round(math.log10(self.high - self.low)) - 2)

    def _tidy(self, number: float) -> Value:
        number = float(f"{number:.3g}") if self.scale == "log" else round(number, 4)
        return self.check(min(max(number, self.low), self.high))

    def knob(self, value: Value, rate: int) -> float:
        """Convert a value to a kernel's units: a plain factor, cycles per frame, or frames."""
        if self.unit == "dB":
            return math.pow(10, float(value) / 20)
        ratios = {"": (1, 1), "%": (1, 100), "Hz": (1, rate), "ms": (rate, 1000), "s": (rate, 1)}
        multiplier, divisor = ratios[self.unit]
        return float(value) * multiplier / divisor


@dataclass(frozen=True)
class Choice:
    name: str
    options: tuple[str, ...]
    default: str
    help: str
    moves: bool = True

    @property
    def allowed(self) -> str:
        return ", ".join(self.options)

    def check(self, value: object) -> Value:
        # `percussion = 3` is as good as `percussion = "3"`.
        if not isinstance(value, str | int) or str(value) not in self.options:
            raise HintedError(f"{self.name} must be one of {self.allowed}, not {shown(value)}")
        return str(value)

    def parse(self, text: str) -> Value:
        word = text.strip().lower()
        return self.check(next((option for option in self.options if option.lower() == word), word))

    def show(self, value: Value) -> str:
        return str(value)

    def fraction(self, value: Value) -> float:
        return self.options.index(str(value)) / (len(self.options) - 1)

    def at_fraction(self, fraction: float) -> Value:
        return self.options[round(min(max(fraction, 0), 1) * (len(self.options) - 1))]

    def between(self, low: Value, high: Value, share: float) -> Value:
        """Step through the options from `low` to `high`, giving each an equal part of the way."""
        first, last = self.options.index(str(low)), self.options.index(str(high))
        count = abs(last - first) + 1
        return self.options[first + min(int(share * count), count - 1) * (1 if last > first else -1)]

    def nudge(self, value: Value, steps: float) -> Value:
        return self.at_fraction(self.fraction(value) + math.copysign(1, steps) / (len(self.options) - 1))


@dataclass(frozen=True)
class Switch:
    name: str
    default: bool
    help: str

    @property
    def allowed(self) -> str:
        return "off or on, 0 or 1"

    def check(self, value: object) -> Value:
        if not isinstance(value, bool):
            raise HintedError(f"{self.name} must be true or false, not {shown(value)}")
        return value

    def parse(self, text: str) -> Value:
        if (word := text.strip().lower()) not in ("0", "off", "false", "1", "on", "true"):
            raise HintedError(f"{self.name} must be {self.allowed}, not {shown(text)}")
        return word in ("1", "on", "true")

    def show(self, value: Value) -> str:
        return "on" if value else "off"

    def fraction(self, value: Value) -> float:
        return float(value)

    def at_fraction(self, fraction: float) -> Value:
        return fraction >= 0.5

    def between(self, low: Value, high: Value, share: float) -> Value:
        return high if share >= 0.5 else low

    def nudge(self, value: Value, steps: float) -> Value:
        return steps > 0


@dataclass(frozen=True)
class Drawbars:
    """Nine levels from 0 to 8, written as organists write them."""

    name: str
    default: str
    help: str

    @property
    def allowed(self) -> str:
        return "nine digits, 0 to 8"

    def check(self, value: object) -> Value:
        if not isinstance(value, str | int) or not re.fullmatch("[0-8]{9}", str(value)):
            raise HintedError(f"{self.name} must be {self.allowed}, such as {self.default}, not {shown(value)}")
        return str(value)

    def parse(self, text: str) -> Value:
        return self.check("".join(text.split()))

    def show(self, value: Value) -> str:
        return str(value)

    def between(self, low: Value, high: Value, share: float) -> Value:
        pairs = zip(map(int, str(low)), map(int, str(high)), strict=True)
        return "".join(str(math.floor(a + (b - a) * share + 0.5)) for a, b in pairs)

    def bars(self) -> tuple[Number, ...]:
        """Return each drawbar as a parameter of its own, named by its pipe length in feet."""
        lengths = ("16", "5⅓", "8", "4", "2⅔", "2", "1⅗", "1⅓", "1")
        return tuple(
            Number(f"{feet}′", 0, 8, int(digit), "", f"The level of the {feet}-foot drawbar", "whole")
            for feet, digit in zip(lengths, self.default, strict=True)
        )


@dataclass(frozen=True)
class Label:
    """A parameter that holds text, such as a file name. It cannot take a moving value."""

    name: str
    help: str
    default: str = ""
    longest: int = LONGEST_LABEL

    @property
    def allowed(self) -> str:
        return f"up to {self.longest} characters"

    def check(self, value: object) -> Value:
        if not isinstance(value, str) or len(value) > self.longest or not value.isprintable():
            raise HintedError(f"{self.name} must be a text of {self.allowed}, not {shown(value)}")
        return value

    def parse(self, text: str) -> Value:
        return self.check(text.strip())

    def show(self, value: Value) -> str:
        return str(value)

    def between(self, low: Value, high: Value, share: float) -> Value:
        return low


Parameter: TypeAlias = Number | Choice | Switch | Drawbars | Label


def can_move(parameter: Parameter) -> bool:
    return parameter.moves if isinstance(parameter, Number | Choice) else not isinstance(parameter, Label)
