"""Puts the score together: its headers, and then each voice."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import chain, count
from typing import NamedTuple

from tuiseq.export.piece import Piece
from tuiseq.export.solfege.chords import chords_text
from tuiseq.export.solfege.lyrics import with_lyrics
from tuiseq.export.solfege.music import TextLine, VoiceWriter, voices_for
from tuiseq.export.solfege.reading_back import read_back, refusal, wrong_tempos
from tuiseq.export.solfege.signs import key_text, opening_signs
from tuiseq.export.solfege.sounds import bus_lines, followed_in, name_of, sound_lines, stand_in
from tuiseq.export.solfege.tempo import speed_text, with_metronome_marks, with_writable_lengths
from tuiseq.export.staff.staves import refuse_too_many_bars
from tuiseq.liveset.tracks.names import BUS_PREFIX
from tuiseq.notation import limits
from tuiseq.score import InputError, Score
from tuiseq.settings.addresses import SOURCE, bus_identity

_UNITS = [Fraction(1, parts) for parts in (1, 2, 4, 8, 3, 6)]  # in beats. Of equally good ones, the first is taken
_UNNUMBERED = 24  # bars
_STAND_INS = {False: "Instrument: sine", True: "Instrument: drums"}  # for reading back, which then needs no files


class _Draft(NamedTuple):
    headers: list[str]
    music: dict[VoiceWriter, list[TextLine]]
    score: Score  # as it is read back


def to_solfege(piece: Piece, warnings: list[str]) -> bytes:
    left_out = list(piece.left_out)
    piece = with_writable_lengths(piece, warnings)
    piece = replace(piece, length=max(piece.length, *(tone.end for tone in piece.tones)))
    if piece.steady(piece.length) > limits.max_beats(piece.tempos[0].bpm):
        raise InputError.of(limits.TOO_LONG, "ask for fewer --bars")
    refuse_too_many_bars(piece.barring.position(piece.length) * len(piece.lines))
    if [line.name for line in piece.lines] == [piece.title]:
        piece = replace(piece, staves=[[replace(piece.lines[0], name="")]])
    is_last = piece.jump and piece.jump.end == piece.length  # nothing can be written after a jump
    draft = _draft(piece if is_last else replace(piece, jump=None), left_out)
    called = {line.track: name_of(line) for line in reversed(piece.lines)}
    called |= {bus_identity(bus.name): BUS_PREFIX + bus.name for bus in piece.buses}
    text = [*draft.headers]
    for voice, lines in draft.music.items():
        text += ["", *sound_lines(voice.line, voice.number, voice.loudness, called)]
        text += with_lyrics((line.text + _number(line, piece, draft.score), line.notes) for line in lines)
    text += (line for bus in piece.buses for line in bus_lines(bus, called))
    chains = *(line.effects for line in piece.lines), *(bus.effects for bus in piece.buses)
    sources = {effect.values.get(SOURCE, "") for chain in chains for effect in chain}
    left_out += [f"the duck that follows {name}" for name in sorted(sources) if name and not followed_in(name, called)]
    left_out += [f"the samples of {name_of(line)}" for line in piece.lines if stand_in(line) != line.patch]
    if left_out:
        warnings.append(f"the score leaves out {', '.join(left_out)}")
    data = "\n".join([*text, ""]).encode()
    if len(data) > limits.MAX_BYTES:
        raise refusal(f"the score is larger than {limits.MAX_BYTES // 1_000_000} MB")
    return data


def _draft(piece: Piece, left_out: list[str], is_marked: bool = False) -> _Draft:
    """The music with the piece's own signs. A jump or a tempo that they would play wrong is written out."""
    if not (is_marked or piece.is_paced_as_printed):
        return _draft(with_metronome_marks(piece, left_out), left_out, is_marked=True)
    staves = [[voice for line in staff for voice in voices_for(piece, line)] for staff in piece.staves]
    voices = [voice for staff in staves for voice in staff]
    unit = min(_UNITS, key=lambda header: sum(voice.unit_under(header)[0] for voice in voices))
    headers, music = list(_headers(piece, unit, staves)), {voice: list(voice.music(unit)) for voice in voices}
    bare = ([_STAND_INS[voice.plays_drums], *(line.text for line in lines)] for voice, lines in music.items())
    score = read_back(chain(headers, *bare))
    if piece.jump and not (score.timing.jump == piece.jump and all(one.form.bears_out_the_jump for one in voices)):
        return _draft(replace(piece, jump=None), left_out, is_marked)
    wrong = set() if is_marked else wrong_tempos(score, piece)
    if wrong - {"rit.", "accel."}:
        return _draft(replace(piece, is_paced_as_printed=False), left_out)
    left_out[:0] = ["the exact pace of a rit. or an accel. that is cut short"] * bool(wrong)
    return _Draft(headers, music, score)


def _number(line: TextLine, piece: Piece, score: Score) -> str:
    """In a long piece, a comment with the number that a line's first bar has in the new score."""
    if line.beat is None or piece.barring.position(piece.length) <= _UNNUMBERED:
        return ""
    return f"  % {score.barring.printed(line.beat)}"


def _headers(piece: Piece, unit: Fraction, staves: list[list[VoiceWriter]]) -> Iterator[str]:
    numbers = count(1)
    together = " ".join(f"({' '.join(str(next(numbers)) for _ in staff)})" for staff in staves)
    headers = {
        "Title": piece.title.strip(),
        "Composer": piece.composer.strip(),
        "Key": key_text(piece.key),
        "Meter": "{}/{}".format(*piece.meter),
        "Unit": str(unit / 4),
        "Speed": speed_text(opening_signs(piece).bpm, piece.pulse),
        "Chords": chords_text(piece),
        "Together": together * any(len(staff) > 1 for staff in staves),
    }
    return (f"{name}: {value}" for name, value in headers.items() if value)
