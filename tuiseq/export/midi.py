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
from tuiseq.export.midi_channels import Channel, Volume, channels_of, pans_of, volumes_of
from tuiseq.export.piece import Line, Piece, tonic_of
from tuiseq.notation.midi.channels import GM2_DRUMS
from tuiseq.notation.midi.exclusive import GS_RESET
from tuiseq.notation.midi.synthesizer import BANK, PAN, VOLUME

_SLOWEST_BPM = 4  # a tempo has 24 bits of microseconds
_SHORTEST_UNIT = Fraction(1, 8)  # of a metre: a 32nd
_CLOCKS_IN_A_BEAT = 24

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
    if any(line.bank >= GM2_DRUMS for line in piece.lines):  # only GS takes these for banks of melodies
        conductor.append((0, mido.Message("sysex", data=GS_RESET)))
    if piece.composer:
        conductor.append((0, mido.MetaMessage("text", text=piece.composer)))
    conductor += [(round(beat * ticks), signature) for beat, signature in _time_signatures(piece)]
    conductor.append((0, mido.MetaMessage("key_signature", key=tonic_of(piece.key))))
    for beat, bpm in piece.tempos:
        conductor.append(
            (round(beat * ticks), mido.MetaMessage("set_tempo", tempo=max(round(60e6 / bpm / stretch), 1)))
        )
    conductor.sort(key=lambda event: event[0])
    lines, channels = piece.lines, channels_of(piece.lines, warnings)
    volumes, has_ports = volumes_of(lines, channels), any(channel.port for channel in channels)
    voices = (
        [*_opening(line, channel, has_ports), *_music(line, channel.number, volume, strokes, ticks)]
        for line, channel, volume, strokes in zip(
            lines, channels, volumes, _keystrokes(lines, channels, volumes, ticks), strict=True
        )
    )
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


def _keystrokes(
    lines: list[Line], channels: list[Channel], volumes: list[Volume], ticks: Fraction
) -> list[list[_Keystroke]]:
    """For each voice."""
    loudest = max(abs(tone.gain) for line in lines for tone in line.tones) or 1
    of_key: dict[tuple[Channel, int], list[_Keystroke]] = defaultdict(list)
    for voice, (line, channel, volume) in enumerate(zip(lines, channels, volumes, strict=True)):
        for tone in line.tones:
            start = round(tone.start * ticks)
            share = math.sqrt(abs(tone.gain) / loudest) * volume.share(line, tone.start)
            velocity = max(round(tone.velocity * share), 1)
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


def _opening(line: Line, channel: Channel, has_ports: bool) -> Timed:
    messages = [
        mido.MetaMessage("track_name", name=line.name),
        *[mido.MetaMessage("midi_port", port=channel.port)] * has_ports,
        *[mido.Message("control_change", channel=channel.number, control=BANK, value=line.bank)] * bool(line.bank),
        mido.Message("program_change", channel=channel.number, program=line.program),
    ]
    return [(0, message) for message in messages]


def _music(line: Line, channel: int, volume: Volume, strokes: list[_Keystroke], ticks: Fraction) -> Timed:
    """On one tick the controllers come first, so that a note starts with their values."""
    controls = [
        (round(beat * ticks), mido.Message("control_change", channel=channel, control=control, value=value))
        for control, changes in ((VOLUME, volume.changes), (PAN, pans_of(line)))
        for beat, value in changes
    ]
    notes: Timed = []
    for stroke in strokes:
        key = {"channel": channel, "note": stroke.pitch}
        notes.append((stroke.start, mido.Message("note_on", velocity=stroke.velocity, **key)))
        notes.append((stroke.end, mido.Message("note_off", **key)))
    notes.sort(key=lambda event: (event[1].type == "note_on", event[1].note))
    return sorted([*controls, *notes], key=lambda event: event[0])


def _track(events: Timed, end: int) -> mido.MidiTrack:
    track, now = mido.MidiTrack(), 0
    for tick, message in [*events, (max(end, events[-1][0]), mido.MetaMessage("end_of_track"))]:
        message.time, now = tick - now, tick
        track.append(message)
    return track
