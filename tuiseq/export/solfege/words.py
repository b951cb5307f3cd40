"""Spells the events of one voice, with as few commands and signs as possible."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cache

from tuiseq.export.solfege.bars import BarEvent, ChordNote, SolfegeBar
from tuiseq.export.solfege.dynamics import ACCENT, USUAL
from tuiseq.export.solfege.rhythm import as_written, length_text
from tuiseq.export.solfege.voices import Ruler
from tuiseq.export.staff.spelling import pitched_head
from tuiseq.score import Key
from tuiseq.theory.drums import names_of_drum

_NAMES = ("do", "re", "mi", "fa", "sol", "la", "si")
_ACCIDENTALS = {-2: "bb", -1: "b", 0: "n", 1: "#", 2: "##"}
_MIDDLE = 4  # the octave of `do`


class BarWriter:
    """Writes bars one after another, and tracks the octave and the dynamic that the text has set so far."""

    def __init__(self, key: Key | None, ruler: Ruler, unit: Fraction) -> None:
        """`key` is None for drums."""
        self._key, self._ruler, self._unit = key, ruler, unit
        self._octaves, self._dynamic = 0, USUAL

    def opening(self, bars: Iterable[SolfegeBar]) -> list[str]:
        """The commands that set the octave in which the voice can stay longest."""
        fits = set(range(-_MIDDLE - 3, _MIDDLE + 3))
        for member in (member for bar in bars for event in bar for member in event.members):
            if not (both := fits & self._octaves_for(member)):
                break
            fits = both
        return self._move_to(min(fits, key=abs))

    def bar(self, bar: SolfegeBar) -> str:
        """The text of a bar. Where beats hold several events, two spaces separate the beats."""
        text, beat, events = "", self._ruler.beat, as_written(bar, self._ruler, self._unit)
        for before, event in zip((None, *events), events, strict=False):
            is_shown = before and event.place % beat == 0 and min(before.length, event.length) < beat
            text += " " * (bool(before) + bool(is_shown)) + " ".join(self._event(event))
        return text

    def _event(self, event: BarEvent) -> Iterator[str]:
        members = event.members
        if members and self._octaves >= max(self._octaves_for(members[-1])) - 1 > max(self._octaves_for(members[0])):
            members = members[::-1]  # too wide for two octaves, and the text is at its top
        if members:
            shared = set.intersection(*map(self._octaves_for, members)) or self._octaves_for(members[0])
            yield from self._move_to(min(shared, key=lambda octaves: abs(octaves - self._octaves)))
        if event.dynamic not in ("", ACCENT, self._dynamic):
            self._dynamic = event.dynamic
            yield event.dynamic
        if event.triplet == 1:
            yield "(3"
        length = self._length(event.length, event)
        if any(member.short for member in members):
            notes = (self._note(one, self._length(one.short or event.length, event)) for one in members)
            sound = f"[{' '.join(word for words in notes for word in words)}]"
        elif len(members) > 1:
            sound = f"[{' '.join(word for member in members for word in self._note(member, ''))}]{length}"
        else:
            sound = self._note(members[0], length)[0] if members else f"rest{length}"
        yield ACCENT * (event.dynamic == ACCENT) + sound + " -" * event.tied

    def _length(self, ticks: int, event: BarEvent) -> str:
        return length_text(ticks, self._ruler.quarter, self._unit, bool(event.triplet))

    def _note(self, member: ChordNote, length: str) -> list[str]:
        if self._key is None:
            name = names_of_drum(member.pitch)[0]
            return [name + "x" * (bool(length) and name[-1].isdigit()) + length]
        name, octave = _spelled(member.pitch, member.degree, self._key)
        commands = self._move_to(min(max(self._octaves, octave - 1), octave))
        return [*commands, (name.capitalize() if octave > self._octaves else name) + length]

    def _octaves_for(self, member: ChordNote) -> set[int]:
        """The two octave settings in which a note can be written: in small letters, or with a capital."""
        if self._key is None:
            return {0}
        octave = _spelled(member.pitch, member.degree, self._key)[1]
        return {octave - 1, octave}

    def _move_to(self, octaves: int) -> list[str]:
        leap, self._octaves = octaves - self._octaves, octaves
        return ["octaveUp"] * leap + ["octaveDown"] * -leap


@cache
def _spelled(pitch: int, degree: int | None, key: Key) -> tuple[str, int]:
    """A pitch's name, and its octave counted from the middle one."""
    head = pitched_head(pitch, degree, key)
    accidental = _ACCIDENTALS[head.alter] * (head.alter != key.sharpening(head.degree))
    return _NAMES[head.degree] + accidental, head.octave - _MIDDLE
