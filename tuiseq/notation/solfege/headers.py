"""The headers, such as `Speed:` and `Key:`, which hold for a whole file."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from tuiseq.notation.problem import Problem, as_problem
from tuiseq.notation.solfege.layout import FIELDS, NAMES, without_remark
from tuiseq.pattern.chance import SEEDS
from tuiseq.score import Key
from tuiseq.theory.key_names import read_key
from tuiseq.wording import folded, in_brief, nearest, quote

HELP = {
    "title": "What the piece is called",
    "composer": "Who wrote it",
    "meter": "The metre: 3/4, 6/8 or C",
    "unit": "The length of a plain note: 1/8 is an eighth",
    "bpm": "Quarter notes a minute. A set's tempo wins over it",
    "key": "A tonic and a scale: Am, Bb or D dorian",
    "staves": "Voices that share a staff in sheet music: (1 2) (3)",
    "instrument": "Starts a voice, which is a track",
    "effect": "Adds an effect to the voice above. Lines under it set its parameters",
    "seed": "Chooses how chance falls in patterns and waves: any whole number",
}
_RATIO = r"([1-9][0-9]{0,2})(?:/([1-9][0-9]{0,2}))?"


@dataclass(frozen=True)
class Headers:
    title: str = ""
    composer: str = ""
    meter: tuple[int, int] = (4, 4)
    unit: Fraction = Fraction(1)  # beats
    bpm: Fraction = Fraction(120)
    key: Key = Key()
    staves: tuple[tuple[int, ...], ...] = ()
    seed: int = 0
    portuguese: bool = False  # the language of the hints


def unknown_line(name: str, parameters: list[str], effect: str | None, portuguese: bool) -> Problem:
    """The error for a line with an unknown name. It could have set `parameters`, and may be meant for `effect`."""
    own = {field: names[not portuguese] for field, names in NAMES.items()}
    offers = {word: own[field] for word, field in FIELDS.items()} | {one: one for one in parameters}
    hint = f"did you mean '{offers[meant]}'?" if (meant := nearest(folded(name), offers)) else ""
    hint = f"it needs an effect above it, such as  {own['effect']}: {effect}" if effect else hint
    if not name.islower():
        return Problem(f"there is no header {quote(name)}", hint or f"the headers are {', '.join(own.values())}")
    hint = hint or f"a line sets the Instrument or Effect above it; here: {in_brief(dict.fromkeys(parameters))}"
    return Problem(f"there is no header or parameter {quote(name)}", hint)


def read_value(field: str, value: str, portuguese: bool) -> Any:
    if field == "meter" and (speed := re.fullmatch("[0-9]{1,4}(?:bpm)?", _squeezed(without_remark(value)))):
        hint = f"this header is the metre; did you mean '{NAMES['bpm'][not portuguese]}: {speed[0]}'?"
        raise Problem(f"{quote(speed[0])} is not a metre", hint)
    with as_problem():
        return _READERS[field](without_remark(value)) if field in _READERS else value.strip()


def _squeezed(value: str) -> str:
    return "".join(folded(value).split())


def _meter(value: str) -> tuple[int, int]:
    plain = _squeezed(value)
    match = re.fullmatch(_RATIO, {"c": "4/4", "c|": "2/2"}.get(plain, plain))
    if not match or match[2] not in ("1", "2", "4", "8", "16", "32", "64"):
        raise Problem(f"{quote(value)} is not a metre", "a metre looks like 3/4, 6/8 or C")
    return int(match[1]), int(match[2])


def _unit(value: str) -> Fraction:
    if not (match := re.fullmatch(_RATIO, _squeezed(value))):
        raise Problem(f"{quote(value)} is not a note length", "1/4 is a quarter note, 1/8 an eighth")
    return Fraction(4 * int(match[1]), int(match[2] or 1))


def _bpm(value: str) -> Fraction:
    match = re.fullmatch(r"(?:([0-9/]+)=)?([0-9]{1,6}(?:[.,][0-9]{1,6})?)(?:bpm)?", _squeezed(value))
    if not match or not (count := Fraction(match[2].replace(",", "."))):
        raise Problem(f"{quote(value)} is not a speed above 0", "1/4=90, or just 90, is 90 quarter notes a minute")
    return count * _unit(match[1] or "1/4")


def _seed(value: str) -> int:
    if not re.fullmatch("[0-9]{1,20}", value) or int(value) not in SEEDS:
        raise Problem(f"{quote(value)} is not a seed", f"a seed is a whole number from 0 to {SEEDS[-1]}")
    return int(value)


def _staves(value: str) -> tuple[tuple[int, ...], ...]:
    groups = re.findall(r"\([0-9\s,]*\)|[0-9]+|[^\s,]", value)
    numbers = [re.findall("[0-9]+", group) for group in groups]
    if not all(group and all(len(number) < 4 and int(number) for number in group) for group in numbers):
        raise Problem(f"{quote(value)} does not group voices", "(1 2) (3) puts the first two voices on one staff")
    staves = tuple(tuple(int(number) - 1 for number in group) for group in numbers)
    if len({voice for staff in staves for voice in staff}) < sum(map(len, staves)):
        raise Problem("a voice can be on one staff only")
    return staves


_READERS: dict[str, Callable[[str], Any]] = {
    "meter": _meter,
    "unit": _unit,
    "bpm": _bpm,
    "key": read_key,
    "seed": _seed,
    "staves": _staves,
}
