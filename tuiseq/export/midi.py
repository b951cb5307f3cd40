"""A Standard MIDI File: a conductor's track, then one for each voice."""

import io
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby, pairwise

import mido

from tuiseq.catalog.pitch_bend import range_controllers
from tuiseq.export.from_midi import TICKS
from tuiseq.export.midi_bends import Wheel, wheels_of
from tuiseq.export.midi_channels import PortChannel, Volume, channels_of, pans_of, volumes_of
from tuiseq.export.midi_signs import SHORTEST_UNIT, Sign, chord_names, key_signatures, lyrics, time_signatures
from tuiseq.export.piece import Line, Piece
from tuiseq.notation.midi.channels import GM2_DRUMS
from tuiseq.notation.midi.exclusive import GS_RESET
from tuiseq.notation.midi.synthesizer import BANK, PAN, VOLUME

_SLOWEST_BPM = 4  # a tempo has 24 bits of microseconds

Timed = list[tuple[int, mido.Message]]


@dataclass
class _MidiNote:
    start: int
    end: int
    voice: int
    pitch: int
    velocity: int


def to_midi(piece: Piece, warnings: list[str]) -> bytes:
    if piece.pickup % SHORTEST_UNIT:
        piece = piece.delayed(-piece.pickup % Fraction(4, piece.meter[1]))
    stretch = math.ceil(_SLOWEST_BPM / min(tempo.bpm for tempo in piece.tempos))
    ticks = Fraction(TICKS * stretch)
    conductor: Timed = [(0, mido.MetaMessage("track_name", name=piece.title))]
    if any(line.bank >= GM2_DRUMS for line in piece.lines):  # only in GS are these banks melodic
        conductor.append((0, mido.Message("sysex", data=GS_RESET)))
    if piece.composer:
        conductor.append((0, mido.MetaMessage("text", text=piece.composer)))
    shared_keys, own_keys = key_signatures(piece)
    conductor += _in_ticks([*time_signatures(piece), *shared_keys, *chord_names(piece)], ticks)
    for beat, bpm in piece.tempos:
        microseconds = max(round(60e6 / bpm / stretch), 1)
        conductor.append((round(beat * ticks), mido.MetaMessage("set_tempo", tempo=microseconds)))
    conductor.sort(key=lambda event: event[0])
    lines, wheels = piece.lines, wheels_of(piece, warnings)
    channels = channels_of(lines, wheels, warnings)
    volumes, has_ports = volumes_of(lines, channels), any(channel.port for channel in channels)
    notes = _notes_by_voice(lines, channels, volumes, ticks)
    voices = []
    for line, channel, volume, wheel, own, keys in zip(lines, channels, volumes, wheels, notes, own_keys, strict=True):
        signs, music = _in_ticks([*keys, *lyrics(line)], ticks), _music(line, channel.number, volume, wheel, own, ticks)
        voices.append(sorted([*_opening(line, channel, has_ports), *signs, *music], key=lambda event: event[0]))
    file, data = mido.MidiFile(ticks_per_beat=TICKS, charset="utf-8"), io.BytesIO()
    file.tracks = [_track(events, round(piece.length * ticks)) for events in (conductor, *voices)]
    file.save(file=data)
    return data.getvalue()


def _in_ticks(signs: list[Sign], ticks: Fraction) -> Timed:
    return [(round(beat * ticks), message) for beat, message in signs]


def _notes_by_voice(
    lines: list[Line], channels: list[PortChannel], volumes: list[Volume], ticks: Fraction
) -> list[list[_MidiNote]]:
    loudest = max(abs(tone.gain) for line in lines for tone in line.tones) or 1
    of_key: dict[tuple[PortChannel, int], list[_MidiNote]] = defaultdict(list)
    for voice, (line, channel, volume) in enumerate(zip(lines, channels, volumes, strict=True)):
        for tone in line.tones:
            start = round(tone.start * ticks)
            share = math.sqrt(abs(tone.gain) / loudest) * volume.share(line, tone.start)
            velocity = max(round(tone.velocity * share), 1)
            note = _MidiNote(start, max(round(tone.end * ticks), start + 1), voice, tone.pitch, velocity)
            of_key[channel, tone.pitch].append(note)
    of_voice: list[list[_MidiNote]] = [[] for _ in lines]
    for notes in of_key.values():
        for note in _without_overlaps(notes):
            of_voice[note.voice].append(note)
    return of_voice


def _without_overlaps(notes: list[_MidiNote]) -> Iterator[_MidiNote]:
    """Any note-off ends a pitch on its channel, so each note ends where the next starts, and the last holds on."""
    notes.sort(key=lambda note: (note.start, note.velocity))
    struck = [[*together] for _, together in groupby(notes, lambda note: note.start)]
    held = 0
    for together, following in pairwise([*struck, []]):
        held = max(held, *(note.end for note in together))
        for note in {note.voice: note for note in together}.values():
            # On one tick, the events of two tracks may come in either order.
            lifts = (after.start - (after.voice != note.voice) for after in following)
            note.end = max(min([held, *lifts]), note.start + 1)
            yield note


def _opening(line: Line, channel: PortChannel, has_ports: bool) -> Timed:
    messages = [
        mido.MetaMessage("track_name", name=line.name),
        *[mido.MetaMessage("midi_port", port=channel.port)] * has_ports,
        *[mido.Message("control_change", channel=channel.number, control=BANK, value=line.bank)] * bool(line.bank),
        mido.Message("program_change", channel=channel.number, program=line.program),
    ]
    return [(0, message) for message in messages]


def _music(line: Line, channel: int, volume: Volume, wheel: Wheel, notes: list[_MidiNote], ticks: Fraction) -> Timed:
    """A voice's controllers and notes, in their order within a tick: a note starts under its controllers."""
    controls = [
        (round(beat * ticks), mido.Message("control_change", channel=channel, control=control, value=value))
        for control, changes in ((VOLUME, volume.changes), (PAN, pans_of(line)))
        for beat, value in changes
    ]
    events: Timed = []
    for note in notes:
        key = {"channel": channel, "note": note.pitch}
        events.append((note.start, mido.Message("note_on", velocity=note.velocity, **key)))
        events.append((note.end, mido.Message("note_off", **key)))
    events.sort(key=lambda event: (event[1].type == "note_on", event[1].note))
    return [*controls, *_bends(channel, wheel, ticks), *events]


def _bends(channel: int, wheel: Wheel, ticks: Fraction) -> Timed:
    setup = range_controllers(wheel.bend_range) if wheel.changes else []
    by_tick = {round(beat * ticks): value for beat, value in wheel.changes}
    return [
        *((0, mido.Message("control_change", channel=channel, control=one, value=value)) for one, value in setup),
        *((tick, mido.Message("pitchwheel", channel=channel, pitch=value)) for tick, value in by_tick.items()),
    ]


def _track(events: Timed, end: int) -> mido.MidiTrack:
    track, now = mido.MidiTrack(), 0
    for tick, message in [*events, (max(end, events[-1][0]), mido.MetaMessage("end_of_track"))]:
        message.time, now = tick - now, tick
        track.append(message)
    return track
