"""Spells the events of one voice, with as few commands and signs as possible."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import count

from tuiseq.export.solfege.bars import BarEvent, ChordNote
from tuiseq.export.solfege.dynamics import ACCENT, USUAL
from tuiseq.export.solfege.lines import WrittenBar
from tuiseq.export.solfege.octaves import octave_settings
from tuiseq.export.solfege.rhythm import beat_of, length_text
from tuiseq.export.solfege.signs import Signs, key_text
from tuiseq.export.solfege.spans import Spans
from tuiseq.export.solfege.voices import Ruler
from tuiseq.export.staff.spelling import pitched_head
from tuiseq.score import Key
from tuiseq.score.notes import in_range
from tuiseq.theory.drums import names_of_drum

_NAMES = ("do", "re", "mi", "fa", "sol", "la", "si")
_ACCIDENTALS = {-2: "bb", -1: "b", 0: "n", 1: "#", 2: "##"}
_MIDDLE = 4  # the octave of `do`


class BarWriter:
    """Writes a voice's bars one after another, and tracks the signs, the dynamic and the octave."""

    def __init__(
        self,
        bars: Sequence[tuple[WrittenBar, list[BarEvent]]],
        headers: Signs,
        drums: bool,
        ruler: Ruler,
        unit: Fraction,
    ) -> None:
        self._drums, self._ruler, self._unit = drums, ruler, unit
        self._signs, self._dynamic, self._octaves = headers, "", 0
        self._after: dict[int, tuple[Signs, str]] = {}  # the signs and the dynamic at the end of each bar
        events, barriers = list[BarEvent](), set[int]()
        for bar, own in bars:
            barriers |= {len(events)} if any(sign != "|:" for sign in bar.before) else set()
            events += own
            barriers |= {len(events)} if bar.after else set()
        self._spans, self._numbers = Spans(events, barriers), count()
        chords = zip(events, _octaves(events, headers.key), strict=True)
        self._settings = octave_settings([(() if drums else own, not event.place) for event, own in chords])

    def opening(self) -> list[str]:
        """The commands that set the first octave."""
        return self._move_to(self._settings[0])

    def bar(self, bar: WrittenBar, events: Sequence[BarEvent]) -> str:
        """The text of the next bar. Where beats hold several events, two spaces separate the beats."""
        if bar.follows is not None:
            self._signs, self._dynamic = self._after[bar.follows]
        text = ""
        beat = beat_of(events, self._ruler)
        for before, event in zip((None, *events), events, strict=False):
            is_shown = before and event.place % beat == 0 and min(before.length, event.length) < beat
            text += " " * (bool(before) + bool(is_shown)) + " ".join(self._event(event, next(self._numbers)))
        self._after[bar.index] = self._signs, self._dynamic
        return text

    def _event(self, event: BarEvent, number: int) -> Iterator[str]:
        spans, marks = self._spans, event.marks
        if event.signs:
            yield from self._changes(event.signs)
        if event.members:
            yield from self._move_to(self._settings[number])
        if event.dynamic is not None and event.dynamic != ACCENT:
            yield from self._new_dynamic(event.dynamic.removesuffix(ACCENT), marks.states_dynamic)
        yield from (words[number] for words in (spans.closes_hairpin, spans.opens_hairpin) if number in words)
        yield from ["(3"] * (event.triplet == 1) + ["fermata"] * marks.fermata
        before = "(" * (number in spans.opens_slur) + self._graces(event)
        before += ACCENT * (event.dynamic or "").endswith(ACCENT) + "." * marks.staccato
        yield before + self._sound(event) + ")" * (number in spans.closes_slur) + " -" * event.tied

    def _changes(self, signs: Signs) -> Iterator[str]:
        before, self._signs = self._signs, signs
        if signs.meter != before.meter or signs.restates_meter:
            yield "[Meter: {}/{}]".format(*signs.meter)
        if signs.key != before.key:
            yield f"[Key: {key_text(signs.key)}]"
        yield from signs.directions

    def _new_dynamic(self, dynamic: str, is_stated: bool) -> Iterator[str]:
        if is_stated or (dynamic != self._dynamic and (dynamic or self._dynamic != USUAL)):
            self._dynamic = dynamic or USUAL
            yield self._dynamic

    def _sound(self, event: BarEvent) -> str:
        members, length = event.members, self._length(event.length, event)
        if any(member.short for member in members):
            notes = (self._note(one, self._length(one.short or event.length, event)) for one in members)
            return f"[{' '.join(notes)}]"
        if len(members) > 1:
            return f"[{' '.join(self._note(member, '') for member in members)}]{length}"
        return self._note(members[0], length) if members else f"rest{length}"

    def _graces(self, event: BarEvent) -> str:
        names = [self._note(one, "") for one in _graces_of(event, self._signs.key)]
        return f"{{{'/' * event.marks.slashed}{' '.join(names)}}}" if names else ""

    def _length(self, ticks: int, event: BarEvent) -> str:
        return length_text(ticks, self._ruler.quarter, self._unit, bool(event.triplet))

    def _note(self, member: ChordNote, length: str) -> str:
        if self._drums:
            name = names_of_drum(member.pitch)[0]
            return name + "x" * (bool(length) and name[-1].isdigit()) + length
        name, octave = _spelled(member.pitch, member.degree, self._signs.key)
        above = octave - self._octaves
        return (name.capitalize() + "'" * (above - 1) if above > 0 else name + "_" * -above) + length

    def _move_to(self, octaves: int) -> list[str]:
        leap, self._octaves = octaves - self._octaves, octaves
        return ["octaveUp"] * leap + ["octaveDown"] * -leap


def _octaves(events: Sequence[BarEvent], key: Key) -> Iterator[tuple[int, ...]]:
    for event in events:
        key = event.signs.key if event.signs else key
        yield tuple(_spelled(pitch, degree, key)[1] for pitch, degree, _ in (*event.members, *_graces_of(event, key)))


def _graces_of(event: BarEvent, key: Key) -> Iterator[ChordNote]:
    for semitones, degrees in event.marks.graces:
        pitch, degree, _ = event.members[-1]
        yield ChordNote(in_range(pitch + semitones), (pitched_head(pitch, degree, key).degree + degrees) % 7)


@cache
def _spelled(pitch: int, degree: int | None, key: Key) -> tuple[str, int]:
    """A pitch's name, and its octave counted from the middle one."""
    head = pitched_head(pitch, degree, key)
    accidental = _ACCIDENTALS[head.alter] * (head.alter != key.sharpening(head.degree))
    return _NAMES[head.degree] + accidental, head.octave - _MIDDLE
