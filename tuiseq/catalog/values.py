"""Reads any parameter's value, whether it stands still or moves."""

import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import lru_cache

from tuiseq.catalog.parameters import FRACTION, Choice, Number, Parameter, Value, can_move
from tuiseq.pattern.measures import most_hits
from tuiseq.pattern.moving import WAVES, Moving, Stepped, Wave, looks_like_wave
from tuiseq.pattern.reader import QUOTES, read_pattern
from tuiseq.wording import HintedError, Place, shown, unknown

SHORTEST_WAVE, LONGEST_WAVE = Fraction(1, 32), 4096  # bars
_ONE_VALUE = re.compile(r"[\w%+−./-]*(?:(?<=\d) [A-Za-z%]+)?")
_FRACTION_AS_A_STEP = re.compile(r"(?<![^\s\[<{|])-?[0-9]{1,9}/[1-9][0-9]{0,8}(?![\w.])")
_MOST_FRACTIONS = 1000
_OTHER_NAMES = {"perlin": "drift", "rand": "random", "tri": "triangle"}
_CALL = re.compile(r"([^\W\d_]{3,})\s*\((?!\s*[xX.]+\s*\))")


def check_value(parameter: Parameter, value: object) -> Value:
    """Check a value from a saved set or a preset, where a string may be a pattern or a wave."""
    if isinstance(value, Moving):
        return value
    return read_value(parameter, value) if isinstance(value, str) and can_move(parameter) else parameter.check(value)


def read_value(parameter: Parameter, text: str) -> Value:
    """Read a value that was typed in a score, in an option or on the screen. A pattern may stand in quotes."""
    start, end = len(text) - len(text.lstrip()), len(text.rstrip())
    if start < end and text[start] in QUOTES:
        if end - start < 2 or text[end - 1] not in QUOTES:
            raise HintedError("this pattern is never closed", 'end it with "', (start, start + 1))
        start, end = start + 1, end - 1
    try:
        return _read(parameter, text[start:end])
    except HintedError as error:
        raise error.moved(start) from error


@lru_cache(1024)
def _read(parameter: Parameter, text: str) -> Value:
    try:
        return parameter.parse(text)
    except HintedError:
        if not can_move(parameter) or (_ONE_VALUE.fullmatch(text.strip()) and not looks_like_wave(text)):
            raise
    shape = _shape(parameter, text)
    tidy = " ".join(text.split())
    return Moving.of(tidy, shape if tidy == text else _shape(parameter, tidy), parameter)


def _shape(parameter: Parameter, text: str) -> Wave | Stepped:
    call = _CALL.match(text.lstrip())
    # `saw square` is a pattern where those are choices, and `saw(saw square 4)` is a wave.
    is_call = bool(call and (call[1].lower() in WAVES or call[1].lower() not in _options(parameter)))
    if is_call or (looks_like_wave(text) and text.split()[0].lower() not in _options(parameter)):
        return _wave(parameter, text)
    pattern = read_pattern(text, literals_of(parameter, text))
    if pattern.layered:
        raise HintedError(f"{parameter.name} has one value at a time", "spaces part the steps", pattern.layered)
    most = most_hits(pattern.top)
    return Stepped(pattern, {word.text: _plain(parameter, word.text, word.place) for word in pattern.words}, most)


def literals_of(parameter: Parameter, text: str) -> tuple[str, ...]:
    """The values that are one word in a pattern for this parameter, although they hold signs."""
    takes_decimals = isinstance(parameter, Number) and parameter.scale != "whole"
    words = {*_options(parameter), *(_FRACTION_AS_A_STEP.findall(text)[:_MOST_FRACTIONS] if takes_decimals else ())}
    return tuple(sorted((word for word in words if not word.isalnum()), key=lambda word: (-len(word), word)))


def _options(parameter: Parameter) -> tuple[str, ...]:
    if isinstance(parameter, Number):
        return parameter.names
    return parameter.options if isinstance(parameter, Choice) else ()


def _plain(parameter: Parameter, word: str, place: Place) -> Value:
    try:
        return parameter.parse(word)
    except HintedError as error:
        raise error.at(place) from error


def _wave(parameter: Parameter, text: str) -> Wave:
    name, *words = re.finditer(r"[^\s,()]+", text)
    if (kind := name[0].lower()) not in WAVES:
        raise unknown("wave", name[0], WAVES, _OTHER_NAMES.get(kind)).at(name.span())
    usage = WAVES[kind][0]
    if not re.fullmatch(r"\s*\([^()]*\)\s*", text[name.end() :]) or len(words) != len(usage.split()):
        raise HintedError("this wave has the wrong form", f"write: {kind}({usage})", (name.start(), len(text)))
    low, high = (_plain(parameter, word[0], word.span()) for word in words[:2])
    if kind == "random":
        return Wave(kind, low, high, Fraction(1))
    if not FRACTION.fullmatch(words[2][0]) or not SHORTEST_WAVE <= (bars := Fraction(words[2][0])) <= LONGEST_WAVE:
        problem = f"a wave lasts from {SHORTEST_WAVE} to {LONGEST_WAVE} bars, not {shown(words[2][0])}"
        raise HintedError(problem, place=words[2].span())
    return Wave(kind, low, high, bars.limit_denominator(10**6))


def as_typed(value: Value) -> str:
    """Return the text that `read_value` would read as this value."""
    return ("on" if value else "off") if isinstance(value, bool) else str(value)


def wave_of(parameter: Parameter, kind: str, low: Value, high: Value, bars: Fraction | int) -> Value:
    length = "" if kind == "random" else f" {bars}"
    return read_value(parameter, f"{kind}({as_typed(low)} {as_typed(high)}{length})")


def shifted(parameter: Parameter, moving: Moving, shift: Callable[[Value], Value]) -> Value:
    """Apply `shift` to every value in a pattern or a wave, and keep its timing."""
    shape, text = moving.shape, str(moving)
    if isinstance(shape, Wave):
        moved = wave_of(parameter, shape.kind, shift(shape.low), shift(shape.high), shape.bars)
    else:
        whole = isinstance(parameter, Number) and bool(re.search(r"\d\s*\.\.", text))
        # The numbers inside a range are not written, and follow its ends.
        for word in reversed([word for word in shape.pattern.words if text[slice(*word.place)] != ".."]):
            value = shift(shape.values[word.text])
            value = round(float(value)) if whole else value
            text = text[: word.place[0]] + as_typed(value) + text[word.place[1] :]
        moved = read_value(parameter, text)
    if not isinstance(moved, Moving):
        return moved
    moved = Moving.of(moved, moved.shape, parameter, moving.root)
    return moved if moving.seed is None else moved.seeded(moving.seed)


def standing(values: Mapping[str, Value], now: Mapping[str, Value] | None = None) -> Mapping[str, Value]:
    """Replace each moving value with a plain one: its value in `now`, or else the value that it starts from."""
    moving = {name: (now or {}).get(name, value.first) for name, value in values.items() if isinstance(value, Moving)}
    return {**values, **moving} if moving else values
