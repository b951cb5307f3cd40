"""What a voice is known by: its instrument, and a fingerprint of its notes that a small edit changes only a little.

Sets store these, so the fingerprint of a given voice must stay the same in every release.
"""

from functools import lru_cache
from hashlib import blake2b
from itertools import islice, zip_longest
from operator import eq
from pathlib import Path
from typing import NamedTuple

from tuiseq.disk.reading import require_regular
from tuiseq.saved.stored_set import FINGERPRINT_DIGITS as DIGITS
from tuiseq.score import AUDIO, AudioFile, Score, Voice
from tuiseq.score.music.patterns import PlacedPattern, words_in
from tuiseq.score.music.tree import FixedNotes, Sequence, stack

MISTYPED = "?"  # stands for an instrument that does not exist
_FIRST_SOUNDS = 100


class Mark(NamedTuple):
    instrument: str  # the type that the score asks for
    fingerprint: str

    def after(self, old: "Mark | None") -> "Mark":
        """This mark, with the instrument of an older one if its own is mistyped."""
        return self._replace(instrument=old.instrument) if old and self.instrument == MISTYPED else self

    def likeness(self, other: "Mark") -> float:
        """About the share of their notes that two voices have in common."""
        return sum(map(eq, self.fingerprint, other.fingerprint)) / DIGITS


def marks_of(score: Score) -> tuple[Mark, ...]:
    if score.notation == AUDIO and isinstance(file := score.voices[0].clips[0].recording, AudioFile):
        return (Mark(AUDIO, file_fingerprint(file.path)),)
    return tuple(Mark(MISTYPED if one.stand_in else one.instrument.type, _fingerprint(one)) for one in score.voices)


def file_fingerprint(path: Path) -> str:
    """The fingerprint of an audio file, from its size and some bytes in its middle."""
    try:
        size = require_regular(path).st_size
        with path.open("rb") as file:
            file.seek(size // 2)
            return blake2b(b"%d " % size + file.read(1 << 16), digest_size=DIGITS // 2).hexdigest()
    except OSError:
        return ""


def _fingerprint(voice: Voice) -> str:
    music = stack(*(one.music for one in voice.versions if one is voice or one.music is not voice.music))
    notes = islice((note for fixed in music.find(FixedNotes) for note in fixed.notes), _FIRST_SOUNDS)
    members = (member for sequence in music.find(Sequence) for member in sequence.members)
    patterns = islice((member for member in members if isinstance(member, PlacedPattern)), _FIRST_SOUNDS)
    sounds = [f"{note.pitch} {note.duration}" for note in notes]
    sounds += [f"clip {clip.duration}" for clip in voice.clips[:_FIRST_SOUNDS]]
    return _min_hash(*sounds, *words_in(patterns)[:_FIRST_SOUNDS])


@lru_cache(256)
def _min_hash(*sounds: str) -> str:
    """A MinHash with four bits for each hash, over the single sounds and the pairs of neighbours."""
    features = {*sounds, *(f"{a}, {b}" for a, b in zip_longest(sounds, sounds[1:], fillvalue=""))}
    hashes = [blake2b(feature.encode(), digest_size=4 * DIGITS).digest() for feature in features or {""}]
    return "".join(min(digest[at : at + 4] for digest in hashes).hex()[-1] for at in range(0, 4 * DIGITS, 4))
