"""What a score means, whichever notation wrote it."""

from tuiseq.score.diagnostics import Diagnostic, InputError, Reading, Report, TooManyErrors, did_you_mean, quote
from tuiseq.score.model import (
    AUDIO,
    C_MAJOR,
    AudioFile,
    Clip,
    Filtered,
    Key,
    Note,
    RawSamples,
    Recording,
    Score,
    TempoChange,
    Voice,
    pitch_name,
)
from tuiseq.score.source import Source, Span, folded, printable

__all__ = [
    "AUDIO",
    "C_MAJOR",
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
    "Report",
    "Score",
    "Source",
    "Span",
    "TempoChange",
    "TooManyErrors",
    "Voice",
    "did_you_mean",
    "folded",
    "pitch_name",
    "printable",
    "quote",
]
