"""What words mean on the sampler. Each gets its own pitch, so that the roll and exports tell them apart."""

import re

from tuiseq.catalog.patch import Patch
from tuiseq.catalog.routing import drum_name
from tuiseq.notation.context import SoundFinder
from tuiseq.notation.problem import Problem
from tuiseq.score import Note, Report, Sample, Span
from tuiseq.score.notes import AS_RECORDED, slice_of
from tuiseq.theory.drums import DRUMS, names_of_drum
from tuiseq.wording import HintedError

SAMPLER = "sampler"
_OWN_PITCHES = 36  # from there up, for the words that name no drum
_NEEDS_FILE = "notes, numbers and x play the sampler's file, as in  file: loop.wav"
# What sample packs call the drums; the first that fits counts. Most short names must come last: `tb303` is no drum.
_LAST = r"(?=[\W_]*[0-9]{0,2}$)"
_HAT = r"(?:(?:hi|linn)?[\W_]?hats?|hh)"
_DRUMS_IN_NAMES = {
    "oh": rf"(?:ohh?|ho){_LAST}|open[\W_]*{_HAT}|{_HAT}[\W_]*open",
    "hh": rf"{_HAT}|(?:chh?|hc){_LAST}",
    "rim": rf"rim(?:shot)?|side[\W_]?stick|rs{_LAST}",
    "sd": r"sd|snr?|[a-z]*snares?",
    "cp": rf"[a-z]*claps?|cp{_LAST}",
    "lt": rf"(?:low?|floor)[\W_]*tom|tom[\W_]*low?|lt{_LAST}",
    "ht": rf"hi(?:gh)?[\W_]*tom|tom[\W_]*hi(?:gh)?|ht{_LAST}",
    "mt": rf"(?:mid)?toms?|mt{_LAST}",
    "rd": rf"ride|rd{_LAST}",
    "cr": rf"crash|cymbal|(?:cr|cy){_LAST}",
    "tb": rf"tamb(?:ourine)?|tb{_LAST}",
    "cb": rf"cowbell|cb{_LAST}",
    "sh": rf"shaker|sh{_LAST}",
}


def names_a_kick(name: str) -> bool:
    return bool(re.search(r"(?i)kick|bass.?drum|(?<![a-z])bd(?![a-z])", name)) and not re.search("(?i)loop", name)


def drum_named_by(name: str) -> int | None:
    """The General MIDI note of the drum that a sample's name suggests, as `bd`, `808sd` or `Open Hat 2` do."""
    if names_a_kick(name):
        return DRUMS["bd"]
    words = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name).lower()
    found = (
        DRUMS[drum] for drum, names in _DRUMS_IN_NAMES.items() if re.search(f"(?<![a-z])(?:{names})(?![a-z])", words)
    )
    return None if "loop" in words else next(found, None)


def require_file(instrument: Patch, sounds: SoundFinder) -> None:
    """Raises `HintedError` if the instrument is a sampler whose file cannot be played."""
    if instrument.type == SAMPLER and (name := instrument.values["file"]):
        sounds.sampler_file(str(name))


def words_for(instrument: Patch, sounds: SoundFinder, wants_file: bool = False) -> "SamplerWords | None":
    """The meanings of words on a sampler, or None for another instrument. `wants_file` if its file was refused."""
    if instrument.type != SAMPLER:
        return None
    return SamplerWords(sounds, wants_file or bool(instrument.values["file"]), instrument.values["slices"] != 1)


class SamplerWords:
    plain_hit = Sample(None, AS_RECORDED)

    def __init__(self, sounds: SoundFinder, has_file: bool, has_slices: bool) -> None:
        self._sounds, self.has_file, self.has_slices = sounds, has_file, has_slices
        self._others: dict[str, int] = {}
        self._drums: dict[int, Sample] = {}  # the samples of the drums outside patterns, by MIDI note

    def named(self, word: str, is_note: bool = False) -> Sample:
        try:
            file = self._sounds.sample(word)
        except HintedError as refusal:
            raise Problem(refusal.message, _NEEDS_FILE if is_note else refusal.hint) from refusal
        if drum := drum_named_by(word.partition(":")[0]):
            return Sample(file, drum, is_drum=True, word=drum_name(word))
        return Sample(
            file, AS_RECORDED + self._others.setdefault(word, len(self._others)) % _OWN_PITCHES, word=drum_name(word)
        )

    def numbered(self, number: int, degree: int) -> Sample:
        """What a number plays: that slice of the file or, if there are no slices, that degree of the key."""
        return slice_of(number) if self.has_slices else Sample(None, degree, number)

    def check_plain(self, drum: int | None, span: Span, report: Report) -> Sample | None:
        """Checks a note or a drum outside a pattern. For a drum, it returns the sample that has one of its names."""
        if drum is None:
            if not self.has_file:
                report.warn(span, "the sampler has no file, so a plain tone plays", _NEEDS_FILE)
            return None
        if drum in self._drums:
            return self._drums[drum]
        problems = []
        for name in names_of_drum(drum):
            try:
                return self._drums.setdefault(drum, self.named(name)._replace(root=drum, is_drum=True))
            except Problem as problem:
                problems.append(problem)
        problems[0].report(report, span)
        return None

    def with_drums(self, notes: tuple[Note, ...]) -> tuple[Note, ...]:
        return tuple(note._replace(sample=self._drums.get(note.pitch)) for note in notes) if self._drums else notes
