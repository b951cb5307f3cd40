"""Puts the score together: its headers, and then each voice."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import count

from tuiseq.export.piece import Piece, tonic_of
from tuiseq.export.solfege.music import VoiceWriter, voices_for
from tuiseq.export.solfege.sounds import bus_lines, followed_in, name_of, sound_lines, stand_in
from tuiseq.export.solfege.tempo import at_one_tempo, speed_text
from tuiseq.export.staff.staves import refuse_too_many_bars
from tuiseq.liveset.tracks.names import BUS_PREFIX
from tuiseq.notation import limits
from tuiseq.score import InputError
from tuiseq.settings.addresses import SOURCE, bus_identity

_UNITS = [Fraction(1, parts) for parts in (1, 2, 4, 8, 3, 6)]  # in beats. Of equally good ones, the first is taken


def to_solfege(piece: Piece, warnings: list[str]) -> bytes:
    left_out = list(piece.left_out)
    piece = at_one_tempo(piece, warnings, left_out)
    piece = replace(piece, length=max(piece.length, *(tone.end for tone in piece.tones)))
    if piece.length > limits.max_beats(piece.tempos[0].bpm):
        raise InputError.of(f"at one tempo, {limits.TOO_LONG}", "ask for fewer --bars")
    refuse_too_many_bars(piece.length / piece.bar * len(piece.lines))
    if [line.name for line in piece.lines] == [piece.title]:
        piece = replace(piece, staves=[[replace(piece.lines[0], name="")]])
    staves = [[voice for line in staff for voice in voices_for(piece, line)] for staff in piece.staves]
    voices = [voice for staff in staves for voice in staff]
    unit = min(_UNITS, key=lambda header: sum(voice.unit_under(header)[0] for voice in voices))
    called = {line.track: name_of(line) for line in reversed(piece.lines)}
    called |= {bus_identity(bus.name): BUS_PREFIX + bus.name for bus in piece.buses}
    text = list(_headers(piece, unit, staves))
    for voice in voices:
        text += ["", *sound_lines(voice.line, voice.number, voice.loudness, called), *voice.music(piece.key, unit)]
    text += (line for bus in piece.buses for line in bus_lines(bus, called))
    chains = *(line.effects for line in piece.lines), *(bus.effects for bus in piece.buses)
    sources = {effect.values.get(SOURCE, "") for chain in chains for effect in chain}
    left_out += [f"the duck that follows {name}" for name in sorted(sources) if name and not followed_in(name, called)]
    left_out += [f"the samples of {name_of(line)}" for line in piece.lines if stand_in(line) != line.patch]
    if left_out:
        warnings.append(f"the score leaves out {', '.join(left_out)}")
    data = "\n".join([*text, ""]).encode()
    _check_size(voices, data)
    return data


def _check_size(voices: list[VoiceWriter], data: bytes) -> None:
    """Refuses a score that the reader would refuse. It counts each part of a tied note as a note."""
    sizes = [len(event.members) for voice in voices for bar in voice.bars for event in bar]
    problems = {
        limits.TOO_MANY_VOICES: len(voices) > limits.MAX_VOICES,
        limits.TOO_MANY_NOTES: max(sum(sizes), sizes.count(0)) > limits.MAX_NOTES,
        f"the score is larger than {limits.MAX_BYTES // 1_000_000} MB": len(data) > limits.MAX_BYTES,
    }
    for problem in (problem for problem, is_so in problems.items() if is_so):
        raise InputError.of(f"as solfège, {problem}", "export it as .mid, or in parts")


def _headers(piece: Piece, unit: Fraction, staves: list[list[VoiceWriter]]) -> Iterator[str]:
    numbers = count(1)
    together = " ".join(f"({' '.join(str(next(numbers)) for _ in staff)})" for staff in staves)
    headers = {
        "Title": piece.title.strip(),
        "Composer": piece.composer.strip(),
        "Key": piece.key.name if piece.key.scale else tonic_of(piece.key),
        "Meter": "{}/{}".format(*piece.meter),
        "Unit": str(unit / 4),
        "Speed": speed_text(piece.tempos[0].bpm, piece.pulse),
        "Together": together * any(len(staff) > 1 for staff in staves),
    }
    return (f"{name}: {value}" for name, value in headers.items() if value)
