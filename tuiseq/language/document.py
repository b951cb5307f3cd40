"""A text as an editor holds it, and the questions that one asks about it."""

import os
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from importlib import import_module
from itertools import accumulate, count
from operator import add
from pathlib import Path

from tuiseq.catalog.routing import as_line
from tuiseq.disk.places import SET_FILE
from tuiseq.disk.scores import ReadOptions, read_data, read_score, scores_in
from tuiseq.language.colours import LONGEST_LINE, Coloured, Colours
from tuiseq.language.colours import TOML as TOML
from tuiseq.language.notes import stepped
from tuiseq.language.routes import with_wrong_routes
from tuiseq.language.slots import Cursor, Slot, free_text
from tuiseq.language.sounds import sound_at
from tuiseq.language.words import Word
from tuiseq.liveset.checking import check_set
from tuiseq.notation.decoding import plain
from tuiseq.notation.reading import named_by
from tuiseq.notation.tokens import Tokens
from tuiseq.saved.set_reading import find_field
from tuiseq.score import Diagnostic, Reading, Span
from tuiseq.wording import folded

Place = tuple[int, int]  # a line and a character of the editor's own text, both from 0

_ODD_ASCII = [sign for sign in map(chr, range(128)) if plain(sign) != sign]


def notation_of(path: Path) -> str | None:
    return TOML if path.name == SET_FILE else named_by(path.name)


class Document:
    """One version of a text. Offsets are into `text`, which has composed accents, as the readers expect."""

    def __init__(self, path: Path, lines: Sequence[str], notation: str | None, tune: str | None = None) -> None:
        self.path, self.lines, self.notation, self._tune = path, lines, notation, tune
        self._plain, self.text = lines, "\n".join(lines)
        if not self.text.isascii() or any(sign in self.text for sign in _ODD_ASCII):
            self._plain = [line if line.isascii() and line.isprintable() else plain(line) for line in lines]
            self.text = "\n".join(self._plain)
        self._starts = [0, *map(add, accumulate(map(len, self._plain)), count(1))]
        self.reading: Reading | None = None  # once it has been checked
        self._last_slot: tuple[int, Slot] | None = None

    def offset(self, place: Place) -> int:
        if place[0] >= len(self.lines):
            return len(self.text)
        return self._starts[place[0]] + len(plain(self.lines[place[0]][: place[1]]))

    def place(self, offset: int) -> Place:
        number = min(bisect_right(self._starts, offset), len(self.lines)) - 1
        line, column = self.lines[number], offset - self._starts[number]
        if line == self._plain[number]:
            return number, min(column, len(line))
        return number, bisect_left(range(1, len(line) + 1), True, key=lambda end: len(plain(line[:end])) > column)

    def colours(self, number: int) -> list[Coloured]:
        """The colours of one line, by the columns of the editor's own text."""
        top = self._starts[number]
        found = self._colours.between(top, top + min(len(self._plain[number]), LONGEST_LINE))
        if self.lines[number] == self._plain[number]:
            return [(start - top, end - top, colour) for start, end, colour in found]
        return [(self.place(start)[1], self.place(end)[1], colour) for start, end, colour in found]

    def all_colours(self) -> Iterator[tuple[int, Coloured]]:
        """The colours of every line, each with the number of its line."""
        for start, end, colour in self._colours.between(0, len(self.text)):
            (top, first), (bottom, last) = self.place(start), self.place(end)
            for number in range(top, bottom + 1):
                yield (
                    number,
                    (first * (number == top), last if number == bottom else len(self.lines[number]), colour),
                )

    @property
    def tokens(self) -> Tokens | None:
        """What the reader says of the words, or None if the text is no score."""
        return self._colours.tokens

    def check(self) -> Reading:
        """Reads the text as `tuiseq check` would if it were saved. The set's other files come from the disk."""
        data, scores = self.text.encode(errors="replace"), {}
        if self.notation == TOML:
            with suppress(OSError):
                scores = {path: read_score(path, ReadOptions()) for path in scores_in(self.path.parent)}
            *of_audio, reading = check_set(data, self.path, scores)[1]
            self.reading = replace(reading, diagnostics=(*reading.diagnostics, *self._at_tables(of_audio)))
        else:
            self.reading = with_wrong_routes(
                read_data(data, self.path, ReadOptions(self.notation, self._tune)), self.path
            )
        return self.reading

    def slot(self, at: int) -> Slot:
        if self.tokens is None:
            is_text = "#" in self.text[self.text.rfind("\n", 0, at) + 1 : at]
            return free_text(at) if is_text else Slot(Span(at, at), minus="-", closes="([{\"'")
        if self._last_slot is None or self._last_slot[0] != at:  # completion and help both ask after each keystroke
            own = import_module(f"tuiseq.language.{self.notation}")  # as with the readers, only when it is needed
            self._last_slot = at, own.slot_at(Cursor.on(self.tokens, at, self.path), self.tokens)
        return self._last_slot[1]

    def completions(self, at: int, asked: bool = True) -> tuple[Span, list[Word]]:
        """The span to replace, and the words to offer. A word that is right gets none, unless they are `asked` for."""
        slot = self.slot(at)
        typed, whole = self.text[slot.span.start : at], self.text[slot.span.start : slot.span.end]
        is_right = (
            any(folded(word.text) == folded(whole) for word in slot.words) or stepped(whole, slot.notes, 0) is not None
        )
        if not asked and (is_right or at < slot.span.end or not (typed or slot.eager)):
            return slot.span, []
        part, known = folded(typed), {word.text: word for word in reversed(slot.words)}
        words = [known[text] for text in dict.fromkeys(word.text for word in slot.words)]
        found = [word for word in words if folded(word.text).lstrip("'").startswith(part)]
        found.sort(key=lambda word: not word.text.startswith(typed))
        if len(part) > 2 and (slot.eager or asked):
            found += [word for word in words if part in folded(word.text) and word not in found]
        after = self.text[slot.span.end : slot.span.end + 1]
        return slot.span, [word._replace(ending="") if after and word.ending[:1] == after else word for word in found]

    def help(self, at: int) -> tuple[Span, str, str]:
        """The place of the word at an offset, its name if it has one, and a line about it."""
        slot = self.slot(at)
        whole = self.text[slot.span.start : slot.span.end]
        is_note = stepped(whole, slot.notes, 0) is not None
        offered = [word for word in slot.words if word.kind == "chord" or not is_note]
        word = next((word for same in (str, folded) for word in offered if same(word.text) == same(whole)), None)
        score = self.reading and self.reading.score
        may_sound = whole and not slot.is_text and (is_note or not word)
        if may_sound and score and (sound := sound_at(score, slot.span.start, whole)):
            return slot.span, whole, f"Plays {sound}"
        if word:
            return slot.span, word.text, word.help
        name = slot.parameter.name if slot.parameter else ""
        return slot.span, as_line(name) if self.notation == "solfege" else name, slot.about

    @cached_property
    def _colours(self) -> Colours:
        return Colours(self.text, self.notation)

    def _at_tables(self, of_audio: list[Reading]) -> list[Diagnostic]:
        """Places the error of each audio file at its table, since it has no text of its own."""
        names = [(os.path.relpath(one.source.name, self.path.parent), one.errors[0]) for one in of_audio]
        return [
            replace(error, span=find_field(self.text, ("tracks", name)), message=f"{name}: {error.message}")
            for name, error in names
        ]
