"""Reads an `Instrument:` line, and gives the pitch that a written note has on that instrument."""

from dataclasses import dataclass, replace

from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.catalog.general_midi import NAMES, plays_drums
from tuiseq.catalog.patch import Patch
from tuiseq.notation.context import SoundFinder
from tuiseq.notation.patches import is_instrument, read_instrument, salvaged_instrument
from tuiseq.notation.problem import Problem, as_problem
from tuiseq.notation.sampler_words import require_file
from tuiseq.notation.solfege.layout import Line
from tuiseq.notation.solfege.words import WrittenNote
from tuiseq.score import C_MAJOR, Key, Report
from tuiseq.theory.drums import BY_SOLFEGE
from tuiseq.wording import did_you_mean, folded, quote

PIANO = Patch("piano")  # plays where no instrument is named
# Each name's instrument, and the octaves by which it moves the notes.
ALIASES = {
    "piano": ("piano", 0),
    "piano direito": ("piano", 0),
    "piano esquerdo": ("piano", -2),
    "violino": ("violin", 0),
    "flauta": ("flute", 0),
    "celo": ("cello", -2),
    "violoncelo": ("cello", -2),
    "bateria": ("drums", 0),
}
_IN_PORTUGUESE = {"orgao": "organ", "violao": "guitar", "guitarra": "guitar", "coro": "choir", "cravo": "harpsichord"}
_IN_PORTUGUESE |= {"clarinete": "clarinet", "trompete": "trumpet", "trompa": "french-horn", "fagote": "bassoon"}
_IN_PORTUGUESE |= {"contrabaixo": "contrabass", "saxofone": "alto-sax", "harpa": "orchestral-harp"}
ALIASES |= {name: (meant, 0) for name, meant in _IN_PORTUGUESE.items()}
_OVER_A_BASS = ("alto", "contralto", "tenor", "baritone", "baritono", "bass voice")
SINGERS = ("soprano", "mezzo-soprano", "alto", "tenor", "baritone", "bass voice")
ALIASES |= dict.fromkeys((*SINGERS, "meio-soprano", "contralto", "baritono", "baixo"), ("choir", 0))


@dataclass(frozen=True)
class Instrument:
    name: str  # as the score spells it
    patch: Patch
    octave: int = 0
    stand_in: bool = False  # it plays in place of one that the score got wrong

    @classmethod
    def built_in(cls, name: str) -> "Instrument":
        return cls(name, read_instrument(name, ""))

    @property
    def drums(self) -> bool:
        return plays_drums(self.patch)

    def pitch(self, note: WrittenNote, octaves: int, key: Key) -> int | None:
        if note.degree is None:
            return note.drum
        octave = note.octave + octaves + self.octave
        if not self.drums:
            accidental = key.sharpening(note.degree) if note.accidental is None else note.accidental
            return 60 + 12 * octave + C_MAJOR[note.degree] + accidental
        if octave not in (0, 1):
            raise Problem("there is no drum in this octave", "the drums are do to si, and Do to Si")
        return BY_SOLFEGE[octave][note.degree]


def meaning_of(name: str) -> tuple[str, int]:
    """The catalog's name for an instrument as a score spells it, and the octaves by which that name moves notes."""
    return ALIASES.get(_plain(name), (_plain(name), 0))


def _plain(name: str) -> str:
    return " ".join(folded(name).split())


def _is_sung_bass(line: Line, above: Instrument) -> bool:
    """Whether a line names the lowest voice of a choir, and not the synthesizer that is also called `bass`."""
    is_under_singer = above.patch.type == "choir" and _plain(above.name) in (*_OVER_A_BASS, "bass")
    return is_under_singer and _plain(line.value) == "bass"


def instrument_of(line: Line, report: Report, sounds: SoundFinder, portuguese: bool, above: Instrument) -> Instrument:
    """The instrument that a line asks for. If the line is wrong, that is reported and a stand-in is returned."""
    name, _, settings = (part.strip() for part in line.value.partition(":"))
    meant, octave = meaning_of("bass voice" if _is_sung_bass(line, above) else name)
    if not meant:
        hint = f"for example, {'violino' if portuguese else 'violin'}"
        report.error(line.value_span, "the instrument's name is missing", hint)
    elif not is_instrument(meant):
        hint = did_you_mean(meant, ALIASES if portuguese else INSTRUMENTS.by_name)
        known = [*ALIASES, *INSTRUMENTS.by_name, *NAMES]
        hint = hint or did_you_mean(meant, known, "see: tuiseq list instruments, or programs")
        report.warn(line.value_span, f"there is no instrument {quote(name)}, so the piano plays", hint)
    else:
        try:
            with as_problem(offset=line.text_start + len(line.value) - len(settings)):
                require_file(patch := read_instrument(meant, settings), sounds)
            return Instrument(name, patch, octave)
        except Problem as problem:
            problem.report(report, line.value_span)
    return stand_in_for(line)


def stand_in_for(line: Line) -> Instrument:
    """As much of a line's instrument as is right, or else the piano, so that one mistake gives one error."""
    name, _, settings = (part.strip() for part in line.value.partition(":"))
    meant, octave = meaning_of(name)
    if not is_instrument(meant):
        return replace(Instrument.built_in(PIANO.type), name=name, stand_in=True)
    return Instrument(name, salvaged_instrument(meant, settings), octave, stand_in=True)
