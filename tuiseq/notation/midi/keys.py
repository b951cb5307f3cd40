"""The keys of a MIDI file. Its notes are at concert pitch, but a track may state a transposing instrument's key."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import pairwise

from tuiseq.catalog.general_midi import DRUM_BANK
from tuiseq.notation.midi.channels import Stroke
from tuiseq.notation.midi.conductor import MOST_CHANGES, beat_near, changes_in
from tuiseq.notation.midi.events import MidiFile
from tuiseq.notation.midi.synthesizer import Part
from tuiseq.score import C_MAJOR, Key
from tuiseq.theory.key_names import read_key
from tuiseq.theory.keys import likely_key
from tuiseq.theory.timing import KeyChange

_SPARED_BY_ANOTHER_KEY = 0.1  # the share of the notes whose accidentals it must spare, to overrule a stated C major
_MOST_COMPARED = 8  # different rows of keys
_START = Fraction(0)

Stated = dict[Fraction, Key]  # by beat, in order


class Keys:
    def __init__(self, file: MidiFile, parts: Mapping[Part, Sequence[Stroke]], end: int) -> None:
        self._file, self._tracks, key_called = file, defaultdict[int, Stated](dict), cache(read_key)
        for tick, track, message, _ in file.events:
            if message.type == "key_signature" and tick < end:
                self._tracks[track][beat_near(tick, file)] = key_called(message.key)
        self._strokes = defaultdict[int, list[Stroke]](list)
        for part, strokes in parts.items():
            self._strokes[part.track] += strokes if part.bank != DRUM_BANK else ()
        every = [stroke for strokes in self._strokes.values() for stroke in strokes]
        self._stated = self._with_opening(self._concert_keys(every), every)
        self.opening, count = self._stated[_START], len(self._stated) - 1
        self.left_out = [f"its {count:,} changes of key"] * (count > MOST_CHANGES)
        self._changes = self._from_the_opening(self._stated)

    def changes_of(self, track: int) -> tuple[KeyChange, ...]:
        """The changes for a track's voices. Its own signatures count unless they seem to be transposed."""
        own, strokes = self._tracks.get(track, {}), self._strokes[track]
        is_default = set(own.values()) == {Key()} and not self._file.is_ours
        if is_default or own.items() <= self._stated.items():
            return self._changes
        keys = dict(sorted((self._stated | own).items()))
        is_meant = self._file.is_ours or own.get(_START) == self.opening
        if is_meant or self._fits([keys], strokes) > self._fits([self._stated], strokes):
            return self._from_the_opening(keys)
        return self._changes

    def _from_the_opening(self, keys: Stated) -> tuple[KeyChange, ...]:
        changes = [KeyChange(beat, key) for beat, key in changes_in(keys) if beat or key != self.opening]
        return tuple(changes) if len(changes) <= MOST_CHANGES else ()

    def _concert_keys(self, strokes: Sequence[Stroke]) -> Stated:
        """The keys of the track that fits the notes best, or of all tracks together. A conductor's track is trusted."""
        tracks = sorted(self._tracks)
        if not tracks:
            return {}
        first = self._tracks[tracks[0]]
        together = dict(sorted({b: key for track in tracks[::-1] for b, key in self._tracks[track].items()}.items()))
        conducts = tracks[0] not in self._strokes and set(first.values()) != {Key()}
        rows = [together, first, *(self._tracks[track] for track in tracks if not conducts)]
        rows = [*map(dict, dict.fromkeys(tuple(changes_in(row)) for row in rows))]
        if len(rows) == 1 or self._file.is_ours:
            return first if self._file.is_ours else rows[0]
        fits = self._fits(rows[:_MOST_COMPARED], strokes)
        return rows[fits.index(max(fits))]

    def _with_opening(self, stated: Stated, strokes: Sequence[Stroke]) -> Stated:
        """The keys with one on beat 0. It is guessed if the file has none there, or only C major."""
        if self._file.is_ours and _START in stated:
            return stated
        first_note = beat_near(min((stroke.start for stroke in strokes), default=0), self._file)
        before = [key for beat, key in stated.items() if beat <= first_note]
        later = {beat: key for beat, key in stated.items() if beat > first_note}
        until = min(later) * self._file.ticks if later else None
        pitches = [stroke.pitch for stroke in strokes if until is None or stroke.start < until]
        opening = before[-1] if before else None
        if not (opening and later):  # a file that changes key has chosen its first one too
            opening = _key(opening or (Key() if later else None), pitches)
        return dict(changes_in({_START: opening, **later}))

    def _fits(self, rows: Iterable[Stated], strokes: Sequence[Stroke]) -> list[int]:
        """For each row of keys, how many notes need no accidental."""
        starts: list[list[int]] = [[] for _ in range(12)]
        for stroke in sorted(strokes, key=lambda stroke: stroke.start):
            starts[stroke.pitch % 12].append(stroke.start)

        def fit(row: Stated) -> int:
            keys = list(row.items())[:MOST_CHANGES]
            ticks = pairwise([0, *(round(beat * self._file.ticks) for beat, _ in keys[1:]), 1 << 62])
            return sum(
                bisect_left(own := starts[(7 * key.fifths + step) % 12], last) - bisect_left(own, first)
                for (_, key), (first, last) in zip(keys, ticks, strict=True)
                for step in C_MAJOR
            )

        return [*map(fit, rows)]


def _key(stated: Key | None, pitches: list[int]) -> Key:
    """The file's own key, or else the likeliest. Many programs state C major when nobody has chosen a key."""
    if stated and stated != Key():
        return stated
    guess, counts = likely_key(pitches), Counter(pitch % 12 for pitch in pitches)
    spared = sum(counts[(7 * guess.fifths + step) % 12] - counts[step] for step in C_MAJOR)  # accidentals
    if stated and spared <= _SPARED_BY_ANOTHER_KEY * len(pitches):
        return stated
    bass, major = Counter(pitch % 12 for pitch in sorted(pitches)[: len(pitches) // 4]), 7 * guess.fifths % 12
    return guess._replace(minor=bass[(major - 3) % 12] > 1.5 * bass[major])
