"""Writes the `Lyrics` lines under the lines of a voice's notes."""

import re
from collections.abc import Iterable, Iterator, Sequence

from tuiseq.export.solfege.voices import Ruler, TickNote
from tuiseq.score.marks import Marks, Syllable

_SKIP, _HOLD = "*", "_"

Verses = tuple[Syllable | None, ...]  # of one note


def starts_of_lines(notes: Iterable[TickNote], ruler: Ruler) -> Iterator[int]:
    """The tick on which each line of the lyrics starts: where a verse starts its next, or there are more verses."""
    begun, verses, end = set[int](), 0, 0
    for note in notes:
        starting = {verse for verse, one in enumerate(note.marks.lyrics) if one and one.starts_line}
        if begun & starting or len(note.marks.lyrics) > verses:
            begun, top = set(), max(ruler.top_at(note.start), 0)
            yield top if end <= top else note.start  # with the rests that open its bar
        begun, verses, end = begun | starting, len(note.marks.lyrics) or verses, max(end, note.end)


def verses_of(marks: Marks, passes: int) -> Verses:
    """A note's verses, if it is written after so many passes. Where its repeat is written out, it has the sung one."""
    if marks.lyrics and marks.verse != passes % len(marks.lyrics):
        return marks.lyrics[marks.verse : marks.verse + 1]
    return marks.lyrics


def with_lyrics(lines: Iterable[tuple[str, Sequence[Verses]]]) -> Iterator[str]:
    """Each line of notes, and its verses under it."""
    held, has_unsung = set[int](), False
    for text, notes in lines:
        verses = [_verse(notes, verse, held) for verse in range(max([*map(len, notes), bool(notes and 0 in held)]))]
        if verses and has_unsung:  # or the words would start on the notes of the lines above
            yield "Lyrics:"
        yield text
        yield from (f"Lyrics: {verse}" for verse in verses)
        has_unsung = not verses and (has_unsung or bool(notes))


def _verse(notes: Sequence[Verses], verse: int, held: set[int]) -> str:
    """`held` has the verses whose last syllable still needs the sign that holds it, from line to line."""
    text, size = "", 0
    for verses in notes:
        if syllable := verses[verse] if verse < len(verses) else None:
            text += re.sub(r"\s", "~", re.sub(r"[-_*|~%\\]", r"\\\g<0>", syllable.text)) + " -"[syllable.goes_on]
        else:
            text += f"{_HOLD if verse in held else _SKIP} "
        # A note that no sign of a verse reaches is sung to an earlier one.
        size = len(text) if verse < max(len(verses), 1) or (verse in held and not verses) else size
        (held.add if syllable and syllable.is_held else held.discard)(verse)
    return text[:size].rstrip()
