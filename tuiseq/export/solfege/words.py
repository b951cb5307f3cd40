"""Spells the steps of one voice, with as few commands and signs as will do."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cache

from tuiseq.export.piece import Tone
from tuiseq.export.solfege.bars import Bar, Member, Step
from tuiseq.export.solfege.dynamics import ACCENT, USUAL
from tuiseq.export.solfege.rhythm import as_written, length_text
from tuiseq.export.solfege.voices import Ruler
from tuiseq.export.staff.spelling import pitched_head
from tuiseq.score import Key
from tuiseq.theory.drums import names_of_drum

_NAMES = ("do", "re", "mi", "fa", "sol", "la", "si")
_ACCIDENTALS = {-2: "bb", -1: "b", 0: "n", 1: "#", 2: "##"}
_MIDDLE = 4  # the octave of `do`


class Speller:
    """It keeps the octave and the dynamic that the text has set so far."""

    def __init__(self, key: Key | None, ruler: Ruler, unit: Fraction) -> None:
        """Drums have no key."""
        self._key, self._ruler, self._unit = key, ruler, unit
        self._octaves, self._dynamic = 0, USUAL

    def opening(self, bars: Iterable[Bar]) -> list[str]:
        """The commands for the octave that lasts longest."""
        fits = set(range(-_MIDDLE - 3, _MIDDLE + 3))
        for member in (member for bar in bars for step in bar for member in step.members):
            if not (both := fits & self._octaves_for(member)):
                break
            fits = both
        return self._move_to(min(fits, key=abs))

    def bar(self, bar: Bar) -> str:
        """Two spaces show a beat, where beats hold several steps."""
        text, beat, steps = "", self._ruler.beat, as_written(bar, self._ruler, self._unit)
        for before, step in zip((None, *steps), steps, strict=False):
            is_shown = before and step.place % beat == 0 and min(before.length, step.length) < beat
            text += " " * (bool(before) + bool(is_shown)) + " ".join(self._step(step))
        return text

    def _step(self, step: Step) -> Iterator[str]:
        members = step.members
        if members and self._octaves >= max(self._octaves_for(members[-1])) - 1 > max(self._octaves_for(members[0])):
            members = members[::-1]  # too wide for two octaves, and the text is at its top
        if members:
            shared = set.intersection(*map(self._octaves_for, members)) or self._octaves_for(members[0])
            yield from self._move_to(min(shared, key=lambda octaves: abs(octaves - self._octaves)))
        if step.dynamic not in ("", ACCENT, self._dynamic):
            self._dynamic = step.dynamic
            yield step.dynamic
        if step.triplet == 1:
            yield "(3"
        length = self._length(step.length, step)
        if any(member.short for member in members):
            words = [word for one in members for word in self._note(one, self._length(one.short or step.length, step))]
            sound = f"[{' '.join(words)}]"
        elif len(members) > 1:
            sound = f"[{' '.join(word for member in members for word in self._note(member, ''))}]{length}"
        else:
            sound = self._note(members[0], length)[0] if members else f"rest{length}"
        yield ACCENT * (step.dynamic == ACCENT) + sound + " -" * step.tied

    def _length(self, ticks: int, step: Step) -> str:
        return length_text(ticks, self._ruler.quarter, self._unit, bool(step.triplet))

    def _note(self, member: Member, length: str) -> list[str]:
        if self._key is None:
            name = names_of_drum(member.pitch)[0]
            return [name + "x" * (bool(length) and name[-1].isdigit()) + length]
        name, octave = _spelled(member.pitch, member.degree, self._key)
        commands = self._move_to(min(max(self._octaves, octave - 1), octave))
        return [*commands, (name.capitalize() if octave > self._octaves else name) + length]

    def _octaves_for(self, member: Member) -> set[int]:
        """The two in which it can be written: small, or with a capital."""
        if self._key is None:
            return {0}
        octave = _spelled(member.pitch, member.degree, self._key)[1]
        return {octave - 1, octave}

    def _move_to(self, octaves: int) -> list[str]:
        leap, self._octaves = octaves - self._octaves, octaves
        return ["octaveUp"] * leap + ["octaveDown"] * -leap


@cache
def _spelled(pitch: int, degree: int | None, key: Key) -> tuple[str, int]:
    """Its name, and its octave counted from the middle one."""
    head = pitched_head(Tone(Fraction(0), Fraction(0), pitch, degree=degree), key)
    accidental = _ACCIDENTALS[head.alter] * (head.alter != key.sharpening(head.degree))
    return _NAMES[head.degree] + accidental, head.octave - _MIDDLE
