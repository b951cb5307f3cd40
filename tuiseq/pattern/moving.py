"""A pattern or a wave in place of a parameter's value."""

import math
import re
from bisect import bisect_right
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol, TypeAlias

from tuiseq.pattern.chance import roll
from tuiseq.pattern.measures import Together, common_period
from tuiseq.pattern.reader import Pattern
from tuiseq.pattern.tree import hits_between

Value: TypeAlias = float | str

# For each periodic wave, its level from 0 (low) to 1 (high) at a phase from 0 to 1.
CYCLES: dict[str, Callable[[float], float]] = {
    "sine": lambda phase: 0.5 - 0.5 * math.cos(2 * math.pi * phase),
    "triangle": lambda phase: 1 - abs(2 * phase - 1),
    "saw": lambda phase: phase,
    "square": lambda phase: float(phase >= 0.5),
}
# For each wave, the arguments in its brackets, and its help text.
WAVES = {
    "sine": ("low high bars", "Smoothly up and down"),
    "triangle": ("low high bars", "Straight up and down"),
    "saw": ("low high bars", "Up, and again from low"),
    "square": ("low high bars", "Low for half of the time, then high"),
    "drift": ("low high bars", "Smoothly, to a new value by chance"),
    "random": ("low high", "By chance, at each note"),
    "ramp": ("from to bars", "Once, and then it stays"),
}
LONGEST_REST = 64  # bars
_MOST_LOOKED_BACK = 8192  # steps
_JUMPS = {"saw": 1, "square": 2}  # how often each of these waves leaps in a cycle
_HAIR = 1e-9  # keeps a jump on its own side of a time that has no exact float
_KEPT_BARS = 8


class Scale(Protocol):
    """What a moving value needs of its parameter."""

    @property
    def default(self) -> Value: ...

    def between(self, low: Value, high: Value, share: float) -> Value: ...


@dataclass(frozen=True)
class Wave:
    kind: str
    low: Value
    high: Value
    bars: Fraction


@dataclass(frozen=True)
class Stepped:
    pattern: Pattern
    values: dict[str, Value]  # by word
    most_in_a_bar: int

    @property
    def longest_rest(self) -> int:
        """The most bars for which a rest keeps the value before it. This bounds the search back for that value."""
        return min(LONGEST_REST, _MOST_LOOKED_BACK // self.most_in_a_bar)


class Moving(str):
    """A pattern or a wave as a value. It is a string of its own text, so it is compared and stored like any other."""

    shape: Wave | Stepped
    scale: Scale
    first: Value  # the value to use where no time is known
    bounds: list[Value]  # its extremes and, for a pattern, the default, which plays during a long rest
    root: str  # the text that it was shifted from
    seed: int | None = None  # its own, if it must have the same chance wherever it plays

    @classmethod
    def of(cls, text: str, shape: Wave | Stepped, scale: Scale, root: str = "") -> "Moving":
        moving = cls(text)
        moving.shape, moving.scale, moving.root = shape, scale, root or text
        moving.bounds = list(dict.fromkeys([*moving.extremes, *[scale.default] * isinstance(shape, Stepped)]))
        moving.first = moving.bounds[0]
        return moving

    def seeded(self, seed: int) -> "Moving":
        moving = Moving.of(self, self.shape, self.scale, self.root)
        moving.seed = seed
        return moving

    def __reduce__(self) -> tuple[object, ...]:
        # The audio process is sent finished values, so it needs neither the shape nor the scale.
        return Moving, (str(self),), {"first": self.first, "bounds": self.bounds, "seed": self.seed}

    @property
    def kind(self) -> str:
        return self.shape.kind if isinstance(self.shape, Wave) else "pattern"

    @property
    def extremes(self) -> list[Value]:
        """The values of a pattern's words, or the two ends of a wave."""
        return [self.shape.low, self.shape.high] if isinstance(self.shape, Wave) else list(self.shape.values.values())

    def period(self, together: Together = common_period) -> Fraction:
        """The bars until the value repeats, chance aside, or until it has come to rest."""
        return self.shape.bars if isinstance(self.shape, Wave) else self.shape.pattern.period(together)


def extremes_of(value: Value) -> list[Value]:
    """Returns the values that bound a setting."""
    return value.bounds if isinstance(value, Moving) else [value]


def moving_among(values: Mapping[str, Value]) -> dict[str, Moving]:
    return {name: value for name, value in values.items() if isinstance(value, Moving)}


def looks_like_wave(text: str) -> bool:
    return bool(re.match(rf"(?i)\s*(?:{'|'.join(WAVES)})\b", text))


class Mover:
    """A moving value as it plays. Times are a bar and a share of that bar, so they stay exact after hours."""

    def __init__(self, moving: Moving, seed: int, start: Fraction = Fraction(0)) -> None:
        """`start` is the bar on which a ramp begins."""
        self.moving, self._seed, self._start = moving, seed if moving.seed is None else moving.seed, start
        self._bars: dict[int, tuple[list[float], list[Value]]] = {}

    def at(self, bar: int, within: float) -> Value:
        shape = self.moving.shape
        if isinstance(shape, Wave):
            return self.moving.scale.between(shape.low, shape.high, self._share(shape, bar, within))
        times, values = self._steps_in(shape, bar)
        return values[bisect_right(times, within + _HAIR) - 1]

    def jumps(self, bar: int) -> list[float]:
        """The shares of a bar at which the value may leap. For `random`, the caller chooses them."""
        shape = self.moving.shape
        if isinstance(shape, Stepped):
            return self._steps_in(shape, bar)[0]
        if shape.kind not in _JUMPS:
            return []
        every = shape.bars / _JUMPS[shape.kind]
        return [float(n * every - bar) for n in range(math.ceil(bar / every), math.ceil((bar + 1) / every))]

    def _share(self, wave: Wave, bar: int, within: float) -> float:
        above, below = wave.bars.as_integer_ratio()
        if wave.kind == "random":
            return roll(self._seed, 0, (bar << 20) + round(within * (1 << 20)), 1 << 20)
        if wave.kind == "ramp":
            return min(max((bar - float(self._start) + within) * below / above, 0), 1)
        cycle, left = divmod(bar * below, above)
        more, phase = divmod((left + within * below) / above + _HAIR, 1)
        if wave.kind == "drift":
            here, there = (roll(self._seed, 0, cycle + int(more) + n, 1) for n in (0, 1))
            return here + (there - here) * CYCLES["sine"](phase / 2)
        return CYCLES[wave.kind](round(phase, 8))

    def _steps_in(self, shape: Stepped, bar: int) -> tuple[list[float], list[Value]]:
        """Returns the times and the values of a bar's steps. The first step is always at the top of the bar."""
        if (known := self._bars.get(bar)) is None:
            steps = self._changes(shape, bar)
            if not steps or steps[0][0]:
                bars_before = reversed(range(max(bar - shape.longest_rest, 0), bar))
                earlier = (self._changes(shape, before) for before in bars_before)
                steps.insert(0, (0, next((found[-1][1] for found in earlier if found), self.moving.scale.default)))
            known = [time for time, _ in steps], [value for _, value in steps]
            self._bars = {bar: known, **(self._bars if len(self._bars) < _KEPT_BARS else {})}
        return known

    def _changes(self, shape: Stepped, bar: int) -> list[tuple[float, Value]]:
        hits = hits_between(shape.pattern.top, bar, bar + 1, self._seed)
        found = [((h.first - bar * h.ticks_per_bar) / h.ticks_per_bar, shape.values[h.word.text]) for h in hits]
        return sorted(found, key=lambda step: step[0])


def as_setting(name: str, value: Value) -> str:
    """Writes `name=value` for the command line. A text with commas or brackets is put in quotes."""
    is_text = isinstance(value, str) and not isinstance(value, Moving) and not set(value).isdisjoint(",()[]<>{}")
    return f'{name}="{value}"' if is_text else f"{name}={value}"
