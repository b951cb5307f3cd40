"""What a score means, whichever notation wrote it."""

from tuiseq.score.diagnostics import Diagnostic, InputError, Reading, Report, TooManyErrors
from tuiseq.score.model import (
    AUDIO,
    MIDI,
    Clip,
    Filtered,
    Level,
    RawSamples,
    Recording,
    Score,
    Stretched,
    Voice,
)
from tuiseq.score.notes import ACCENT_VELOCITY, DYNAMICS, USUAL_VELOCITY, AudioFile, Note, Sample, pitch_name
from tuiseq.score.source import Source, Span
from tuiseq.theory.keys import C_MAJOR, Key
from tuiseq.theory.timing import Repeat, TempoChange, Timing

__all__ = [
    "ACCENT_VELOCITY",
    "AUDIO",
    "C_MAJOR",
    "DYNAMICS",
    "MIDI",
    "USUAL_VELOCITY",
    "AudioFile",
    "Clip",
    "Diagnostic",
    "Filtered",
    "InputError",
    "Key",
    "Level",
    "Note",
    "RawSamples",
    "Reading",
    "Recording",
    "Repeat",
    "Report",
    "Sample",
    "Score",
    "Source",
    "Span",
    "Stretched",
    "TempoChange",
    "Timing",
    "TooManyErrors",
    "Voice",
    "pitch_name",
]
