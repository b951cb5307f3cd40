"""Gives the words of a MIDI or karaoke file to the notes that they are sung on."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from tuiseq.catalog.general_midi import DRUM_BANK
from tuiseq.notation.midi.channels import Stroke
from tuiseq.notation.midi.events import MidiFile
from tuiseq.notation.midi.synthesizer import Part
from tuiseq.notation.midi.texts import as_line, syllables_from
from tuiseq.score.marks import Marks, Syllable

_REACH = 0.25  # beats between a syllable and its note. Karaoke files show a word a little early
_MOST_SYLLABLES, _LONGEST_SYLLABLE, _MOST_TRIED = 20_000, 80, 32
_NEW_LINE = "\r\n/\\"
_SPACES = f" \t\0\u3000{_NEW_LINE}"
_TAG = re.compile(r"\{[@#][^{}]*\}")  # of the MIDI standard for lyrics, such as {@LATIN}


class _Sung(NamedTuple):
    tick: int
    syllable: Syllable  # without a text where the one before is held


class Lyrics:
    def __init__(self, file: MidiFile, parts: Mapping[Part, Sequence[Stroke]]) -> None:
        self._marks: dict[Part, dict[tuple[int, int], Marks]] = {}
        self.left_out: list[str] = []
        tracks = {track: own for track, texts in _texts(file).items() if (own := _syllables(texts))}
        pitched = {part: strokes for part, strokes in parts.items() if tracks and part.bank != DRUM_BANK}
        tops = {part: dict(sorted((one.start, one.pitch) for one in strokes)) for part, strokes in pitched.items()}
        starts, reach = {part: list(own) for part, own in tops.items()}, float(_REACH * file.ticks)
        singing = {part.track for part in starts}
        # A track's own words come first, so that a copy of them in another track finds its part taken.
        for track, sung in sorted(tracks.items(), key=lambda item: item[0] not in singing):
            ticks = [one.tick for one in sung if one.syllable.text]
            nearest = sorted(starts, key=lambda part: part.track != track)[:_MOST_TRIED]
            fits = {part: _fit(ticks, starts[part], reach, part.track == track) for part in nearest}
            if not any(fits.values()):
                self.left_out = ["lyrics that fit no part's notes"]
            elif (part := max(fits, key=fits.__getitem__)) not in self._marks:
                placed = _on_notes(sung, starts[part], reach)
                self._marks[part] = {(at, tops[part][at]): Marks(lyrics=(one,)) for at, one in placed.items()}

    def marks_of(self, part: Part) -> Mapping[tuple[int, int], Marks]:
        """The marks of a part's notes, by their tick and their pitch."""
        return self._marks.get(part, {})


def _texts(file: MidiFile) -> dict[int, list[tuple[int, str]]]:
    """Each track's syllables as they are written, with their ticks. A karaoke file has them as plain texts."""
    found = [event for event in file.events if event.message.type in ("lyrics", "text")]
    sung = [event for event in found if event.message.type == "lyrics"]
    if any(event.message.data.startswith(b"@K") for event in found):
        texts = (one for one in found if one.message.type == "text" and not one.message.data.startswith(b"@"))
        sung = [one for one in texts if one.tick or one.message.data.startswith((b"/", b"\\"))] or sung
    sung, tracks = sung[:_MOST_SYLLABLES], defaultdict(list)
    for event, text in zip(sung, syllables_from([event.message.data for event in sung]), strict=True):
        if (bare := _TAG.sub("", text)) or not text:
            tracks[event.track].append((event.tick, bare))
    return tracks


def _syllables(texts: Sequence[tuple[int, str]]) -> list[_Sung]:
    """The syllables of one track. Spaces part its words or, if it has none, hyphens join them."""
    has_spaces = any(text.startswith(" ") or text.rstrip(_NEW_LINE).endswith(" ") for _, text in texts)
    sung: list[_Sung] = []
    between, last = "\n", None
    for tick, text in dict.fromkeys(texts):
        bare = text.strip(_SPACES)
        before, _, after = text.partition(bare) if bare else (text, "", "")
        between += before
        if words := as_line(bare.strip("-_")):
            is_joined = last is not None and (between.startswith("-") or (has_spaces and not between))
            if last is not None and is_joined:
                sung[last] = sung[last]._replace(syllable=sung[last].syllable._replace(goes_on=True))
            starts_line = any(letter in _NEW_LINE for letter in between)
            sung.append(_Sung(tick, Syllable(words, is_joined, False, bare.endswith("_"), starts_line)))
            between, last = "-" * bare.endswith("-") + after, len(sung) - 1
        elif sung and (bare or not text):
            sung.append(_Sung(tick, Syllable("")))
            between += after
    return sung


def _nearest(tick: int, starts: Sequence[int]) -> int:
    at = bisect_left(starts, tick)
    return min(starts[max(at - 1, 0) : at + 1], key=lambda start: abs(start - tick))


def _fit(ticks: Sequence[int], starts: Sequence[int], reach: float, is_own: bool) -> float:
    """How well a part sings syllables: 0 if it misses half of them, and most if it has no other notes."""
    hit = {start for tick in ticks if abs((start := _nearest(tick, starts)) - tick) <= reach}
    if 2 * len(hit) < len(set(ticks)):
        return 0
    return is_own + 3 * len(hit) / len(ticks) + len(hit) / len(starts)


def _on_notes(sung: Sequence[_Sung], starts: Sequence[int], reach: float) -> dict[int, Syllable]:
    """The syllables by the ticks of their notes. One that has no note to itself joins the one before."""
    placed: dict[int, Syllable] = {}
    for start, one in _with_starts(sung, starts, reach):
        last = next(reversed(placed), None)
        if last is None or (one.text and start > last):
            placed[start] = one._replace(text=one.text[:_LONGEST_SYLLABLE])
        elif one.text:
            text = placed[last].text + " " * (not one.follows) + one.text
            placed[last] = placed[last]._replace(text=text[:_LONGEST_SYLLABLE], goes_on=one.goes_on)
        elif start > last:
            placed[last] = placed[last]._replace(is_held=True)
    return placed


def _with_starts(sung: Sequence[_Sung], starts: Sequence[int], reach: float) -> Iterator[tuple[int, Syllable]]:
    """Each syllable with its nearest note, or with -1 if that is far off and is nearer to the next syllable."""
    for number, (one, following) in enumerate(pairwise([*sung, sung[-1]])):
        start = _nearest(one.tick, starts)
        is_taken = abs(following.tick - start) <= reach < abs(one.tick - start)
        yield -1 if number and is_taken else start, one.syllable
