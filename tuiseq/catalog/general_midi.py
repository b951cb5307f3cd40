"""The programs of General MIDI: their names, and the built-in instrument that is nearest to each."""

import re
from dataclasses import dataclass

from tuiseq.catalog.parameters import Number, Value
from tuiseq.catalog.patch import Patch
from tuiseq.wording import HintedError, did_you_mean, shown

GM, MIDI_OUT = "gm", "midi"  # the names of the two instruments that take a program
DRUM_BANK, DRUM_CHANNEL = 128, 10
OFF = -1  # the value of a controller or a program that `midi` does not send

# Every program in order from 0, grouped under the built-in instrument that stands in for it.
_BY_NEAREST = (
    ("piano", "acoustic-grand-piano bright-acoustic-piano electric-grand-piano honky-tonk-piano"),
    ("epiano", "electric-piano-1 electric-piano-2"),
    ("pluck", "harpsichord clavinet"),
    ("mallet:kind=vibraphone", "celesta glockenspiel music-box vibraphone"),
    ("mallet", "marimba xylophone"),
    ("mallet:kind=bell", "tubular-bells"),
    ("guitar", "dulcimer"),
    ("organ", "drawbar-organ percussive-organ rock-organ church-organ reed-organ accordion harmonica tango-accordion"),
    ("guitar", "acoustic-guitar-nylon acoustic-guitar-steel electric-guitar-jazz electric-guitar-clean"),
    ("pluck", "electric-guitar-muted"),
    ("synth", "overdriven-guitar distortion-guitar"),
    ("guitar", "guitar-harmonics acoustic-bass electric-bass-finger electric-bass-pick fretless-bass"),
    ("bass", "slap-bass-1 slap-bass-2 synth-bass-1 synth-bass-2"),
    ("violin", "violin viola"),
    ("cello", "cello contrabass"),
    ("violin", "tremolo-strings"),
    ("pluck", "pizzicato-strings"),
    ("guitar", "orchestral-harp"),
    ("mallet", "timpani"),
    ("violin", "string-ensemble-1 string-ensemble-2"),
    ("pad", "synth-strings-1 synth-strings-2"),
    ("choir", "choir-aahs voice-oohs synth-voice"),
    ("supersaw", "orchestra-hit"),
    ("synth", "trumpet trombone tuba muted-trumpet french-horn brass-section synth-brass-1 synth-brass-2"),
    ("synth", "soprano-sax alto-sax tenor-sax baritone-sax"),
    ("square", "oboe english-horn bassoon clarinet"),
    ("flute", "piccolo flute recorder pan-flute blown-bottle shakuhachi"),
    ("sine", "whistle ocarina"),
    ("square", "lead-1-square"),
    ("saw", "lead-2-sawtooth"),
    ("flute", "lead-3-calliope lead-4-chiff"),
    ("synth", "lead-5-charang"),
    ("choir", "lead-6-voice"),
    ("synth", "lead-7-fifths lead-8-bass-lead"),
    ("pad", "pad-1-new-age pad-2-warm"),
    ("supersaw", "pad-3-polysynth"),
    ("choir", "pad-4-choir"),
    ("pad", "pad-5-bowed pad-6-metallic pad-7-halo pad-8-sweep fx-1-rain fx-2-soundtrack"),
    ("fm", "fx-3-crystal fx-4-atmosphere fx-5-brightness"),
    ("pad", "fx-6-goblins fx-7-echoes fx-8-sci-fi"),
    ("guitar", "sitar banjo shamisen koto"),
    ("mallet", "kalimba"),
    ("saw", "bagpipe"),
    ("violin", "fiddle"),
    ("saw", "shanai"),
    ("mallet:kind=bell", "tinkle-bell"),
    ("mallet", "agogo steel-drums woodblock taiko-drum melodic-tom synth-drum"),
    ("noise", "reverse-cymbal guitar-fret-noise breath-noise seashore"),
    ("sine", "bird-tweet telephone-ring"),
    ("noise", "helicopter applause gunshot"),
)
NAMES = tuple(name for _, names in _BY_NEAREST for name in names.split())
_NEAREST = tuple(nearest for nearest, names in _BY_NEAREST for _ in names.split())
KITS = {"909": 24, "808": 25}  # the programs of the built-in drum machines
_SHORT = {"piano": 0, "grand-piano": 0, "acoustic-piano": 0, "honky-tonk": 3, "electric-piano": 4, "epiano": 4}
_SHORT |= {"epiano1": 4, "epiano2": 5, "clavi": 7, "organ": 16, "guitar": 24, "nylon-guitar": 24, "steel-guitar": 25}
_SHORT |= {"acoustic-guitar": 25, "jazz-guitar": 26, "electric-guitar": 27, "muted-guitar": 28, "bass": 32}
_SHORT |= {"electric-bass": 33, "slap-bass": 36, "synth-bass": 38, "double-bass": 43, "pizzicato": 45, "harp": 46}
_SHORT |= {"strings": 48, "string-ensemble": 48, "synth-strings": 50, "choir": 52, "synth-choir": 54, "horn": 60}
_SHORT |= {"brass": 61, "synth-brass": 62, "sax": 65, "saxophone": 65, "rhodes": 4}
_KIT_NAMES = {"standard": 0, "room": 8, "power": 16, "electronic": 24, "tr808": 25, "jazz": 32, "brush": 40}
_KIT_NAMES |= {"orchestra": 48}


def _squeezed(name: str) -> str:
    """Reduce a name so that `Pad 2 (warm)`, `pad-warm` and Strudel's `gm_pad_warm` all compare equal."""
    return re.sub(r"^(lead|pad|fx)\d(?=[a-z])", r"\1", re.sub(r"^gm_|[\s_()+-]", "", name.lower()))


_NUMBERS = {_squeezed(name): number for name, number in (_SHORT | {n: i for i, n in enumerate(NAMES)}).items()}


def program_named(name: str) -> int | None:
    return _NUMBERS.get(_squeezed(name))


def nearest_built_in(bank: int, program: int) -> str:
    """Return the built-in instrument that sounds most like a program, as it would be typed after `--instrument`."""
    if bank != DRUM_BANK:
        return _NEAREST[program]
    return next((f"drums:kit={kit}" for kit, own in KITS.items() if own == program), "drums")


def plays_drums(patch: Patch) -> bool:
    if patch.type == MIDI_OUT:
        return patch.values.get("channel") == DRUM_CHANNEL
    return patch.type == "drums" or (patch.type == GM and patch.values.get("bank") == DRUM_BANK)


@dataclass(frozen=True)
class ProgramNumber(Number):
    """A General MIDI program, which may be written as its number or as its name."""

    @property
    def allowed(self) -> str:
        return "0 to 127, or a General MIDI name such as trumpet"

    @property
    def names(self) -> tuple[str, ...]:
        return *NAMES, *_SHORT, *_KIT_NAMES

    def parse(self, text: str) -> Value:
        if (number := _KIT_NAMES.get(_squeezed(text), program_named(text))) is not None:
            return number
        if not text.strip()[:1].isalpha():
            return super().parse(text)
        hint = did_you_mean(text.strip().lower(), self.names, "any other goes by its number: tuiseq list programs")
        raise HintedError(f"there is no program {shown(text.strip())}", hint)


@dataclass(frozen=True)
class NumberOrOff(Number):
    """A MIDI value from 0 to 127, or `off` to send nothing."""

    @property
    def names(self) -> tuple[str, ...]:
        return "off", *super().names

    @property
    def allowed(self) -> str:
        return "0 to 127, or off (-1)"

    def parse(self, text: str) -> Value:
        return OFF if text.strip().lower() == "off" else super().parse(text)

    def show(self, value: Value) -> str:
        return "off" if value == OFF else super().show(value)


@dataclass(frozen=True)
class ProgramOrOff(NumberOrOff, ProgramNumber):
    @property
    def allowed(self) -> str:
        return "0 to 127, a General MIDI name, or off (-1)"
