"""How large a score may be. Each limit is checked before the memory is spent."""

from fractions import Fraction
from functools import lru_cache

from tuiseq.score import Report, Span
from tuiseq.score.stretches import MAX_NOTES as MAX_NOTES
from tuiseq.score.stretches import MAX_SECONDS as MAX_SECONDS

MAX_BYTES = 5_000_000
MAX_NESTING = 200
MAX_FILTERED_SECONDS = 30 * 60
MAX_VOICES = 256
MAX_SECTIONS = 2048  # over all the voices of a score
PITCHES = range(128)

TOO_MANY_NOTES = f"the score has more than {MAX_NOTES:,} notes"
TOO_LONG = f"the music lasts more than {MAX_SECONDS // 3600} hours"
TOO_DEEP = f"this is nested more than {MAX_NESTING} deep"
TOO_MANY_SECTIONS = f"the voices have more than {MAX_SECTIONS:,} sections in all"
TOO_MANY_VOICES = f"the score has more than {MAX_VOICES} voices"

_FINEST = 1 << 80


def bounded(number: Fraction) -> Fraction:
    """The same number, rounded if it has grown so long that sums of such would get slower and slower."""
    return number if number.denominator <= _FINEST else Fraction(round(number * _FINEST), _FINEST)


@lru_cache(16)
def max_beats(bpm: Fraction) -> Fraction:
    return MAX_SECONDS * bpm / 60


def out_of_range(pitch: int, hint: str = "") -> tuple[str, str]:
    """The message and the hint for a pitch that MIDI does not have."""
    side = "high" if pitch > 0 else "low"
    return f"this note is too {side}: MIDI {pitch}", hint or "pitches run from MIDI 0 to 127, which is g9"


def refuse_pitch(pitch: int, span: Span, report: Report, hint: str = "") -> None:
    report.error(span, *out_of_range(pitch, hint))
