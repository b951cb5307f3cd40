"""What a score means, whichever notation wrote it."""

from tuiseq.score.diagnostics import Diagnostic, InputError, Reading, Report, TooManyErrors, did_you_mean, quote
from tuiseq.score.keys import C_MAJOR, Key
from tuiseq.score.model import (
    ACCENT_VELOCITY,
    AUDIO,
    DYNAMICS,
    USUAL_VELOCITY,
    AudioFile,
    Clip,
    Filtered,
    Note,
    RawSamples,
    Recording,
    Repeat,
    Score,
    TempoChange,
    Voice,
    pitch_name,
)
from tuiseq.score.source import Source, Span, as_people_sort, folded, printable

__all__ = [
    "ACCENT_VELOCITY",
    "AUDIO",
    "C_MAJOR",
    "DYNAMICS",
    "USUAL_VELOCITY",
    "AudioFile",
    "Clip",
    "Diagnostic",
    "Filtered",
    "InputError",
    "Key",
    "Note",
    "RawSamples",
    "Reading",
    "Recording",
    "Repeat",
    "Report",
    "Score",
    "Source",
    "Span",
    "TempoChange",
    "TooManyErrors",
    "Voice",
    "as_people_sort",
    "did_you_mean",
    "folded",
    "pitch_name",
    "printable",
    "quote",
]
