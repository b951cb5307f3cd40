"""The words that can be offered and explained. All come from the declarations that the readers use."""

from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path
from typing import Literal, NamedTuple

from tuiseq.catalog.catalog import INSTRUMENTS, Catalog
from tuiseq.catalog.general_midi import GM, NAMES, ProgramNumber
from tuiseq.catalog.parameters import Choice, Label, Parameter, Switch
from tuiseq.catalog.values import as_typed
from tuiseq.disk.sample_library import SampleLibrary
from tuiseq.disk.sound_finder import audio_under, sample_folders
from tuiseq.disk.soundfont.finding import banks_near
from tuiseq.pattern.moving import WAVES
from tuiseq.score import Span
from tuiseq.theory.chords import CHORD, CHORDS, NUMERAL, NUMERALS, read_chord
from tuiseq.theory.drums import DRUMS, TITLES
from tuiseq.theory.keys import SCALES, Key
from tuiseq.wording import in_brief

WordKind = Literal[
    "instrument",
    "effect",
    "parameter",
    "choice",
    "wave",
    "drum",
    "scale",
    "sample",
    "keyword",
    "name",
    "chord",
    "section",
    "bus",
]


class Word(NamedTuple):
    text: str
    kind: WordKind
    help: str  # one line
    ending: str = ""  # what is typed after it, such as a colon


@cache
def declared(catalog: Catalog) -> tuple[Word, ...]:
    """The instruments or the effects of a catalog."""
    kind: WordKind = "instrument" if catalog is INSTRUMENTS else "effect"
    return tuple(
        Word(name, kind, f"{one.summary}. Parameters: {in_brief(parameter.name for parameter in one.parameters)}")
        for name, one in catalog.by_name.items()
    )


@cache
def programs() -> tuple[Word, ...]:
    """The General MIDI programs, except those whose name a built-in instrument has."""
    own = ((n, name) for n, name in enumerate(NAMES) if name not in INSTRUMENTS.by_name)
    return tuple(Word(name, "instrument", f"Program {number} of General MIDI, on {GM}") for number, name in own)


def described(parameter: Parameter) -> str:
    if isinstance(parameter, Label):
        return f"{parameter.help}: {parameter.allowed}"
    return f"{parameter.help}: {parameter.allowed}; {as_typed(parameter.default)} by default"


def parameters(among: Iterable[Parameter], ending: str) -> list[Word]:
    return [Word(parameter.name, "parameter", described(parameter), ending) for parameter in among]


def choices(parameter: Parameter) -> list[Word]:
    is_switch = isinstance(parameter, Switch)
    options = parameter.options if isinstance(parameter, Choice) else ("off", "on") * is_switch
    options = NAMES if isinstance(parameter, ProgramNumber) else options
    return [Word(option, "choice", described(parameter)) for option in options]


def waves() -> list[Word]:
    return [Word(name, "wave", f"{moves}: {name}({usage})", "(") for name, (usage, moves) in WAVES.items()]


def drums() -> list[Word]:
    return [Word(name, "drum", TITLES[pitch]) for name, pitch in DRUMS.items()]


def scales() -> list[Word]:
    return [
        Word(name, "scale", f"Semitones above the tonic: {' '.join(map(str, scale.steps))}")
        for name, scale in SCALES.items()
    ]


@lru_cache(64)
def chords(key: Key | None, typed: str, by_letter: bool) -> tuple[Word, ...]:
    """The numerals, those of the key first, and their chords by letter. A root that is typed gets all its endings."""
    home = key or Key()
    scale = {home.of_seven.pitch_of(degree) % 12 for degree in range(7)}
    tried = [one for numeral in NUMERALS for one in (numeral.upper(), numeral, f"{numeral}dim")]
    triads = {name: chord for name in tried if (chord := read_chord(name, home))}
    own = [name for name, chord in triads.items() if {pitch % 12 for pitch in chord.voiced()} <= scale]
    names = [*own, *(name for name in triads if not name.endswith("dim"))]
    names += [triads[name].name for name in names] * by_letter
    if found := NUMERAL.fullmatch(typed) or (by_letter and CHORD.fullmatch(typed)):
        names += [typed, *(typed[: found.start("ending")] + ending for ending in CHORDS)]
    return tuple(Word(name, "chord", about) for name in dict.fromkeys(names) if (about := _about_chord(name, key)))


def _about_chord(word: str, key: Key | None) -> str:
    """The help for a chord in a key, which may be unknown. It is empty if the word is no chord."""
    home = key or Key()
    if not (chord := read_chord(word, home)):
        return ""
    tones = " ".join(map(home.spelled, chord.voiced()))
    if CHORD.fullmatch(word):
        return f"The chord of {tones}"
    return (
        f"{chord.name} in {home.name}: {tones}" if key else f"A chord of the key, such as {chord.name} in {home.name}"
    )


def sections(written: Iterable[tuple[str, Span]], at: Span, ending: str = "") -> list[Word]:
    """The names of a text's sections, without the one that is being typed at a place."""
    names = dict.fromkeys(name for name, span in written if span != at)
    return [Word(name, "section", about_section(name), ending) for name in names]


def about_section(name: str) -> str:
    return f"A section: what it holds plays only in the scene {name}"


def audio_files(folder: Path) -> list[Word]:
    return [Word(name, "sample", "An audio file") for name in audio_under(folder) if name.isprintable()]


def banks(folder: Path) -> list[Word]:
    found = {path.name: path for path in reversed(list(banks_near(folder))) if path.name.isprintable()}
    return [Word(name, "sample", f"A SoundFont in {path.parent}") for name, path in reversed(found.items())]


def samples(folder: Path) -> list[Word]:
    names = SampleLibrary(folder, {}).names()
    return [Word(name, "sample", f"{name}:0 to {name}:{n - 1}" if n > 1 else "A sample") for name, n in names.items()]


def sampled_instruments(folder: Path) -> list[Word]:
    return [
        Word(name, "sample", f"Your samples of {' '.join(notes)}")
        for name, notes in sample_folders(folder).items()
        if name and name.isprintable()
    ]
