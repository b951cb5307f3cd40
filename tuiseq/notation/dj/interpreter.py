"""Turns a value into a tree of music. A wrong part is reported and left out, so that the rest is still checked."""

import re
from collections.abc import Callable

from tuiseq.catalog.catalog import ALL_EFFECTS
from tuiseq.notation import limits
from tuiseq.notation.changing import MOST_PLACED, TOO_MANY_PLACED
from tuiseq.notation.context import SoundFinder
from tuiseq.notation.dj import filters, forms, transformations, tree, vocabulary
from tuiseq.notation.dj.fields import Fields
from tuiseq.notation.dj.instruments import Instruments
from tuiseq.notation.dj.operations import Functions
from tuiseq.notation.dj.tree import ONE, ONE_NOTE, Part, Size, Tone
from tuiseq.notation.dj.values import Atom, Items, Number, Pair, Record, Value, refusal
from tuiseq.notation.dj.vocabulary import NOTE_NAMES, RESTS
from tuiseq.notation.problem import Problem
from tuiseq.note_effects.catalog import is_note_effect
from tuiseq.score import RawSamples, Report, Span, TooManyErrors
from tuiseq.theory.drums import DRUMS
from tuiseq.wording import did_you_mean, folded, nearest, quote

_MAX_WORK = 10 * limits.MAX_NOTES
_NOTE_HINT = "a note looks like a, a3, a#3 or bb3, and silence rests"
_ONE_REST = tree.rest(ONE)


class Interpreter:
    def __init__(self, report: Report, sounds: SoundFinder, functions: Functions, english: bool | None) -> None:
        """`english` is None if no word of the file tells its dialect. It is then read as French."""
        self.report, self.sounds, self._english = report, sounds, english
        self.instruments = Instruments(sounds, report)
        self.raw_samples: dict[Items, RawSamples] = {}
        self.section: str | None = None
        self.sections: dict[str, Span] = {}
        self.reported: set[Problem] = set()
        self._functions = functions
        self._parts: dict[tuple[Value, object, bool | None], Part] = {}
        self._only_notes: dict[Items, bool] = {}
        self._depth = self._faults = 0

    def in_section(self, name: str, value: Value) -> Part:
        """Reads the music again, for the scene of this name."""
        self.section, self._parts = name, {}
        return self.music(value)

    def values_in(self, items: Items) -> list[Value]:
        return self._functions.spelled_out(items)

    def music(self, value: Value) -> Part:
        return self._part(value, self._music_list)

    def partition(self, value: Value) -> Part:
        return self._part(value, self._partition_list)

    def _part(self, value: Value, read_list: Callable[[Items], Part]) -> Part:
        if isinstance(value, Atom) and value.name in NOTE_NAMES:
            return Tone(ONE, ONE_NOTE, NOTE_NAMES[value.name], value.span, DRUMS.get(value.name))
        if isinstance(value, Atom) and value.name in DRUMS:
            self.instruments.drums_named = True
            return Tone(ONE, ONE_NOTE, DRUMS[value.name], value.span, DRUMS[value.name])
        if isinstance(value, Pair) and (sharp := _sharp(value)):
            return sharp
        if isinstance(value, Record) and value.origin:
            return tree.used(self._part(value.origin, read_list), value.span.uses)
        asked = value, isinstance(value, Items) and read_list, self._english
        if asked in self._parts:
            return self._parts[asked]
        self._depth += 1
        faults = self._faults
        try:
            if self._depth > limits.MAX_NESTING + 1:
                self._stop(value, limits.TOO_DEEP)
            part = read_list(value) if isinstance(value, Items) else self._single(value)
            self.check_size(part.size, value)
            # A part may be longer than a score, since `duration` can shrink it again.
            if part.length.numerator > 10**30 * part.length.denominator:
                self._stop(value, limits.TOO_LONG)
        except Problem as problem:
            if problem.message and not (self._faults > faults and isinstance(problem, filters.TooShort)):
                problem.report(self.report, value.span)
            self.reported.add(problem)
            self._faults += 1
            part = _ONE_REST
        finally:
            self._depth -= 1
        self._parts[asked] = part
        return part

    def _stop(self, value: Value, message: str) -> None:
        self.report.error(value.span, message)
        raise TooManyErrors

    def check_size(self, size: Size, value: Value) -> None:
        if size.sounds > limits.MAX_NOTES:
            self._stop(value, limits.TOO_MANY_NOTES)
        if size.patterns > MOST_PLACED:
            self._stop(value, TOO_MANY_PLACED)
        if size.work > _MAX_WORK:
            self._stop(value, f"this takes more than {_MAX_WORK:,} steps to expand")
        if size.depth > 2 * limits.MAX_NESTING:
            self._stop(value, limits.TOO_DEEP)

    def _music_list(self, items: Items) -> Part:
        if self._english and self._is_partition(items, 0):
            return self._partition_list(items)
        return tree.in_order([self._part(value, self._music_list) for value in self.values_in(items)])

    def _partition_list(self, items: Items) -> Part:
        nested = self._chord_or_sequence if self._english else self._partition_list
        return tree.in_order([self._part(value, nested) for value in self.values_in(items)])

    def _chord_or_sequence(self, items: Items) -> Part:
        values = self.values_in(items)
        if all(map(_is_plain_note, values)):
            return tree.together([self.partition(value) for value in values])
        hint = "only plain notes make a chord; {Flatten ...} joins lists, and chord([...]) stacks anything"
        self.report.warn(items.span, "this nested list is played in order", hint)
        return self._partition_list(items)

    def _is_partition(self, value: Value, depth: int) -> bool:
        if isinstance(value, Record):
            form = forms.FORMS.get(vocabulary.FORMS.get(_label(value), ""))
            return form.of_notes if form else is_note_effect(_label(value))
        if not isinstance(value, Items) or depth > limits.MAX_NESTING:
            return True
        if value not in self._only_notes:
            self._only_notes[value] = all(self._is_partition(inner, depth + 1) for inner in self.values_in(value))
        return self._only_notes[value]

    def _single(self, value: Value) -> Part:
        match value:
            case Record():
                return self._record(value)
            case Atom(name) if name in RESTS:
                return _ONE_REST
            case Atom(name):
                raise Problem(f"{quote(name)} is not a note", _advice(name))
            case Pair([Number(), *_]):
                raise Problem("a weight belongs in a merge", "write: merge([0.5#First 0.5#Second])")
            case Pair([Atom(), Number() | Atom()]):
                raise Problem("this is not a note", "a sharp is followed by its octave, 0 to 9: c#4")
        raise refusal(value, "notes or music", _NOTE_HINT)

    def _record(self, record: Record) -> Part:
        label = _label(record)
        name = vocabulary.FORMS.get(label)
        if (
            name is None or (name == "transpose" and not transformations.is_plain_transposition(record))
        ) and is_note_effect(label):
            return self._under_note_effect(record, label)
        # `echo` is a filter and an effect. Its fields tell which.
        if name and not (name == "echo" and record.fields.keys() & {"time", "gain", "sync"}):
            form = forms.FORMS[name]
            return form.meaning(
                self, Fields(record, label, form.fields, form.parts, bool(self._english), form.takes_others)
            )
        effects = {effect.replace("-", "_"): effect for effect in ALL_EFFECTS.by_name}
        if label.replace("-", "_") in effects:
            return filters.effect(self, record, effects[label.replace("-", "_")])
        for part in record.fields.values():
            if isinstance(part, Items | Record):
                self.music(part)
        meant = nearest(label, [*vocabulary.FORMS, *effects])
        hint = f"did you mean '{vocabulary.in_dialect(meant, self._english)}'?" if meant else ""
        raise Problem(f"there is no transformation or filter {quote(record.label)}", hint)

    def _under_note_effect(self, record: Record, name: str) -> Part:
        """Reads a note effect. Unless the file is French, its part is English, where a nested list is a chord."""
        english, self._english = self._english, self._english is not False
        try:
            return transformations.note_effect(self, record, name)
        finally:
            self._english = english


def _sharp(pair: Pair) -> Tone | None:
    """The note that a pair such as `a#3` stands for, if it is one."""
    letter, octave = pair.parts[0], pair.parts[-1]
    if len(pair.parts) == 2 and isinstance(letter, Atom) and isinstance(octave, Number) and len(letter.name) == 1:
        natural = NOTE_NAMES.get(f"{letter.name}{octave.value}")
        return None if natural is None else Tone(ONE, ONE_NOTE, natural + 1, pair.span)
    return None


def _label(record: Record) -> str:
    return record.label if record.label.isascii() else folded(record.label)


def _is_plain_note(value: Value) -> bool:
    if isinstance(value, Record):
        return vocabulary.FORMS.get(_label(value)) in ("note", "sample", "silence")
    return not isinstance(value, Items)


def _advice(name: str) -> str:
    if sharp := re.fullmatch("([a-g])(?:s|is|sharp)([0-9]?)", name):
        return f"did you mean '{sharp[1]}#{sharp[2] or 4}'?"
    if name in vocabulary.FORMS:
        return f"did you mean '{name}(…)'?"
    if re.search(r"[\s*<(]", name):
        return 'a pattern is written: pattern("bd*4")'
    return did_you_mean(name, [*RESTS, *(drum for drum in DRUMS if len(drum) > 2)], _NOTE_HINT)
