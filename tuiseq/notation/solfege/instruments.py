"""What an `Instrumento:` line asks for, and the pitch that a written note has there."""

from dataclasses import dataclass, replace

from tuiseq.notation.context import SoundFinder
from tuiseq.notation.problem import Problem
from tuiseq.notation.solfege.words import Written
from tuiseq.score import C_MAJOR, Key, Report, Span
from tuiseq.theory.drums import BY_SOLFEGE, INSTRUMENT, is_drums
from tuiseq.wording import HintedError, did_you_mean, folded, quote


@dataclass(frozen=True)
class Instrument:
    name: str
    spec: str  # as on the command line
    octave: int = 0
    stand_in: bool = False

    @property
    def drums(self) -> bool:
        return is_drums(self.spec)

    def pitch(self, note: Written, octaves: int, key: Key) -> int | None:
        if note.degree is None:
            return note.drum
        octave = note.octave + octaves + self.octave
        if not self.drums:
            accidental = key.sharpening(note.degree) if note.accidental is None else note.accidental
            return 60 + 12 * octave + C_MAJOR[note.degree] + accidental
        if octave not in (0, 1):
            raise Problem("there is no drum in this octave", "the drums are do to si, and Do to Si")
        return BY_SOLFEGE[octave][note.degree]


PIANO, KIT = Instrument("piano", "piano"), Instrument(INSTRUMENT, INSTRUMENT)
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


def find_instrument(value: str, span: Span, report: Report, sounds: SoundFinder, portuguese: bool) -> Instrument:
    name, colon, settings = (part.strip() for part in value.partition(":"))
    plain = " ".join(folded(name).split())
    if not plain:
        raise Problem("the instrument's name is missing", f"for example, {'violino' if portuguese else 'violin'}")
    is_built_in = plain in ALIASES or plain in sounds.instruments()
    program = None if is_built_in else sounds.program_named(plain)
    if not (is_built_in or program):
        hint = did_you_mean(plain, ALIASES if portuguese else sounds.instruments())
        known = [*ALIASES, *sounds.instruments(), *sounds.programs()]
        hint = hint or did_you_mean(plain, known, "see: tuiseq list instruments, or programs")
        report.warn(span, f"there is no instrument {quote(name)}, so the piano plays", hint)
        return replace(PIANO, name=name, stand_in=True)
    instrument, octave = ALIASES.get(plain, (program or plain, 0))
    if settings:
        colon = "," if program else colon
        try:
            sounds.values_of("instrument", instrument + colon + settings)
        except HintedError as refusal:
            raise Problem.of(refusal, offset=span.start + len(value) - len(settings) - len(instrument) - 1) from refusal
        instrument += colon + settings
    return Instrument(name, instrument, octave)
