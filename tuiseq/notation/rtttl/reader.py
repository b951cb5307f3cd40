"""Lays the tunes of a file end to end, as one voice."""

from contextlib import suppress
from fractions import Fraction
from itertools import pairwise

from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.notation import limits
from tuiseq.notation.beats import one_after_another
from tuiseq.notation.context import Context
from tuiseq.notation.problem import Problem
from tuiseq.notation.rtttl.embedded import HEADER, MOST_SEARCHED, find_embedded_tunes
from tuiseq.notation.rtttl.flipper import FILE_TYPE, find_flipper_tune
from tuiseq.notation.rtttl.tunes import EXAMPLE, Tune, find_tunes, has_tunes, items, pick, without_comments
from tuiseq.notation.rtttl.words import Defaults, NoteOrRest, apply_default, read_note
from tuiseq.score import Note, Report, Score, Span, TempoChange, TooManyErrors, Voice
from tuiseq.score.music.tree import FixedNotes, stack
from tuiseq.score.notes import PLAIN, make_note
from tuiseq.theory.timing import Timing

INSTRUMENT = "organ"


def recognizes(text: str) -> bool:
    start = text[:MOST_SEARCHED]
    return has_tunes(text) or bool(FILE_TYPE.search(start) or HEADER.search(without_comments(start)))


def read(text: str, report: Report, context: Context) -> Score | None:
    if FILE_TYPE.search(text):
        return _score(*find_flipper_tune(text, report), report, context)
    text, bare, embedded = without_comments(text), Report(), Report()
    score = None
    with suppress(TooManyErrors):
        score = _score(text, find_tunes(text, bare), bare, context)
    # Only a text that is not RTTTL through and through is searched for tunes.
    if bare.failed and len(text) <= MOST_SEARCHED:
        plain, tunes = find_embedded_tunes(text, embedded)
        with suppress(TooManyErrors):
            score = _score(plain, tunes, embedded, context)
        if tunes and (not embedded.failed or _is_wrapped(text, plain, tunes)):
            bare = embedded
    report.adopt(bare)
    return score


def _score(text: str, tunes: list[Tune], report: Report, context: Context) -> Score | None:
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
        beat, lasts = _read_notes(text, tune, beat, notes, tempos, report)
        if (seconds := seconds + lasts) > limits.MAX_SECONDS:
            report.error(tune.defaults, limits.TOO_LONG, "raise the tempo, or pick one tune with --tune")
            return None
    title = tunes[0].name
    voice = Voice(title, INSTRUMENTS.patch(INSTRUMENT), stack(FixedNotes(tuple(notes))))
    bpm, changes = tempos[0].bpm, tuple(tempos[1:])
    return Score(
        "rtttl", title, bpm, beat, (voice,), timing=Timing(changes, length=beat), states_tempo=bpm is not Defaults.bpm
    )


def _refuse_excess(text: str, tunes: list[Tune], report: Report) -> bool:
    spans = (span for tune in tunes for _, span in items(text, tune.notes))
    for count, span in enumerate(spans):
        if count == limits.MAX_NOTES:
            report.error(span, limits.TOO_MANY_NOTES)
            return True
    return False


def _read_defaults(text: str, tune: Tune, report: Report) -> Defaults:
    defaults = Defaults(dots_multiply=tune.dots_multiply)
    for word, span in items(text, tune.defaults):
        try:
            defaults = apply_default(defaults, word, span, report)
        except Problem as bad:
            bad.report(report, span)
    return defaults


def _is_wrapped(text: str, plain: str, tunes: list[Tune]) -> bool:
    """Whether the tunes stand in other text, such as source code. Then their own errors are the ones to show."""
    return plain != text or bool(text[tunes[-1].notes.end :].strip()) or ":" not in text[: tunes[0].defaults.start]


def _read_notes(
    text: str, tune: Tune, beat: Fraction, notes: list[Note], tempos: list[TempoChange], report: Report
) -> tuple[Fraction, float]:
    """Adds a tune's notes and tempos from this beat on. Returns the beat at which it ends, and its seconds."""
    defaults, known = _read_defaults(text, tune, report), dict[str, NoteOrRest]()
    lengths, sounding, empty = list[Fraction](), list[tuple[int, int, Span]](), True
    speeds = [(0, defaults.bpm)]  # each after so many notes and rests
    for word, span in items(text, tune.notes):
        try:
            if "=" in word and ":" not in word:  # a default among the notes holds for those that follow
                defaults, known = apply_default(defaults, word, span, report), {}
                speeds.append((len(lengths), defaults.bpm))
                continue
            empty = False
            length, pitch, warning = known.get(word) or known.setdefault(word, read_note(word, defaults))
        except Problem as bad:
            bad.report(report, span)
            continue
        if warning:
            report.warn(span, *warning)
        if pitch is not None:
            if pitch not in limits.PITCHES:
                limits.refuse_pitch(pitch, span, report)
            sounding.append((len(lengths), pitch, span))
        lengths.append(length)
    if empty:
        report.error(Span(tune.notes.start - 1, tune.notes.start), "this tune has no notes", EXAMPLE)
    beats, seconds = one_after_another(lengths, beat), 0.0
    notes += [make_note((beats[n], lengths[n], pitch, span, 1.0, *PLAIN)) for n, pitch, span in sounding]
    for (first, bpm), (last, _) in pairwise([*speeds, (len(lengths), defaults.bpm)]):
        _set_tempo(tempos, beats[first], bpm)
        seconds += float((beats[last] - beats[first]) * 60 / bpm)
    return beats[-1], seconds


def _set_tempo(tempos: list[TempoChange], beat: Fraction, bpm: Fraction) -> None:
    if tempos and tempos[-1].beat == beat:
        tempos.pop()
    if not tempos or tempos[-1].bpm != bpm:
        tempos.append(TempoChange(beat, bpm))
