"""A Standard MIDI File: a conductor's track, then one for each voice."""

import io
import math
from fractions import Fraction

import mido

from tuiseq.export.piece import Line, Piece, tonic_of

TICKS = 960
DRUM_CHANNEL = 9
CHANNELS = [channel for channel in range(16) if channel != DRUM_CHANNEL]
_SLOWEST_BPM = 4  # a tempo has 24 bits of microseconds

Timed = list[tuple[int, mido.Message]]


def to_midi(piece: Piece, warnings: list[str]) -> bytes:
    stretch = math.ceil(_SLOWEST_BPM / min(tempo.bpm for tempo in piece.tempos))
    ticks = Fraction(TICKS * stretch)
    conductor: Timed = [(0, mido.MetaMessage("track_name", name=piece.title))]
    if piece.composer:
        conductor.append((0, mido.MetaMessage("text", text=piece.composer)))
    conductor.append(
        (0, mido.MetaMessage("time_signature", numerator=min(piece.meter[0], 255), denominator=piece.meter[1]))
    )
    conductor.append((0, mido.MetaMessage("key_signature", key=tonic_of(piece.key))))
    for beat, bpm in piece.tempos:
        conductor.append(
            (round(beat * ticks), mido.MetaMessage("set_tempo", tempo=max(round(60e6 / bpm / stretch), 1)))
        )
    loudest = max(abs(tone.gain) for line in piece.lines for tone in line.tones) or 1
    voices = [
        _voice(line, channel, ticks, loudest)
        for line, channel in zip(piece.lines, _channels(piece.lines, warnings), strict=True)
    ]
    file, data = mido.MidiFile(ticks_per_beat=TICKS, charset="utf-8"), io.BytesIO()
    file.tracks = [_track(events, round(piece.length * ticks)) for events in (conductor, *voices)]
    file.save(file=data)
    return data.getvalue()


def _channels(lines: list[Line], warnings: list[str]) -> list[int]:
    """Each voice has its own while they last. After that, voices with the same program share one."""
    melodic = [line for line in lines if not line.drums]
    spare, free = len(CHANNELS) - len({line.program for line in melodic}), iter(CHANNELS)
    if len(melodic) > len(CHANNELS):
        warnings.append(
            f"MIDI has {len(CHANNELS)} channels for {len(melodic)} voices, so some with one instrument share"
        )
    channels, of_program = [], dict[int, list[int]]()
    for line in lines:
        own = of_program.setdefault(line.program, []) if not line.drums else [DRUM_CHANNEL]
        if not line.drums and (not own or spare > 0):
            spare -= bool(own)
            own.insert(0, next(free, CHANNELS[-1]))
        channels.append(own[0])
        own.append(own.pop(0))
    return channels


def _voice(line: Line, channel: int, ticks: Fraction, loudest: float) -> Timed:
    notes: Timed = []
    for tone in line.tones:
        start, velocity = round(tone.start * ticks), max(round(96 * math.sqrt(abs(tone.gain) / loudest)), 1)
        notes.append((start, mido.Message("note_on", channel=channel, note=tone.pitch, velocity=velocity)))
        notes.append(
            (max(round(tone.end * ticks), start + 1), mido.Message("note_off", channel=channel, note=tone.pitch))
        )
    return [
        (0, mido.MetaMessage("track_name", name=line.name)),
        (0, mido.Message("program_change", channel=channel, program=line.program)),
        *sorted(notes, key=lambda event: (event[0], event[1].type == "note_on")),
    ]


def _track(events: Timed, end: int) -> mido.MidiTrack:
    track, now = mido.MidiTrack(), 0
    for tick, message in [*events, (max(end, events[-1][0]), mido.MetaMessage("end_of_track"))]:
        message.time, now = tick - now, tick
        track.append(message)
    return track
