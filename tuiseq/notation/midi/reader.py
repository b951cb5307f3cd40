"""Makes a score of a MIDI file, with a voice for each part."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache

from tuiseq.notation import limits
from tuiseq.notation.context import Context
from tuiseq.notation.midi.channels import DRUM_BANK, Channels, Part, Stroke
from tuiseq.notation.midi.conductor import Conductor
from tuiseq.notation.midi.events import Bytes, MidiFile, parse
from tuiseq.notation.midi.levels import levels_of, with_headroom
from tuiseq.notation.midi.texts import names_from
from tuiseq.notation.problem import Problem
from tuiseq.score import MIDI, Note, Report, Score, Span, Voice
from tuiseq.score.keys import likely_key

_NOWHERE = Span(0, 0)
_SHORTEST = Fraction(1, 16)  # beats, for a note that has no length
_MOST_SILENT_BARS = 2  # at the end. More is a slip, and not a rest
_LONGEST_NAME = 40
_NO_NAME = re.compile(r"(?i)(?:untitled|track|staff|spår|spur|piste|midi|ch(?:annel|\.)?|seq(?:uence)?|[\s\d.-])*")


def read(data: bytes, report: Report, context: Context) -> Score | None:
    file, channels = parse(data), Channels()
    for event in file.events:
        channels.take(event)
    parts, damage = dict(sorted(channels.parts.items())), "; ".join(file.damage[:3])
    if not parts:
        raise Problem("there are no notes in this MIDI file", damage)
    if len(parts) > limits.MAX_VOICES or sum(map(len, parts.values())) > limits.MAX_NOTES:
        raise Problem(limits.TOO_MANY_VOICES if len(parts) > limits.MAX_VOICES else limits.TOO_MANY_NOTES)
    last = _end_all(parts, file)
    conductor, texts = Conductor(file, last), _texts(file)
    title, composer = _about(texts, parts)
    names = _names(parts, texts, title, context.sounds.programs())
    voices = [
        _voice(name, part, strokes, channels, file.ticks, context.sounds.programs())
        for name, (part, strokes) in zip(names, parts.items(), strict=True)
    ]
    if len(voices) > 1:  # or every track would be called after the file
        voices = [replace(voice, lines={**voice.lines, "name": voice.name}) for voice in voices]
    (_, bpm), *changes = conductor.tempos
    end, marked = last / file.ticks, max(file.ends) / file.ticks
    length = marked if end < marked <= end + _MOST_SILENT_BARS * conductor.bar else end
    pitches = (stroke.pitch for part, strokes in parts.items() if part.bank != DRUM_BANK for stroke in strokes)
    about = composer, conductor.key or likely_key(pitches)
    score = Score(
        MIDI,
        title,
        bpm,
        length,
        with_headroom(voices),
        conductor.meter,
        tuple(changes),
        *about,
        pickup=conductor.pickup,
    )
    if score.seconds > limits.MAX_SECONDS:
        raise Problem(limits.TOO_LONG, damage)
    if damage:
        report.warn(_NOWHERE, "this MIDI file is damaged, and what is left of it plays", damage)
    has_words = any(kind == "lyrics" or text.startswith("@K") for _, kind, text in texts)
    if left_out := [*channels.left_out, *conductor.left_out, *["lyrics"] * has_words]:
        report.warn(_NOWHERE, f"tuiseq leaves out its {', '.join(left_out)}")
    return score


def _end_all(parts: dict[Part, list[Stroke]], file: MidiFile) -> int:
    """A note that was never ended lasts as long as the others, or a beat. Returns the tick of the last end."""
    strokes = [stroke for own in parts.values() for stroke in own]
    last = max(stroke.damped or stroke.lifted or stroke.start for stroke in strokes)
    shortest, beat = max(round(_SHORTEST * file.ticks), 1), max(round(file.ticks), 1)
    for part, own in parts.items():
        for stroke in own:
            if stroke.lifted is None:
                stroke.lifted = stroke.start if part.bank == DRUM_BANK else max(last, stroke.start + beat)
                stroke.damped = stroke.lifted
            stroke.lifted = stroke.lifted if stroke.lifted > stroke.start else stroke.start + shortest
            if stroke.damped is None:  # the pedal never rose
                stroke.damped = max(min(file.ends[part.track], last + 8 * beat), last)
            stroke.damped = max(stroke.damped, stroke.lifted)
    return max(stroke.damped or 0 for stroke in strokes)


def _voice(
    name: str, part: Part, strokes: list[Stroke], channels: Channels, ticks: Fraction, programs: Sequence[str]
) -> Voice:
    @cache
    def beats(count: int) -> Fraction:
        return count / ticks

    def note(stroke: Stroke, end: int | None) -> Note:
        start = stroke.start
        return Note(beats(start), beats((end or 0) - start), stroke.pitch, _NOWHERE, 1.0, False, stroke.velocity)

    program = part.program if part.bank == DRUM_BANK else programs[part.program]
    spec = f"gm:{f'bank={part.bank},' * bool(part.bank)}program={program}"
    last = max(stroke.damped or 0 for stroke in strokes) + round(4 * ticks)  # with its ring
    lines, levels = levels_of(channels.all[part.channel].mixing, [one.start for one in strokes], last, ticks)
    voice = Voice(name, spec, tuple(note(one, one.damped) for one in strokes), lines=lines, levels=levels)
    if any(stroke.damped != stroke.lifted for stroke in strokes):
        return replace(voice, keyed=tuple(note(stroke, stroke.lifted) for stroke in strokes))
    return voice


Texts = list[tuple[int, str, str]]  # each with its track and its kind


def _texts(file: MidiFile) -> Texts:
    found = [(track, one) for _, track, one in file.events if isinstance(one, Bytes) and one.type != "sysex"][:2000]
    names = names_from([one.data for _, one in found])
    return [(track, one.type, name) for (track, one), name in zip(found, names, strict=True) if name]


def _track_name(texts: Texts, track: int) -> str:
    names = (
        text for kind in ("track_name", "instrument_name") for at, own, text in texts if (at, own) == (track, kind)
    )
    return next((name for name in names if not _NO_NAME.fullmatch(name)), "")


def _about(texts: Texts, parts: dict[Part, list[Stroke]]) -> tuple[str, str]:
    """The title and the composer. A karaoke file marks them. Otherwise the first track's name is the title."""
    if marked := [text[2:].strip() for _, kind, text in texts if kind == "text" and text.startswith("@T")]:
        return marked[0], [*marked, ""][1]
    tracks = {part.track for part in parts}
    return _track_name(texts, 0) if 0 not in tracks or tracks == {0} else "", ""


def _names(parts: dict[Part, list[Stroke]], texts: Texts, title: str, programs: Sequence[str]) -> list[str]:
    """A part that has its track to itself takes that track's name, and any other its program's."""
    in_track, seen, names = Counter(part.track for part in parts), Counter[str](), []
    for part in parts:
        name = _track_name(texts, part.track) if in_track[part.track] == 1 else ""
        if not name or name == title:
            name = "drums" if part.bank == DRUM_BANK else programs[part.program].replace("-", " ")
        seen[name := name[:_LONGEST_NAME].strip()] += 1
        names.append(name if seen[name] == 1 else f"{name} {seen[name]}")
    return names
