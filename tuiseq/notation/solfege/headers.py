"""The headers, such as `Speed:` and `Key:`, which hold for a whole file, or for the set."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from tuiseq.catalog.levels import CHORDS, KEY, TEMPO, USUAL_TEMPO
from tuiseq.catalog.musical import OWN_KEY
from tuiseq.catalog.parameters import Parameter, Value
from tuiseq.catalog.routing import READY_MADE
from tuiseq.catalog.values import standing
from tuiseq.notation.problem import Problem, as_problem
from tuiseq.notation.solfege.layout import FIELDS, FREE_TEXT, NAMES, Line, field_named, without_remark
from tuiseq.notation.solfege.names import Names
from tuiseq.pattern.chance import SEEDS, seed_for
from tuiseq.pattern.moving import Moving
from tuiseq.pattern.reader import QUOTES
from tuiseq.score import Key, Report, Span
from tuiseq.score.model import WHOLE_SET, SetLine
from tuiseq.score.song import MAX_SCENES, check_lengths
from tuiseq.theory.key_names import read_key
from tuiseq.wording import folded, in_brief, nearest, quote

HELP = {
    "title": "What the piece is called",
    "composer": "Who wrote it",
    "meter": "The metre: 3/4, 6/8 or C",
    "unit": "The length of a plain note: 1/8 is an eighth",
    "bpm": "Quarter notes a minute. A set's tempo wins over it. Under a section, that scene's tempo",
    "key": "A tonic and a scale: Am, Bb or D dorian. Under a section, the set's key in that scene",
    "staves": "Voices that share a staff in sheet music: (1 2) (3)",
    "instrument": "Starts a voice, which is a track",
    "bus": "Starts a channel without notes, which  output:  and  send NAME:  feed. One is the master",
    "effect": "Adds an effect to the voice or the bus above. Lines under it set its parameters",
    "seed": "Chooses how chance falls in patterns and waves: any whole number",
    "section": "What follows holds only in the scene of this name. Commas give several",
    "song": "The set's scenes in a row, each with its bars: intro@4 verse@8",
    "lyrics": "The words of the notes above it: Hap-py birth-day. _ holds a syllable, and a second line is verse 2",
    "chords": 'The set\'s chords, which  numbers: chords  follows: "<i VI III VII>"',
}
SET_CONTROLS: dict[str, Parameter] = {"bpm": TEMPO, "key": KEY, "chords": CHORDS}  # by their headers
CHANGING = {"meter": "M", "key": "K", "bpm": "Q", "unit": "L"}  # those that may stand among the notes, and ABC's names
_MOVES = re.compile(rf"[{QUOTES}<]|\w+\s*\(")
_ALSO_CALLED = {"bend": "pitch", "slide": "glide", "portamento": "glide", "clave": "clef"}
_LEAST_LIKELY_SPEED = 10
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


class HeaderReader:
    """Collects a file's headers, wherever they stand. Under a section, some hold for the set in that scene."""

    def __init__(self, names: Names, portuguese: bool, report: Report, sections: Collection[str] = ()) -> None:
        """In a song, the name of one of the file's `sections` wins over a definition."""
        self._names, self._portuguese, self._report, self._sections = names, portuguese, report, sections
        self._values: dict[str, Any] = {}
        self.lines: dict[str, Line] = {}  # the first for each header
        self.set_lines: dict[str, dict[str, SetLine]] = {}

    @property
    def headers(self) -> Headers:
        return Headers(**self._values, portuguese=self._portuguese)

    def add_scenes(self, scenes: Sequence[str]) -> None:
        self.set_lines |= {scene: {} for scene in scenes if scene not in self.set_lines}
        if len(self.set_lines.keys() - {WHOLE_SET}) > MAX_SCENES:
            raise Problem(f"a set has {MAX_SCENES} scenes at most, and each section's name makes one")

    def read(self, line: Line, field: str, scenes: Sequence[str]) -> None:
        """Takes a header that stands under a section with these names, or under none."""
        if field == "song":
            self._for_the_set(line, "song", self._song(line), [WHOLE_SET])
        elif field == "chords" or (field in SET_CONTROLS and scenes):
            self._for_the_set(line, SET_CONTROLS[field].name, self._control(line, field), scenes or [WHOLE_SET])
        elif field in SET_CONTROLS and _MOVES.match(self._names.read(line, str)):
            value = self._control(line, field)
            self._for_the_set(line, SET_CONTROLS[field].name, value, [WHOLE_SET])
            first = standing({field: value})[field] or USUAL_TEMPO
            self._for_the_file(line, field, _READERS[field](str(first)) if first != OWN_KEY else Key())
        else:
            if scenes and field in ("meter", "unit", "seed"):
                self._report.warn(
                    line.name_span, f"{quote(line.name)} holds for the whole file, and not for one section"
                )
            reader = partial(read_value, field, portuguese=self._portuguese)
            self._for_the_file(
                line, field, self._names.read(line, reader) if field in SET_CONTROLS else reader(line.text)
            )

    def _song(self, line: Line) -> str:
        """The song's text. Only its lengths can be checked here, since any file of the set may have its scenes."""
        song = self._names.read(
            line,
            lambda text: " ".join(text.strip(QUOTES).split()),
            lambda word: word != line.value or word in self._sections,
        )
        with as_problem(line.value_span):
            check_lengths(song)
        return song

    def _control(self, line: Line, field: str) -> Value:
        """The set's tempo, key or chords. One that stands still may be written in any way that the header allows."""
        parameter = SET_CONTROLS[field]
        if field == "chords" or _MOVES.match(self._names.read(line, str)):
            value = self._names.value(line, parameter)
            return value.seeded(seed_for(self._names.seed, field)) if isinstance(value, Moving) else value
        plain = self._names.read(line, partial(read_value, field, portuguese=self._portuguese))
        with as_problem():
            return parameter.check(plain.name if field == "key" else round(float(plain), 6))

    def _for_the_set(self, line: Line, name: str, value: Value, scenes: Sequence[str]) -> None:
        for scene in scenes:
            if self.set_lines.setdefault(scene, {}).setdefault(name, SetLine(value, line.value_span)).value != value:
                where = f" in {quote(scene)}" * bool(scene)
                raise Problem(f"{quote(line.name)} already has another value{where}", "it holds for the whole set")

    def _for_the_file(self, line: Line, field: str, value: Any) -> None:
        first, span = self.lines.setdefault(field, line), line.value_span
        if line.name == "speed" and value < _LEAST_LIKELY_SPEED:
            self._report.warn(span, "this is the tempo, in beats a minute", 'to speed a pattern up, write "[bd sd]*2"')
        if self._values.setdefault(field, value) == value:
            return
        if field not in FREE_TEXT:
            hint = "a header holds for the whole file" + ", unless it stands under a section" * (field in SET_CONTROLS)
            hint += f". To change it among the notes, write [{line.name}: {line.value[:30]}]" * (field in CHANGING)
            raise Problem(f"{quote(first.name)} already has another value", hint)
        self._report.warn(span, f"{quote(line.name)} is given twice, and the first holds")


def unknown_line(line: Line, parameters: list[str], effect: str | None, portuguese: bool) -> Problem:
    """The error for a line with an unknown name. It could have set `parameters`, and may be meant for `effect`."""
    name, own = line.name, {field: names[not portuguese] for field, names in NAMES.items()}
    offers = {word: own[field] for word, field in FIELDS.items()} | {one: one for one in parameters}
    offers |= dict.fromkeys(("verse", "words", "verso", "estrofe"), own["lyrics"])
    offers |= {other: one for other, one in _ALSO_CALLED.items() if one in parameters}
    hint = f"did you mean '{offers[meant]}'?" if (meant := nearest(folded(name), offers)) else ""
    hint = f"it needs an effect above it, such as  {own['effect']}: {effect}" if effect else hint
    hint = f"did you mean 'send {name}'? Or {hint}" if name in READY_MADE else hint
    if not name.islower():
        return Problem(f"there is no header {quote(name)}", hint or f"the headers are {', '.join(own.values())}")
    as_name = f"if it is a name, write  {name} = {line.value[:40]}; or else " * line.value.startswith(tuple(QUOTES))
    known = in_brief(dict.fromkeys(parameters))
    hint = hint or f"{as_name}a line sets the Instrument or Effect above it; here: {known}"
    return Problem(f"there is no header or parameter {quote(name)}", hint)


def read_change(written: re.Match[str], span: Span, names: Names, portuguese: bool) -> tuple[str, Any]:
    """The header and the value of a change among the notes, such as `[Meter: 3/4]`."""
    if not (field := changing_field(name := written["name"])):
        own = ", ".join(f"[{NAMES[one][not portuguese]}: ...]" for one in CHANGING)
        hint = f"give it a line of its own, without brackets. Here go only {own}" if field_named(name) else f"try {own}"
        raise Problem(f"{quote(name)} cannot change among the notes", hint)
    if not written["end"]:
        raise Problem("this change is never closed", "end it with ]")
    line = Line(name, written["text"], span.start, span, span.start + written.start("text"))
    return field, names.read(line, partial(read_value, field, portuguese=portuguese))


def changing_field(name: str) -> str | None:
    """The header that a name in a change among the notes stands for, if any."""
    return next((field for field, letter in CHANGING.items() if name == letter or field_named(name) == field), None)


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
    match = re.fullmatch(
        r"(?:([0-9/]+)=)?([0-9]{1,6}(?:[.,][0-9]{1,6})?|[0-9]{3,6}/[1-9][0-9]?)(?:bpm)?", _squeezed(value)
    )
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
