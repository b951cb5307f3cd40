"""The words that can be offered and explained. All come from the declarations that the readers use."""

from collections.abc import Iterable
from functools import cache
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
from tuiseq.theory.drums import DRUMS, TITLES
from tuiseq.theory.keys import SCALES
from tuiseq.wording import in_brief

WordKind = Literal["instrument", "effect", "parameter", "choice", "wave", "drum", "scale", "sample", "keyword", "name"]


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
