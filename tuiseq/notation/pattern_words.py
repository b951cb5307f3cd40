"""What the words of a pattern mean in a score: notes, degrees, chords and drums."""

import re
from collections.abc import Set
from dataclasses import dataclass
from functools import lru_cache

from tuiseq.notation import limits
from tuiseq.notation.problem import Problem, as_problem
from tuiseq.notation.sampler_words import SamplerWords
from tuiseq.pattern.reader import Pattern, read_pattern
from tuiseq.score import C_MAJOR, Key, Report, Sample, Span
from tuiseq.score.music.patterns import NotePattern
from tuiseq.theory.drums import BY_SOLFEGE, DRUMS, ONLY_DRUMS, SHORT_NAMES
from tuiseq.theory.key_names import DEGREES
from tuiseq.wording import HintedError, did_you_mean, folded, quote

_LOWEST_IN_CHORD = 55
_LOWEST_DRUM = 27
_LONGEST_KEPT = 500  # characters
_read_before = lru_cache(256)(read_pattern)  # a save leaves most patterns as they were
# The semitones above the root. Those past the octave sound an octave above the rest.
_CHORDS = {
    "maj M": (0, 4, 7),
    "m min": (0, 3, 7),
    "5": (0, 7),
    "6 maj6 M6": (0, 4, 7, 9),
    "m6 min6": (0, 3, 7, 9),
    "7": (0, 4, 7, 10),
    "maj7 M7": (0, 4, 7, 11),
    "m7 min7": (0, 3, 7, 10),
    "mmaj7 mM7": (0, 3, 7, 11),
    "dim": (0, 3, 6),
    "dim7": (0, 3, 6, 9),
    "m7b5": (0, 3, 6, 10),
    "aug": (0, 4, 8),
    "aug7 7#5": (0, 4, 8, 10),
    "7b5": (0, 4, 6, 10),
    "sus2": (0, 2, 7),
    "sus4 sus": (0, 5, 7),
    "7sus2": (0, 2, 7, 10),
    "7sus4 7sus": (0, 5, 7, 10),
    "add9": (0, 4, 7, 14),
    "madd9": (0, 3, 7, 14),
    "69": (0, 4, 7, 9, 14),
    "9": (0, 4, 7, 10, 14),
    "maj9 M9": (0, 4, 7, 11, 14),
    "m9 min9": (0, 3, 7, 10, 14),
    "7b9": (0, 4, 7, 10, 13),
    "7#9": (0, 4, 7, 10, 15),
    "11": (0, 7, 10, 14, 17),
    "m11 min11": (0, 3, 7, 10, 14, 17),
    "13": (0, 4, 7, 10, 14, 21),
}
CHORDS = {name: steps for names, steps in _CHORDS.items() for name in names.split()}
_SIGNS = str.maketrans("♯♭♮−", "#bn-")
_SEMITONES = {"#": 1, "s": 1, "b": -1, "f": -1}
SOLFEGE_NOTE = re.compile(rf"({'|'.join(DEGREES)})(##?|bb?|n)?([0-9])?")
LETTER_NOTE = re.compile(r"([a-g])(##?|bb?|ss?|ff?)?([0-9])?")
_DEGREE = re.compile(r"([-+]?[0-9]{1,6})(##?|bb?)?")
CHORD = re.compile(r"([A-G])([#b]?)(.*)")
_FOREIGN_CHORD = re.compile(r"(?:\b[A-G][#\w]*(?:[+^]|/[A-G])|\b[a-g][#\w]?')$")
_GENERAL_HINT = "a word is a note (do, c#3), a degree (0), a chord (Am) or a drum (bd), and ~ rests"


@dataclass(frozen=True)
class Tuning:
    """What the score around a pattern does to its words."""

    key: Key = Key()
    drums: bool = False
    semitones: int = 0
    register: int = 0  # octaves that the instrument moves a word by, unless that names its own
    pitch: int | None = None  # if given, every word plays this


def pattern_in(text: str, offset: int) -> Pattern:
    """Reads a pattern whose text starts at `offset` in the file."""
    with as_problem(offset=offset):
        try:
            return _read_before(text) if len(text) < _LONGEST_KEPT else read_pattern(text)
        except HintedError as error:
            if error.place and _FOREIGN_CHORD.search(text, max(error.place[0] - 12, 0), error.place[0] + 1):
                error.hint = "a chord is written as Am, Cmaj7 or Caug, and has no bass note"
            raise


def _drum_name(word: str) -> str:
    return re.sub(r":[0-9]+$", "", word).lower()


def names_a_drum(pattern: Pattern, among: Set[str] = ONLY_DRUMS) -> bool:
    return any(_drum_name(word) in among for word in {word.text for word in pattern.words})


def tuned(
    pattern: Pattern, offset: int, tuning: Tuning, report: Report, sampler: SamplerWords | None = None
) -> NotePattern:
    """Gives each word of a pattern its pitches or its sample. A wrong word is reported, and is silent."""
    pitches: dict[str, tuple[int, ...]] = {}
    samples: dict[str, Sample] = {}
    refused: dict[str, Problem] = {}
    for word in pattern.words:
        if word.text in pitches and word.text not in refused:
            continue
        span = Span(offset + word.place[0], offset + word.place[1])
        try:
            if word.text in refused:
                raise refused[word.text]
            found, sample = _sampled(word.text, tuning, sampler) if sampler else (_pitches(word.text, tuning), None)
        except Problem as problem:
            pitches[word.text], refused[word.text] = (), problem
            problem.report(report, span)
            continue
        samples |= {word.text: sample} if sample else {}
        found = [pitch + tuning.semitones if tuning.pitch is None else tuning.pitch for pitch in found]
        pitches[word.text] = tuple(dict.fromkeys(found))
        for pitch in [pitch for pitch in found if pitch not in limits.PITCHES][:1]:
            is_degree = _DEGREE.fullmatch(word.text) and not tuning.drums
            limits.refuse_pitch(
                pitch, span, report, "a number is a degree of the key: 0 is its tonic" * bool(is_degree)
            )
        if tuning.drums and _DEGREE.fullmatch(word.text) and 0 <= found[0] < _LOWEST_DRUM:
            report.warn(span, "on drums a number is a General MIDI note, and this is none", "the kick is 36, or bd")
        if not (tuning.drums or sampler) and _drum_name(word.text) in ONLY_DRUMS:
            report.warn(span, f"{quote(word.text)} is a drum, but this instrument plays it as a low note")
    return NotePattern(pattern, offset, pitches, samples)


def _sampled(word: str, tuning: Tuning, sampler: SamplerWords) -> tuple[list[int], Sample | None]:
    """What a word plays on the sampler. If that has a file, `e` or `808` is a note and not a sample of that name."""
    try:
        pitches = None if _drum_name(word) in ONLY_DRUMS else _pitches(word, tuning)
    except Problem:
        pitches = None
    if pitches == [] or (pitches and sampler.has_file):
        number = _DEGREE.fullmatch(word)
        if not (word == "x" or (number and not number[2])):
            return pitches, None
        sample = sampler.numbered(int(word), pitches[0]) if number else sampler.plain_hit
    else:
        sample = sampler.named(word, is_note=bool(pitches))
    return [sample.root], sample


@lru_cache(1024)
def _pitches(written: str, tuning: Tuning) -> list[int]:
    word, key, shift = written.translate(_SIGNS), tuning.key, 0 if tuning.drums else 12 * tuning.register
    word = re.sub(r"(?<=[a-z])([0-9])(##?|bb?)$", r"\2\1", word)  # c5# is c#5
    plain = folded(word)
    if _drum_name(word) in (DRUMS if tuning.drums else ONLY_DRUMS):
        return [DRUMS[_drum_name(word)]]
    if plain in ("rest", "pausa", "silence"):
        return []
    if word == "x":
        return [DRUMS["bd"] if tuning.drums else key.pitch_of(0) + shift]
    if found := _DEGREE.fullmatch(word):
        return [(int(found[1]) if tuning.drums else key.pitch_of(int(found[1])) + shift) + _alteration(found[2])]
    if found := SOLFEGE_NOTE.fullmatch(plain):
        degree, capital = DEGREES[found[1]], word[0].isupper()
        if tuning.drums and not found[3]:
            return [BY_SOLFEGE[capital][degree]]
        top = 12 * int(found[3]) + 12 if found[3] else 60 + 12 * capital + shift
        return [top + C_MAJOR[degree] + (_alteration(found[2]) if found[2] else key.sharpening(degree))]
    if found := LETTER_NOTE.fullmatch(word):
        return [(12 * int(found[3]) + 12 if found[3] else 60 + shift) + above_c(found[1], found[2])]
    if (found := CHORD.fullmatch(word)) and (steps := CHORDS.get(found[3] or "maj")):
        above_lowest = above_c(found[1], found[2]) - _LOWEST_IN_CHORD
        return sorted(_LOWEST_IN_CHORD + (above_lowest + step) % 12 + 12 * (step > 12) + shift for step in steps)
    raise Problem(f"{quote(written)} is not a note, a chord or a drum", _advice(word, tuning))


def _alteration(sign: str | None) -> int:
    return sum(_SEMITONES.get(one, 0) for one in sign or "")


def above_c(letter: str, sign: str | None) -> int:
    """The semitones from C up to a letter note."""
    return C_MAJOR["cdefgab".index(letter.lower())] + _alteration(sign)


def _advice(word: str, tuning: Tuning) -> str:
    if LETTER_NOTE.fullmatch(word.lower()) and not word.islower():
        return f"did you mean {quote(word.lower())}? A capital letter starts a chord"
    if re.fullmatch(r"[xX.]+", word):
        return "a grid follows its sound, in brackets: bd(x..x.X..)"
    if (chord := CHORD.fullmatch(word)) and not tuning.drums:
        return did_you_mean(word, (chord[1] + chord[2] + kind for kind in CHORDS), _GENERAL_HINT)
    if (chord := CHORD.fullmatch(word.capitalize())) and chord[3] in CHORDS and not tuning.drums:
        return f"did you mean {quote(word.capitalize())}? A capital letter starts a chord"
    usual = f"the drums are {' '.join(SHORT_NAMES)}" if tuning.drums else _GENERAL_HINT
    return did_you_mean({"sn": "sd"}.get(word, word.lower()), DRUMS if tuning.drums else [*DEGREES, *DRUMS], usual)
