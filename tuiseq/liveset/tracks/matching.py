"""Gives each track its identity, and finds its voice again after files were edited or renamed.

One rule serves both cases: voices that were playing a moment ago, and voices that a saved set remembers.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from tuiseq.liveset.tracks.effects import EffectMark, effect_marks, identified
from tuiseq.liveset.tracks.marks import Mark
from tuiseq.liveset.tracks.pairing import paired, unused
from tuiseq.score import Score
from tuiseq.score.model import Voice
from tuiseq.settings.addresses import Panel
from tuiseq.settings.score_layer import ScoreLayer

ALIKE = 0.5  # the likeness from which two voices are taken for one
SAME_NAME = 0.6  # what a file's name counts for: an edited file keeps its settings, although a copy is more like it

# The marks of each file's voices. A file that is there but does not play has none.
Files: TypeAlias = Mapping[str, tuple[Mark, ...]]


@dataclass(frozen=True, eq=False)
class Save:
    """One version of a file that read without an error."""

    score: Score
    marks: tuple[Mark, ...]
    number: int  # no other has it


class Track(NamedTuple):
    """Where a track's voice was last seen, and what its score then asked for."""

    file: str
    voice_index: int | None  # None while the voice is missing from its file
    mark: Mark | None  # None where a set names the voice by its place alone
    playing: bool = False
    score: ScoreLayer | None = None  # None until the voice has been read
    effects: Mapping[Panel, EffectMark] = {}  # the score's, and those that it has had
    has_siblings: bool = False  # its file has other voices too

    @property
    def place(self) -> tuple[str, int | None]:
        return self.file, self.voice_index

    def with_score(self, identity: str, score: Score, save: int) -> "Track":
        """The track after a save of its score. An effect that has left the score is remembered."""
        track = self.with_voice(identity, score.voices[self.voice_index or 0], save)
        return track if track is self else track._replace(has_siblings=len(score.voices) > 1)

    def with_voice(self, identity: str, voice: Voice | None, save: int) -> "Track":
        if self.score and self.score.save == save and self.score.voice is voice:
            return self
        effects = identified(self.effects, effect_marks(patches := voice.effects if voice else ()))
        gone = {panel: mark._replace(is_there=False) for panel, mark in self.effects.items() if panel not in effects}
        layer = ScoreLayer(identity, voice, dict(zip(effects, patches, strict=True)), save)
        return self._replace(score=layer, effects=effects | gone)


Tracks: TypeAlias = Mapping[str, Track]  # by identity


def matched_to_voices(known: Tracks, files: Files, taken: Collection[str] = ()) -> dict[str, Track]:
    """The same tracks with their voices as they are now, and a new identity, none of `taken`, for each new voice."""
    names, in_file = new_names(known, files), defaultdict[str, dict[str, Track]](dict)
    for identity, track in known.items():
        in_file[names.get(track.file, track.file)][identity] = track
    now = {}
    for file, tracks in in_file.items():
        marks = files.get(file, ())
        indexes = _voice_indexes(tracks, marks)
        for identity, track in tracks.items():
            if (index := indexes.get(identity)) is not None:
                mark = marks[index].after(track.mark)
                now[identity] = track._replace(file=file, voice_index=index, mark=mark, playing=True)
            else:
                keeps_index = not marks or (track.mark is None and (track.voice_index or 0) >= len(marks))
                index = track.voice_index if keeps_index else None
                now[identity] = track._replace(file=file, voice_index=index, playing=False)
    placed = playing_at(now)
    for file, marks in files.items():
        for index, mark in enumerate(marks):
            if (file, index) not in placed:
                now[unused(track_name(file, index), now, taken)] = Track(file, index, mark, playing=True)
    return now


def playing_at(tracks: Tracks) -> dict[tuple[str, int | None], str]:
    """The identities of the tracks that play, by their files and voices."""
    return {track.place: identity for identity, track in tracks.items() if track.playing}


def new_names(known: Tracks, files: Files) -> dict[str, str]:
    """What each file that is still there is called now."""
    before = defaultdict[str, list[Mark | None]](list)
    for track in known.values():
        before[track.file].append(track.mark)

    def fit(old: str, new: str) -> float:
        if not files[new] or not (marks := list(filter(None, before[old]))):
            return (old == new) * (1 + SAME_NAME)
        likeness = sum(max(mark.likeness(other) for other in marks) for mark in files[new]) / len(files[new])
        return likeness + SAME_NAME if old == new else likeness * (likeness >= ALIKE)

    unchanged = {name: name for name in before if name in files and fit(name, name) >= 1 + SAME_NAME}
    return paired(before, files, fit, unchanged)


def track_name(file: str, voice_index: int) -> str:
    """A set calls a track by its file and, after the first, its voice's number: `canon.solfege:2`."""
    return f"{file}:{voice_index + 1}" if voice_index else file


def _voice_indexes(tracks: Tracks, marks: tuple[Mark, ...]) -> dict[str, int]:
    """Which voice of one file each track now is. The notes count most, then the instrument, then the place."""

    def fit(identity: str, index: int) -> float:
        old, new, same_place = tracks[identity].mark, marks[index], tracks[identity].voice_index == index
        if old is None:
            return 0.1 * same_place
        likeness, same_instrument = old.likeness(new), old.instrument == new.instrument
        if not (same_place or same_instrument or likeness >= ALIKE):
            return 0
        return 2 * likeness + 0.5 * (likeness == 1) + same_instrument + 0.3 * same_place

    unchanged = {
        index: identity
        for identity, track in reversed(list(tracks.items()))
        if (index := track.voice_index) is not None and marks[index : index + 1] == (track.mark,)
    }
    return paired(tracks, range(len(marks)), fit, {identity: index for index, identity in unchanged.items()})
