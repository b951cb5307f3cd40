"""What an `Instrumento:` line asks for, and the pitch that a written note has there."""

from dataclasses import dataclass, replace

from tuiseq.notation.context import SoundFinder
from tuiseq.notation.problem import Problem
from tuiseq.notation.solfege.words import Written
from tuiseq.score import C_MAJOR, Key, Report, Span, did_you_mean, folded, quote

_DRUMS = ((44, 45, 46, 47, 48, 42, 43), (37, 38, 39, 40, 41, 35, 36))


@dataclass(frozen=True)
class Instrument:
    name: str
    spec: str  # as on the command line
    octave: int = 0
    stand_in: bool = False

    @property
    def drums(self) -> bool:
        return self.spec.partition(":")[0] == "drums"

    def pitch(self, note: Written, octaves: int, key: Key) -> int | None:
        if note.degree is None:
            return None
        octave = note.octave + octaves + self.octave
        if not self.drums:
            accidental = key.sharpening(note.degree) if note.accidental is None else note.accidental
            return 60 + 12 * octave + C_MAJOR[note.degree] + accidental
        if octave not in (0, 1):
            raise Problem("there is no drum in this octave", "the drums are do to si, and Do to Si")
        return _DRUMS[octave][note.degree]


PIANO = Instrument("piano", "piano")
_ALIASES = {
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
    if plain not in _ALIASES and plain not in sounds.instruments():
        hint = did_you_mean(plain, _ALIASES if portuguese else sounds.instruments())
        hint = hint or did_you_mean(plain, [*_ALIASES, *sounds.instruments()], "see: tuiseq list instruments")
        report.warn(span, f"there is no instrument {quote(name)}, so the piano plays", hint)
        return replace(PIANO, name=name, stand_in=True)
    instrument, octave = _ALIASES.get(plain, (plain, 0))
    if settings:
        instrument += colon + settings
        try:
            sounds.check_instrument(instrument)
        except ValueError as refusal:
            raise Problem.of(refusal) from refusal
    return Instrument(name, instrument, octave)
