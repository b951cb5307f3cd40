"""Gives the syllables of `Lyrics:` lines to the notes above them, as ABC's `w:` lines do."""

import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable

from tuiseq.notation.solfege.layout import Line
from tuiseq.score import Report, Span
from tuiseq.score.marks import Marks, Syllable
from tuiseq.wording import printable

MOST_VERSES, LONGEST_SYLLABLE = 20, 80
_PIECE = re.compile(r"(?P<text>(?:^[0-9]{1,2}\.[ \t]+)?(?:\\[-_*|~%\\]|[^\s_*|%-]|(?<=\S)%)+)(?P<hyphen>-)?|[-_*|]|%.*")
_ESCAPED = re.compile(r"\\([-_*|~%\\])|~")


class Lyrics:
    def __init__(self, report: Report) -> None:
        self._report = report
        self.notes = 0  # that have been written. Rests and tied notes take no syllable
        self._bar_lines: list[int] = []  # the notes before each
        self._passes: dict[int, int] = {}  # for the notes of later endings, the pass that first plays them
        self._above, self._verse = range(0), 0  # the notes of the last line, and its verse
        self._syllables: dict[int, list[Syllable | None]] = defaultdict(list)  # by note, and then by verse
        self._last: dict[int, int] = {}  # by verse, the note that has its last syllable

    def bar_line(self) -> None:
        self._bar_lines.append(self.notes)

    def count_note(self, first_pass: int) -> None:
        if first_pass:
            self._passes[self.notes] = first_pass
        self.notes += 1

    def read(self, line: Line) -> None:
        """Takes a line for the notes since the last one. If there are none, it is the next verse of the same notes."""
        if self.notes > self._above.stop:
            self._above, self._verse = range(self._above.stop, self.notes), 0
        elif (verse := self._verse + 1) == MOST_VERSES:
            self._report.error(line.name_span, f"a song has {MOST_VERSES} verses at most")
            return
        else:
            self._verse = verse
        note, starts_line, bar_line = self._above.start, True, self._above.start
        for piece in _PIECE.finditer(line.text):
            if piece[0] == "|":  # it leads past one bar line, unless it opens the line
                passed = bisect_left(self._bar_lines, max(note, bar_line + 1))
                if piece.start() and passed < len(self._bar_lines):
                    note = bar_line = self._bar_lines[passed]
            elif piece[0][0] != "%":
                if note >= self._above.stop:
                    self._warn_of_spare(Span(line.text_start + piece.start(), line.end))
                    return
                self._put(note, piece, starts_line)
                note, starts_line = note + 1, starts_line and not piece["text"]
        # The first verse is not sung on a later ending.
        left = sum(one not in self._passes for one in range(note, self._above.stop))
        if left and not (self._verse or starts_line):
            problem = f"these words end {left} note{'s' * (left > 1)} before the music above them"
            self._report.warn(line.value_span, problem, "_ holds a syllable over a note, and * leaves one without")

    def singer(self) -> Callable[[int], Marks | None] | None:
        """A function that gives the lyrics of a written note, with the next verse each time that it is asked."""
        times = Counter[int]()

        def sung(note: int) -> Marks | None:
            if not any(verses := self._syllables.get(note, ())):
                return None
            times[note] += 1
            return Marks(lyrics=tuple(verses), verse=(self._passes.get(note, 0) + times[note] - 1) % len(verses))

        return sung if self._syllables else None

    def _put(self, note: int, piece: re.Match[str], starts_line: bool) -> None:
        verse, verses = self._verse, self._syllables[note]
        before = self._syllables[self._last[verse]][verse] if verse in self._last else None
        verses += [None] * (verse + 1 - len(verses))
        if text := piece["text"] and printable(_ESCAPED.sub(lambda sign: sign[1] or " ", piece["text"])).strip():
            follows = bool(before and before.goes_on)
            verses[verse] = Syllable(text[:LONGEST_SYLLABLE], follows, bool(piece["hyphen"]), False, starts_line)
            self._last[verse] = note
        elif before and piece[0] in ("-", "_"):
            goes_on = before.goes_on or piece[0] == "-"
            self._syllables[self._last[verse]][verse] = before._replace(goes_on=goes_on, is_held=True)

    def _warn_of_spare(self, span: Span) -> None:
        if self._above:
            problem = f"these words have no notes left: the music above them has {len(self._above)}"
            self._report.warn(span, problem, "rests and tied notes take no syllable")
        else:
            self._report.warn(span, "these words have no notes above them", "lyrics stand under their notes")
