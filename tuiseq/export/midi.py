"""A Standard MIDI File: a conductor's track, then one for each voice."""

import io
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby, pairwise

import mido

from tuiseq.export.from_midi import TICKS
from tuiseq.export.piece import Line, Piece, tonic_of
from tuiseq.notation.midi.channels import DRUM_CHANNEL

CHANNELS = [channel for channel in range(16) if channel != DRUM_CHANNEL]
_SLOWEST_BPM = 4  # a tempo has 24 bits of microseconds
_SHORTEST_UNIT = Fraction(1, 8)  # of a metre: a 32nd
_CLOCKS_IN_A_BEAT = 24
_BANK = 0  # the controller

Timed = list[tuple[int, mido.Message]]


@dataclass
class _Keystroke:
    start: int
    end: int
    voice: int
    pitch: int
    velocity: int


def to_midi(piece: Piece, warnings: list[str]) -> bytes:
    if piece.pickup % _SHORTEST_UNIT:
        piece = piece.delayed(-piece.pickup % Fraction(4, piece.meter[1]))
    stretch = math.ceil(_SLOWEST_BPM / min(tempo.bpm for tempo in piece.tempos))
    ticks = Fraction(TICKS * stretch)
    conductor: Timed = [(0, mido.MetaMessage("track_name", name=piece.title))]
    if piece.composer:
        conductor.append((0, mido.MetaMessage("text", text=piece.composer)))
    conductor += [(round(beat * ticks), signature) for beat, signature in _time_signatures(piece)]
    conductor.append((0, mido.MetaMessage("key_signature", key=tonic_of(piece.key))))
    for beat, bpm in piece.tempos:
        conductor.append(
            (round(beat * ticks), mido.MetaMessage("set_tempo", tempo=max(round(60e6 / bpm / stretch), 1)))
        )
    conductor.sort(key=lambda event: event[0])
    channels = _channels(piece.lines, warnings)
    voices = map(_voice, piece.lines, channels, _keystrokes(piece.lines, channels, ticks))
    file, data = mido.MidiFile(ticks_per_beat=TICKS, charset="utf-8"), io.BytesIO()
    file.tracks = [_track(events, round(piece.length * ticks)) for events in (conductor, *voices)]
    file.save(file=data)
    return data.getvalue()


def _time_signatures(piece: Piece) -> Iterator[tuple[Fraction, mido.MetaMessage]]:
    """MIDI knows no pickup, so that is a bar with a metre of its own."""
    click = min(max(round(_CLOCKS_IN_A_BEAT * piece.pulse), 1), 255)
    unit = math.lcm(piece.meter[1], (piece.pickup / 4).denominator)
    short = [(Fraction(0), (int(piece.pickup * unit / 4), unit))] if piece.pickup else []
    for beat, (count, unit) in [*short, (piece.pickup, piece.meter)]:
        signature = {"numerator": min(count, 255), "denominator": unit, "clocks_per_click": click}
        yield beat, mido.MetaMessage("time_signature", **signature)


def _channels(lines: list[Line], warnings: list[str]) -> list[int]:
    """Each voice has its own while they last. After that, voices with the same program share one."""
    melodic = [line for line in lines if not line.drums]
    spare, free = len(CHANNELS) - len({(line.bank, line.program) for line in melodic}), iter(CHANNELS)
    if len(melodic) > len(CHANNELS):
        warnings.append(
            f"MIDI has {len(CHANNELS)} channels for {len(melodic)} voices, so some with one instrument share"
        )
    channels, of_program = [], dict[tuple[int, int], list[int]]()
    for line in lines:
        own = of_program.setdefault((line.bank, line.program), []) if not line.drums else [DRUM_CHANNEL]
        if not line.drums and (not own or spare > 0):
            spare -= bool(own)
            own.insert(0, next(free, CHANNELS[-1]))
        channels.append(own[0])
        own.append(own.pop(0))
    return channels


def _keystrokes(lines: list[Line], channels: list[int], ticks: Fraction) -> list[list[_Keystroke]]:
    """For each voice."""
    loudest = max(abs(tone.gain) for line in lines for tone in line.tones) or 1
    of_key: dict[tuple[int, int], list[_Keystroke]] = defaultdict(list)
    for voice, (line, channel) in enumerate(zip(lines, channels, strict=True)):
        for tone in line.tones:
            start = round(tone.start * ticks)
            velocity = max(round(tone.velocity * math.sqrt(abs(tone.gain) / loudest)), 1)
            stroke = _Keystroke(start, max(round(tone.end * ticks), start + 1), voice, tone.pitch, velocity)
            of_key[channel, tone.pitch].append(stroke)
    of_voice: list[list[_Keystroke]] = [[] for _ in lines]
    for strokes in of_key.values():
        for stroke in _without_overlaps(strokes):
            of_voice[stroke.voice].append(stroke)
    return of_voice


def _without_overlaps(strokes: list[_Keystroke]) -> Iterator[_Keystroke]:
    """A channel has one key for each pitch, which any note-off lifts. So a held key is struck anew, and held on."""
    strokes.sort(key=lambda stroke: (stroke.start, stroke.velocity))
    struck = [[*together] for _, together in groupby(strokes, lambda stroke: stroke.start)]
    held = 0
    for together, following in pairwise([*struck, []]):
        held = max(held, *(stroke.end for stroke in together))
        for stroke in {stroke.voice: stroke for stroke in together}.values():
            # On one tick, the events of two tracks may come in either order.
            lifts = (after.start - (after.voice != stroke.voice) for after in following)
            stroke.end = max(min([held, *lifts]), stroke.start + 1)
            yield stroke


def _voice(line: Line, channel: int, strokes: list[_Keystroke]) -> Timed:
    notes: Timed = []
    for stroke in strokes:
        key = {"channel": channel, "note": stroke.pitch}
        notes.append((stroke.start, mido.Message("note_on", velocity=stroke.velocity, **key)))
        notes.append((stroke.end, mido.Message("note_off", **key)))
    return [
        (0, mido.MetaMessage("track_name", name=line.name)),
        *[(0, mido.Message("control_change", channel=channel, control=_BANK, value=line.bank))] * bool(line.bank),
        (0, mido.Message("program_change", channel=channel, program=line.program)),
        *sorted(notes, key=lambda event: (event[0], event[1].type == "note_on", event[1].note)),
    ]


def _track(events: Timed, end: int) -> mido.MidiTrack:
    track, now = mido.MidiTrack(), 0
    for tick, message in [*events, (max(end, events[-1][0]), mido.MetaMessage("end_of_track"))]:
        message.time, now = tick - now, tick
        track.append(message)
    return track
