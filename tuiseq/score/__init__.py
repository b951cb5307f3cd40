"""What a score means, whichever notation wrote it."""

from tuiseq.score.diagnostics import Diagnostic, InputError, Reading, Report, TooManyErrors, did_you_mean, quote
from tuiseq.score.model import Note, Score, TempoChange, Voice
from tuiseq.score.source import Source, Span, printable

__all__ = [
    "Diagnostic",
    "InputError",
    "Note",
    "Reading",
    "Report",
    "Score",
    "Source",
    "Span",
    "TempoChange",
    "TooManyErrors",
    "Voice",
    "did_you_mean",
    "printable",
    "quote",
]
