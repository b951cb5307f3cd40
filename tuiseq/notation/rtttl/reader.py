"""Lays the tunes of a file end to end, as one voice."""

from fractions import Fraction

from tuiseq.notation import limits
from tuiseq.notation.context import Context
from tuiseq.notation.problem import Problem
from tuiseq.notation.rtttl.tunes import EXAMPLE, Tune, find_tunes, items, pick, without_comments
from tuiseq.notation.rtttl.words import Defaults, Sound, apply_default, read_note
from tuiseq.score import Note, Report, Score, Span, TempoChange, Voice

INSTRUMENT = "organ"


def read(text: str, report: Report, context: Context) -> Score | None:
    text = without_comments(text)
    tunes = find_tunes(text, report)
    if tunes and context.tune is not None:
        tunes = pick(tunes, context.tune, report)
    if not tunes:
        return None
    if text.count(",") >= limits.MAX_NOTES and _refuse_excess(text, tunes, report):
        return None
    notes: list[Note] = []
    tempos: list[TempoChange] = []
    beat, seconds = Fraction(0), 0.0
    for tune in tunes:
        defaults = _read_defaults(text, tune, report)
        if not tempos or tempos[-1].bpm != defaults.bpm:
            tempos.append(TempoChange(beat, defaults.bpm))
        end = _read_notes(text, tune, defaults, beat, notes, report)
        seconds += float((end - beat) * 60 / defaults.bpm)
        beat = end
        if seconds > limits.MAX_SECONDS:
            report.error(tune.defaults, limits.TOO_LONG, "raise the tempo, or pick one tune with --tune")
            return None
    title = tunes[0].name
    voice = Voice(title, INSTRUMENT, tuple(notes))
    return Score("rtttl", title, tempos[0].bpm, beat, (voice,), tempo_changes=tuple(tempos[1:]))


def _refuse_excess(text: str, tunes: list[Tune], report: Report) -> bool:
    spans = (span for tune in tunes for _, span in items(text, tune.notes))
    for count, span in enumerate(spans):
        if count == limits.MAX_NOTES:
            report.error(span, limits.TOO_MANY_NOTES)
            return True
    return False


def _read_defaults(text: str, tune: Tune, report: Report) -> Defaults:
    defaults = Defaults()
    for word, span in items(text, tune.defaults):
        try:
            defaults = apply_default(defaults, word, span, report)
        except Problem as bad:
            bad.report(report, span)
    return defaults


def _read_notes(
    text: str, tune: Tune, defaults: Defaults, beat: Fraction, notes: list[Note], report: Report
) -> Fraction:
    """Add a tune's notes from this beat on, and return the beat at which it ends."""
    known: dict[str, Sound] = {}
    span = None
    for word, span in items(text, tune.notes):
        try:
            beats, pitch, oddity = known.get(word) or known.setdefault(word, read_note(word, defaults))
        except Problem as bad:
            bad.report(report, span)
            continue
        if oddity:
            report.warn(span, *oddity)
        if pitch is not None:
            if pitch not in limits.PITCHES:
                limits.refuse_pitch(pitch, span, report)
            notes.append(Note(beat, beats, pitch, span))
        beat += beats
    if span is None:
        report.error(Span(tune.notes.start - 1, tune.notes.start), "this tune has no notes", EXAMPLE)
    return beat
