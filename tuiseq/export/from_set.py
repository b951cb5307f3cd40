"""Writes out what a set plays as one piece: its song or one pass, with every voice that is heard."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import groupby, starmap
from operator import itemgetter

from tuiseq.catalog.musical import OWN_KEY
from tuiseq.engine.loop import Loop
from tuiseq.export.from_file import is_of_sound, lines_of
from tuiseq.export.from_midi import as_exported
from tuiseq.export.paper_time import LeadInPassage, with_time
from tuiseq.export.piece import BusSound, Line, Piece, as_title
from tuiseq.export.transposing import Transposition
from tuiseq.liveset.events.played import harmony_in, timed_in
from tuiseq.liveset.liveset import LiveSet
from tuiseq.liveset.part import Part
from tuiseq.notation.limits import TOO_LONG
from tuiseq.note_effects.catalog import note_effects_in
from tuiseq.pattern.moving import Moving
from tuiseq.score import AUDIO, MIDI, InputError, Key, Score, TempoChange
from tuiseq.score.harmony import PITCH_LINES
from tuiseq.score.model import SOLFEGE
from tuiseq.score.stretches import NOTE_LINES
from tuiseq.settings.addresses import MASTER, name_of_bus
from tuiseq.settings.channels import ChannelSettings, Mix
from tuiseq.settings.schedule import Passage, Schedule
from tuiseq.settings.timing import SetTime, Timed
from tuiseq.settings.written_time import tempo_of
from tuiseq.theory.keys import likely_key
from tuiseq.theory.timing import KeyChange

_LEADS = {SOLFEGE: 2, MIDI: 2, "rtttl": 1}  # which notation a set takes its metre, key and tempo from


def piece_of(liveset: LiveSet, warnings: list[str], bars: int | None = None, on_paper: bool = False) -> Piece:
    """What `render` gives: the song, one pass of the longest file with the others looping beneath, or so many bars.

    `on_paper`, notes keep their written lengths, and are neither swung, spread nor pedalled.
    """
    mix, place = liveset.mix, liveset.mix.song.opening
    scores = {part: part.version.score for part in liveset.parts.values() if part.version}
    loops = {part: part.version.loop.in_scene(place.scene) for part in scores if part.version}
    scores, played_in = _as_printed(scores) if on_paper else (scores, set())
    # The lead is the one that the screen counts bars in, if that is written music.
    counted = SetTime(mix.bpm_in(place.scene), {part.name: loop for part, loop in loops.items()}).lead_name
    leading = max(scores, key=lambda part: _rank(scores[part], part.name == counted))
    lead, own_tempos = scores[leading], tuple[TempoChange, ...]()
    if len(scores) == 1 and not (bars or place.scene or mix.tempo or loops[leading].step):
        # A collection that plays alone keeps the speeds of its tunes. Elsewhere its notes are moved.
        own_tempos, scores = lead.timing.tempos, {leading: replace(lead, timing=replace(lead.timing, tempos=()))}
    bpm = Fraction(str(mix.tempo)) if mix.tempo else _likely_tempo(lead) if lead.notation == "dj" else lead.bpm
    files = {part.name: part.version.loop for part in scores if part.version}
    schedule = Schedule(mix, files, place, bars, _pass_seconds(mix, scores, loops), bpm)
    if schedule.is_too_long and (bars or mix.song.steps or mix.tempo_maps):
        raise InputError.of(TOO_LONG, "ask for fewer --bars")
    leads = [_lead_in(liveset, scores[leading], schedule, passage) for passage in schedule.passages]
    keys_in = {
        one.passage.scene: one.key if one.harmony.key != OWN_KEY or _has_a_key(lead, len(scores)) else None
        for one in leads
    }
    staves = []
    for part, score in scores.items():
        lines = lines_of(liveset, part, score, schedule, keys_in, on_paper)
        staves += _on_staves(
            [(n, replace(line, needs_quantizing=part in played_in)) for n, line in lines], score.staves
        )
        if any(one.clips for voice in score.voices for one in voice.versions):
            warnings.append(
                f"{part.name}: recordings and sample-level filters are left out; only its notes are written"
            )
    if not staves:
        raise InputError.of("there are no notes to export")
    order = {track: number for number, track in enumerate(liveset.labels())}
    staves.sort(key=lambda staff: min(order[line.track] for line in staff))
    tempos = *starmap(TempoChange, schedule.tempos), *own_tempos
    keeps_bars = bool(mix.tempo_maps) or (on_paper and [score.notation for score in scores.values()] == [MIDI])
    piece = Piece(
        as_title(liveset.title), as_title(lead.composer), tempos, lead.barring, Key(), schedule.length, staves
    )
    piece = replace(piece, keeps_bars=keeps_bars, left_out=_left_out(mix, [*scores.values()], schedule.passages))
    piece = replace(piece, buses=tuple(_buses(mix, schedule.passages[0].scene)))
    return with_time(_with_keys(piece, leads[0].moved.key(leads[0].key) if keys_in[place.scene] else None), leads)


def _as_printed(scores: dict[Part, Score]) -> tuple[dict[Part, Score], set[Part]]:
    """The scores as paper has them, and the MIDI files among them whose times are loose."""
    scores = {part: score.as_printed() for part, score in scores.items()}
    midi = (part for part, score in scores.items() if score.notation == MIDI)
    exact = {part: as_exported(scores[part], part.version.content if part.version else b"") for part in midi}
    return {part: exact.get(part) or score for part, score in scores.items()}, {one for one in exact if not exact[one]}


def _rank(score: Score, counts_the_bars: bool) -> tuple[object, ...]:
    return bool(score.voices), _LEADS.get(score.notation, 0), counts_the_bars and score.conducts, score.length


def _has_a_key(lead: Score, files: int) -> bool:
    return lead.key != Key() or lead.states_key or (lead.notation in (SOLFEGE, MIDI) and files == 1)


def _lead_in(liveset: LiveSet, score: Score, schedule: Schedule, passage: Passage) -> LeadInPassage:
    mix, scene = liveset.mix, passage.scene
    own, tempo = timed_in(scene, score, mix), mix.tempo_in(scene)
    harmony = harmony_in(scene, mix, own, liveset.pulse)
    is_as_written = not tempo or (tempo.written == tempo_of(own) and not isinstance(tempo.value, Moving))
    master = mix.channel(MASTER, scene)
    chain = {master.panel_names[panel]: patch for panel, patch in master.effects.items()}
    of_master = note_effects_in(chain, lambda *ramp: Fraction(0))
    return LeadInPassage(
        own, passage, schedule.place_of(score, passage), harmony, Transposition.by(of_master), is_as_written
    )


def _with_keys(piece: Piece, written: Key | None) -> Piece:
    """The piece in the key that all its lines open in, or else the written or the likeliest one."""
    pitched = [line for line in piece.lines if not line.drums]
    key = written or likely_key(tone.pitch for line in pitched for tone in line.tones)
    openings = {line.keys[0].key if line.keys and line.keys[0].beat <= line.tones[0].start else key for line in pitched}
    key = (openings.pop() if len(openings) == 1 else key)._replace(octave=None)

    def changes(line: Line) -> Line:
        keys = {Fraction(0): key} | {beat: own._replace(octave=None) for beat, own in line.keys if not line.drums}
        runs = (KeyChange(*next(run)) for _, run in groupby(keys.items(), itemgetter(1)))
        return replace(line, keys=tuple(change for change in runs if change.beat or change.key != key))

    return replace(piece.with_lines(changes), key=key)


def _buses(mix: Mix, scene: str) -> Iterator[BusSound]:
    for bus in (*mix.buses, MASTER):
        own = mix.channel(bus, scene)
        yield BusSound(name_of_bus(bus), own.levels, tuple(filter(is_of_sound, own.effects.values())))


def _pass_seconds(mix: Mix, scores: dict[Part, Score], loops: dict[Part, Loop]) -> Fraction:
    """The time of one pass of the longest file that plays, at the opening tempo."""
    scene = mix.song.opening.scene
    playing = [part.name for part, loop in loops.items() if mix.plays_any(scene, loop.tracks)]
    # A loop has lost a collection's changes of tempo, which the piece may keep.
    written: dict[str, Timed] = {
        part.name: loops[part] if loops[part].step or score.notation == AUDIO else timed_in(scene, score, mix)
        for part, score in scores.items()
    }
    return SetTime(mix.bpm_in(scene), written).seconds_of_passes(1, playing)


def _left_out(mix: Mix, scores: list[Score], passages: list[Passage]) -> tuple[str, ...]:
    voices = [voice for score in scores for voice in score.voices]
    found = {
        "changes of volume and pan": any(level.gain or level.pan for voice in voices for level in voice.levels),
        "pitch bends": any(level.pitch for voice in voices for level in voice.levels),
        "the sustain pedal": any(voice.printed for score in scores if score.notation == MIDI for voice in score.voices),
        "instruments made of samples": any(voice.samples for voice in voices),
        "the sounds that later scenes set": any(
            _sound_of(mix.channel(channel, passage.scene)) != _sound_of(mix.channel(channel, passages[0].scene))
            for channel in mix.channels
            for passage in {passage.scene: passage for passage in passages}.values()
        ),
    }
    return tuple(what for what, is_there in found.items() if is_there)


def _sound_of(settings: ChannelSettings) -> object:
    """Those of a channel's settings that are not already in its notes."""
    levels = {
        name: value for name, value in settings.levels.items() if name not in (*NOTE_LINES, *PITCH_LINES, "section")
    }
    return levels, settings.instrument, list(filter(is_of_sound, settings.effects.values()))


def _on_staves(lines: list[tuple[int, Line]], together: tuple[tuple[int, ...], ...]) -> list[list[Line]]:
    """The lines grouped by staff. Drums never share one with pitches."""
    staves: dict[object, list[Line]] = {}
    for number, line in lines:
        shared = next((staff for staff in together if number in staff), number)
        staves.setdefault((shared, line.drums), []).append(line)
    return list(staves.values())


def _likely_tempo(score: Score) -> Fraction:
    """A tempo at which a DJ score's times, which are seconds, are plain note values."""
    times = {time for voice in score.voices for note in voice.notes for time in (note.start, note.duration)}
    denominator = math.lcm(*(time.denominator for time in times))
    if 96 % denominator == 0 or score.changes or denominator > 10_000:
        return score.bpm
    bpm = score.bpm * denominator / math.gcd(*(int(time * denominator) for time in times))
    halvings = max(0, math.ceil(math.log2(bpm / 140)))
    return bpm / 2**halvings if halvings <= 4 and (100 * bpm / 2**halvings).denominator == 1 else score.bpm
