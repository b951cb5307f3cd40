"""Makes a score of a MIDI file, with a voice for each part."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cache

from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.catalog.general_midi import DRUM_BANK, GM, NAMES
from tuiseq.notation import limits
from tuiseq.notation.context import Context
from tuiseq.notation.midi.bends import Bends
from tuiseq.notation.midi.channels import Channel, Stroke
from tuiseq.notation.midi.conductor import Conductor
from tuiseq.notation.midi.events import Bytes, MidiFile, parse
from tuiseq.notation.midi.keys import Keys
from tuiseq.notation.midi.levels import levels_of, with_headroom
from tuiseq.notation.midi.lyrics import Lyrics
from tuiseq.notation.midi.synthesizer import Part, Synthesizer
from tuiseq.notation.midi.texts import names_from
from tuiseq.notation.problem import Problem
from tuiseq.score import MIDI, Note, Report, Score, Span, Timing, Voice
from tuiseq.score.marks import Marks
from tuiseq.score.music.tree import FixedNotes, stack

_NOWHERE = Span(0, 0)
_SHORTEST = Fraction(1, 16)  # beats, for a note that has no length
_MOST_SILENT_BARS = 2  # at the end. More is a slip, and not a rest
_LONGEST_NAME = 40
_NO_NAME = re.compile(r"(?i)(?:untitled|track|staff|spår|spur|piste|midi|ch(?:annel|\.)?|seq(?:uence)?|[\s\d.-])*")


def read(data: bytes, report: Report, context: Context) -> Score | None:
    file = parse(data)
    synthesizer = Synthesizer(file.events)
    parts, damage = dict(sorted(synthesizer.parts.items())), "; ".join(file.damage[:3])
    if not parts:
        raise Problem("there are no notes in this MIDI file", damage)
    if len(parts) > limits.MAX_VOICES or sum(map(len, parts.values())) > limits.MAX_NOTES:
        raise Problem(limits.TOO_MANY_VOICES if len(parts) > limits.MAX_VOICES else limits.TOO_MANY_NOTES)
    last = _end_all(parts, file)
    end = max(last, *file.ends) if file.is_ours else last  # in another file, what follows the notes is only a reset
    conductor, keys = Conductor(file, end, next(iter(parts.values()))), Keys(file, parts, end)
    texts, lyrics = _texts(file), Lyrics(file, parts)
    title, composer = _about(texts, parts)
    voices, keys_of = [], cache(keys.changes_of)
    for name, (part, strokes) in zip(_names(parts, texts, title), parts.items(), strict=True):
        channel = synthesizer.ports[part.port][part.channel]
        voice = _voice(name, part, strokes, channel, file.ticks, lyrics.marks_of(part))
        voices.append(voice if part.bank == DRUM_BANK else replace(voice, keys=keys_of(part.track)))
    if len(voices) > 1:  # or every track would be called after the file
        voices = [replace(voice, lines={**voice.lines, "name": voice.name}) for voice in voices]
    (_, bpm), *changes = conductor.tempos
    length, marked = end / file.ticks, max(file.ends) / file.ticks
    length = marked if length < marked <= length + _MOST_SILENT_BARS * conductor.last_bar else length
    timing = Timing(tuple(changes), conductor.meters, length=length)
    about = conductor.meter, timing, composer, keys.opening
    score = Score(MIDI, title, bpm, length, with_headroom(voices), *about, pickup=conductor.pickup)
    if score.seconds > limits.MAX_SECONDS:
        raise Problem(limits.TOO_LONG, damage)
    if damage:
        report.warn(_NOWHERE, "this MIDI file is damaged, and what is left of it plays", damage)
    if left_out := [*synthesizer.left_out, *conductor.left_out, *keys.left_out, *lyrics.left_out]:
        report.warn(_NOWHERE, f"tuiseq leaves out some of this MIDI file: {', '.join(left_out)}")
    return score


def _end_all(parts: dict[Part, list[Stroke]], file: MidiFile) -> int:
    """Ends each hanging note with the last of the others, or after a beat. Returns the tick of the last end."""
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
    name: str,
    part: Part,
    strokes: list[Stroke],
    channel: Channel,
    ticks: Fraction,
    marks: Mapping[tuple[int, int], Marks],
) -> Voice:
    @cache
    def beats(count: int) -> Fraction:
        return count / ticks

    def note(stroke: Stroke, end: int | None) -> Note:
        start = stroke.start
        plain = Note(beats(start), beats((end or 0) - start), stroke.pitch, _NOWHERE, 1.0, False, stroke.velocity)
        return plain._replace(marks=marks.get((start, stroke.pitch))) if marks else plain

    program = part.program if part.bank == DRUM_BANK else NAMES[part.program]
    bank = {"bank": part.bank} if part.bank else {}
    instrument = replace(INSTRUMENTS.patch(GM, {**bank, "program": part.program}), written={**bank, "program": program})
    starts, end = [stroke.start for stroke in strokes], max(stroke.damped or 0 for stroke in strokes)
    last = end + round(4 * ticks)  # with its ring
    lines, levels = levels_of(channel.mixing, starts, last, ticks)
    bends = Bends(channel.tunings, starts, last, ticks)
    if pitch := bends.pitch_line(end):
        lines["pitch"] = pitch
    levels = bends.among(levels, pitch)
    cuts = tuple(beats(tick) for tick in dict.fromkeys(channel.cuts) if strokes[0].start < tick < last)
    kit = 16 * part.port + part.channel if part.bank == DRUM_BANK else None
    notes = tuple(note(one, one.damped) for one in strokes)
    voice = Voice(name, instrument, stack(FixedNotes(notes)), lines=lines, levels=levels, cuts=cuts, kit=kit)
    if any(stroke.damped != stroke.lifted for stroke in strokes):
        return replace(voice, printed=tuple(note(stroke, stroke.lifted) for stroke in strokes))
    return voice


Texts = list[tuple[int, str, str]]  # each with its track and its kind


def _texts(file: MidiFile) -> Texts:
    every = ((track, one) for _, track, one, _ in file.events if isinstance(one, Bytes))
    found = [(track, one) for track, one in every if one.type not in ("sysex", "specific")][:2000]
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


def _names(parts: dict[Part, list[Stroke]], texts: Texts, title: str) -> list[str]:
    """Names each part after its track if it has that to itself, and otherwise after its program."""
    in_track, seen, names = Counter(part.track for part in parts), Counter[str](), []
    for part in parts:
        name = _track_name(texts, part.track) if in_track[part.track] == 1 else ""
        if not name or name == title:
            name = "drums" if part.bank == DRUM_BANK else NAMES[part.program].replace("-", " ")
        seen[name := name[:_LONGEST_NAME].strip()] += 1
        names.append(name if seen[name] == 1 else f"{name} {seen[name]}")
    return names
