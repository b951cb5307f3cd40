"""What the words of a pattern mean in a score: notes, degrees, chords and drums."""

import re
from collections.abc import Collection, Iterator, Sequence, Set
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from tuiseq.notation import limits
from tuiseq.notation.problem import Problem
from tuiseq.notation.sampler_words import SamplerWords
from tuiseq.pattern.moving import Value
from tuiseq.pattern.reader import Pattern, read_pattern
from tuiseq.score import C_MAJOR, Key, Report, Sample
from tuiseq.score.harmony import Tuning, pitches_of
from tuiseq.score.music.patterns import NotePattern
from tuiseq.score.notes import Relative, in_range
from tuiseq.score.source import Spliced
from tuiseq.theory.chords import CHORD, CHORDS, NUMERAL, read_chord
from tuiseq.theory.drums import BY_SOLFEGE, DRUMS, ONLY_DRUMS, SHORT_NAMES
from tuiseq.theory.key_names import DEGREES
from tuiseq.wording import HintedError, did_you_mean, folded, nearest, quote

_HIGHEST_LIKELY_DEGREE = 21
_LOWEST_DRUM = 27
_MOST_NAMES_TRIED = 500
_LONGEST_KEPT = 500  # characters
_read_before = lru_cache(256)(read_pattern)  # a save leaves most patterns as they were
_SIGNS = str.maketrans("♯♭♮−", "#bn-")
_SEMITONES = {"#": 1, "s": 1, "b": -1, "f": -1}
SOLFEGE_NOTE = re.compile(rf"({'|'.join(DEGREES)})(##?|bb?|n)?([0-9])?")
LETTER_NOTE = re.compile(r"([a-g])(##?|bb?|ss?|ff?)?([0-9])?")
_DEGREE = re.compile(r"([-+]?[0-9]{1,6})(##?|bb?)?")
_FOREIGN_CHORD = re.compile(r"(?:\b[A-G][#\w]*[+^]|\b[a-g][#\w]?')$")
_GENERAL_HINT = "a word is a note (do, c#3), a degree (0), a chord (Am, V7) or a drum (bd), and ~ rests"


class WordContext(NamedTuple):
    """What the score around a pattern does to its words."""

    key: Key = Key()
    drums: bool = False
    semitones: int = 0
    register: int = 0  # octaves that the instrument moves a word by, unless that names its own
    pitch: int | None = None  # if given, every word plays this
    numbers: frozenset[Value] = frozenset(["key"])  # all that the voice's line of that name may say


def pattern_in(written: Spliced) -> Pattern:
    text = written.text
    try:
        return (_read_before if len(text) < _LONGEST_KEPT else read_pattern)(text, (), written.seeds)
    except HintedError as error:
        is_chord = error.place and _FOREIGN_CHORD.search(text, max(error.place[0] - 12, 0), error.place[0] + 1)
        hint = "a chord is written as Am, Cmaj7, Caug or C/E" if is_chord else error.hint
        raise Problem(error.message, hint, error.place and written.locate(error.place)) from error


def _drum_name(word: str) -> str:
    return re.sub(r":[0-9]+$", "", word).lower()


def names_a_drum(pattern: Pattern, among: Set[str] = ONLY_DRUMS) -> bool:
    return any(_drum_name(word) in among for word in {word.text for word in pattern.words})


def tuned(
    pattern: Pattern,
    written: Spliced,
    context: WordContext,
    report: Report,
    sampler: SamplerWords | None = None,
    names: Collection[str] = (),
) -> NotePattern:
    """Gives each word of a pattern its pitches or its sample. A wrong word is reported, and is silent.

    `names` are those that the score defines, for the hints.
    """
    pitches: dict[str, tuple[int, ...]] = {}
    samples: dict[str, Sample] = {}
    relatives: dict[str, Relative] = {}
    refused: dict[str, Problem] = {}
    for word in pattern.words:
        if word.text in refused:
            refused[word.text].report(report, written.locate(word.place))
        if word.text in pitches:
            continue
        try:
            own, sample, relative, faults = (_word if sampler else _word_read_before)(word.text, context, sampler)
        except Problem as problem:
            problem.hint = hint_at_name(word.text, names) or problem.hint
            pitches[word.text], refused[word.text] = (), problem
            problem.report(report, written.locate(word.place))
            continue
        pitches[word.text] = own
        if sample:
            samples[word.text] = sample
        if relative:
            relatives[word.text] = relative
        for severity, message, hint in faults:
            (report.error if severity == "error" else report.warn)(written.locate(word.place), message, hint)
    return NotePattern(pattern, written, pitches, samples, relatives, "chords" in context.numbers)


def _word(
    word: str, context: WordContext, sampler: SamplerWords | None
) -> tuple[tuple[int, ...], Sample | None, Relative | None, list[tuple[str, str, str]]]:
    """A word's pitches as it is written, its sample, what a tuner needs to know of it, and its faults."""
    meaning, sample = _sampled(word, context, sampler) if sampler else (_meaning(word, context), None)
    found = pitches_of(meaning, _as_written(context.numbers)) if isinstance(meaning, Relative) else meaning
    if sample:
        found = (sample.root + context.semitones,)
    if context.pitch is not None:
        found = (context.pitch,) * bool(found)
    if isinstance(meaning, Relative) and not sample and context.numbers != {"key"}:
        pitches = tuple(map(in_range, pitches_of(meaning, Tuning())))  # the tuner has the last word
    else:
        pitches = tuple(dict.fromkeys(found))
    relative = meaning if isinstance(meaning, Relative) and context.pitch is None else None
    is_slice = bool(sample and sampler and sampler.has_slices)
    return pitches, sample, relative, list(_faults(word, meaning, found, context, bool(sampler), is_slice))


_word_read_before = lru_cache(1024)(_word)


def hint_at_name(word: str, names: Collection[str]) -> str:
    """A "did you mean" for a word that is much like one of a score's names, or else nothing."""
    meant = nearest(word.lower(), lower := {name.lower(): name for name in islice(names, _MOST_NAMES_TRIED)}, 0.7)
    return f"did you mean {quote(lower[meant])}?" if meant else ""


def is_pattern_word(word: str) -> bool:
    """Whether a word is a note, a drum, a chord or a rest in a pattern."""
    try:
        _meaning(word, WordContext())
    except Problem:
        return False
    return True


def _as_written(numbers: frozenset[Value]) -> Tuning:
    """The tuning by which a voice's numbers are checked. If they may count several things, it is the most lenient."""
    return Tuning(numbers=next(one for one in ("midi", "key", "chords") if one in numbers))


def _faults(
    word: str, meaning: Relative | tuple[int, ...], pitches: Sequence[int], context: WordContext, on_sampler: bool,
    is_slice: bool,
) -> Iterator[tuple[str, str, str]]:  # fmt: skip
    """The severity, the message and the hint for each thing that is wrong with a word's pitches, or is unlikely."""
    number = meaning.number if isinstance(meaning, Relative) and not is_slice else None
    is_degree = number is not None and not context.drums and "midi" not in context.numbers
    counts = "a degree of the key: 0 is its tonic" if "key" in context.numbers else "a tone of the chord: 0 is its root"
    as_midi = f"a number is {counts}. For MIDI notes, add the line  numbers: midi"
    if wrong := [pitch for pitch in pitches if pitch not in limits.PITCHES]:
        if number is None or len(context.numbers) == 1:
            yield "error", *limits.out_of_range(wrong[0], as_midi * is_degree)
    elif number and is_degree and number > _HIGHEST_LIKELY_DEGREE and context.numbers == {"key"}:
        yield "warning", f"degree {number} is very high", as_midi
    elif number is not None and context.drums and pitches[0] < _LOWEST_DRUM:
        yield "warning", "on drums a number is a General MIDI note, and this is none", "the kick is 36, or bd"
    if not (context.drums or on_sampler) and _drum_name(word) in ONLY_DRUMS:
        yield "warning", f"{quote(word)} is a drum, but this instrument plays it as a low note", ""


def _sampled(
    word: str, context: WordContext, sampler: SamplerWords
) -> tuple[Relative | tuple[int, ...], Sample | None]:
    """What a word plays on the sampler. If that has a file, `e` or `808` is a note and not a sample of that name."""
    try:
        meaning = None if _drum_name(word) in ONLY_DRUMS else _meaning(word, context)
    except Problem:
        meaning = None
    if meaning and NUMERAL.fullmatch(word):  # a sample may be called `v`
        with suppress(Problem):
            return (), sampler.named(word)
    if meaning is None or (meaning and not sampler.has_file):
        return (), sampler.named(word, is_note=bool(meaning))
    if word == "x":
        return meaning, sampler.plain_hit
    if isinstance(meaning, Relative) and (number := _DEGREE.fullmatch(word)) and not number[2]:
        degree = pitches_of(meaning._replace(semitones=0), _as_written(context.numbers))[0]
        return meaning, sampler.numbered(int(word), degree)
    return meaning, None


def _meaning(written: str, context: WordContext) -> Relative | tuple[int, ...]:
    """The pitches of a word that is the same in every key, or else all that they will be worked out from."""
    word, key, register = written.translate(_SIGNS), context.key, 0 if context.drums else context.register
    word = re.sub(r"(?<=[a-z])([0-9])(##?|bb?)$", r"\2\1", word)  # c5# is c#5
    plain, relative = folded(word), Relative(None, "", key, context.semitones, register, context.drums)
    if plain in ("rest", "pausa", "silence"):
        return ()
    if _drum_name(word) in (DRUMS if context.drums else ONLY_DRUMS) or (word == "x" and context.drums):
        pitch = DRUMS.get(_drum_name(word), DRUMS["bd"])
    elif word == "x":
        return relative
    elif found := _DEGREE.fullmatch(word):
        return relative._replace(number=int(found[1]), semitones=context.semitones + _alteration(found[2]))
    elif found := SOLFEGE_NOTE.fullmatch(plain):
        degree, capital = DEGREES[found[1]], word[0].isupper()
        top = 12 * int(found[3]) + 12 if found[3] else 60 + 12 * (capital + register)
        pitch = top + C_MAJOR[degree] + (_alteration(found[2]) if found[2] else key.sharpening(degree))
        pitch = BY_SOLFEGE[capital][degree] if context.drums and not found[3] else pitch
    elif found := LETTER_NOTE.fullmatch(word):
        pitch = (12 * int(found[3]) + 12 if found[3] else 60 + 12 * register) + above_c(found[1], found[2])
    elif read_chord(word):
        return relative._replace(chord=word)
    else:
        raise Problem(f"{quote(written)} is not a note, a chord or a drum", _advice(word, context))
    return (pitch + context.semitones,)


def _alteration(sign: str | None) -> int:
    return sum(_SEMITONES.get(one, 0) for one in sign or "")


def above_c(letter: str, sign: str | None) -> int:
    """The semitones from C up to a letter note."""
    return C_MAJOR["cdefgab".index(letter.lower())] + _alteration(sign)


def _advice(word: str, context: WordContext) -> str:
    if LETTER_NOTE.fullmatch(word.lower()) and not word.islower():
        return f"did you mean {quote(word.lower())}? A capital letter starts a chord"
    if re.fullmatch(r"[xX.]+", word):
        return "a grid follows its sound, in brackets: bd(x..x.X..)"
    if (chord := CHORD.fullmatch(word) or NUMERAL.fullmatch(word)) and word[0].isupper() and not context.drums:
        return did_you_mean(word, (word[: chord.start("ending")] + kind for kind in CHORDS), _GENERAL_HINT)
    if CHORD.fullmatch(word.capitalize()) and read_chord(word.capitalize()) and not context.drums:
        return f"did you mean {quote(word.capitalize())}? A capital letter starts a chord"
    usual = f"the drums are {' '.join(SHORT_NAMES)}" if context.drums else _GENERAL_HINT
    return did_you_mean({"sn": "sd"}.get(word, word.lower()), DRUMS if context.drums else [*DEGREES, *DRUMS], usual)
