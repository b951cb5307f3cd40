"""What a voice is known by: its instrument, and a fingerprint of its notes that a small edit changes only a little.

Sets store these, so the fingerprint of a given voice must stay the same in every release.
"""

import re
from functools import lru_cache
from hashlib import blake2b
from itertools import islice, zip_longest
from operator import eq
from pathlib import Path
from typing import NamedTuple

from tuiseq.catalog.catalog import ALL_EFFECTS, panel_names
from tuiseq.disk.reading import require_regular
from tuiseq.score import AUDIO, AudioFile, Score, Voice
from tuiseq.score.patterns import words_in

DIGITS = 16
UNKNOWN = "?"  # an instrument whose name is mistyped
_FIRST_SOUNDS = 100


class Mark(NamedTuple):
    instrument: str  # as the score asks for it
    fingerprint: str
    lines: tuple[tuple[str, str], ...] = ()  # what else it sets, `gain` or `lowpass/cutoff`, each with a digest

    @property
    def kind(self) -> str:
        """The instrument, without its parameters."""
        return self.instrument.partition(":")[0]

    def after(self, old: "Mark | None") -> "Mark":
        """A slip of the keys is no choice of another instrument."""
        return self._replace(instrument=old.instrument) if old and self.instrument == UNKNOWN else self

    def likeness(self, other: "Mark") -> float:
        """About the share of their notes that two voices have in common."""
        return sum(map(eq, self.fingerprint, other.fingerprint)) / DIGITS


def voice_line(mark: Mark, chosen: str | None) -> str:
    """A table's `voice`: the mark, and the kind of instrument that the table held when it was saved."""
    lines = ",".join(map("=".join, mark.lines))
    return " ".join(filter(None, [*mark[:2], chosen and f"as {chosen}", lines and f"with {lines}"]))


def read_voice_line(text: str) -> tuple[Mark, str | None]:
    found = re.fullmatch(rf"(.*?)(?: ([0-9a-f]{{{DIGITS}}}))?(?: as ([\w-]+))?(?: with (\S+))?", text, re.DOTALL)
    assert found
    return Mark(found[1], found[2] or "", tuple(re.findall(r"([^,=]+)=(\w+)", found[4] or ""))), found[3]


def marks_of(score: Score) -> tuple[Mark, ...]:
    if score.notation == AUDIO and isinstance(file := score.voices[0].clips[0].recording, AudioFile):
        return (Mark(AUDIO, file_fingerprint(file.path)),)
    return tuple(Mark(UNKNOWN if v.stand_in else v.instrument.spec, _fingerprint(v), _lines(v)) for v in score.voices)


def _lines(voice: Voice) -> tuple[tuple[str, str], ...]:
    values, effects = dict(voice.lines), voice.effects
    for panel, patch in zip(panel_names(patch.type for patch in effects), effects, strict=True):
        values |= {f"{panel}/{name}": value for name, value in ALL_EFFECTS.unusual(patch).items()}
    return tuple(
        (name, blake2b(ascii(value).encode(), digest_size=3).hexdigest()) for name, value in sorted(values.items())
    )


def file_fingerprint(path: Path) -> str:
    """Of an audio file: its size, and a stretch from its middle."""
    try:
        size = require_regular(path).st_size
        with path.open("rb") as file:
            file.seek(size // 2)
            return blake2b(b"%d " % size + file.read(1 << 16), digest_size=DIGITS // 2).hexdigest()
    except OSError:
        return ""


def _fingerprint(voice: Voice) -> str:
    inner = list(islice(voice.with_inner(), _FIRST_SOUNDS))
    notes = islice((note for one in inner for note in one.notes), _FIRST_SOUNDS)
    patterns = islice((placed for one in inner for placed in one.patterns), _FIRST_SOUNDS)
    sounds = [f"{note.pitch} {note.duration}" for note in notes]
    sounds += [f"clip {clip.duration}" for clip in voice.clips[:_FIRST_SOUNDS]]
    return _min_hash(*sounds, *words_in(patterns)[:_FIRST_SOUNDS])


@lru_cache(256)
def _min_hash(*sounds: str) -> str:
    """With four bits kept, over each sound by itself and with the one that follows it."""
    features = {*sounds, *(f"{a}, {b}" for a, b in zip_longest(sounds, sounds[1:], fillvalue=""))}
    hashes = [blake2b(feature.encode(), digest_size=4 * DIGITS).digest() for feature in features or {""}]
    return "".join(min(digest[at : at + 4] for digest in hashes).hex()[-1] for at in range(0, 4 * DIGITS, 4))
