"""Writes out what a set plays as one piece: its song or one pass, with every voice that is heard."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import groupby, pairwise, starmap
from operator import attrgetter

from tuiseq.catalog.catalog import INSTRUMENTS, NOTE_EFFECTS
from tuiseq.catalog.general_midi import GM, plays_drums
from tuiseq.catalog.patch import Patch
from tuiseq.disk.soundfont.finding import portable_name
from tuiseq.engine.loop import Lane, Loop
from tuiseq.export.faders import bends_of, fader_of, gain_of_buses, glide_of, with_drum_gains
from tuiseq.export.from_midi import as_exported
from tuiseq.export.midi_bends import step_of
from tuiseq.export.piece import UNTOUCHED, Bend, BusSound, Line, Piece, Tone, as_title
from tuiseq.export.sampled_drums import drums_of
from tuiseq.liveset.events.played import harmony_in, played_voice, score_in
from tuiseq.liveset.liveset import LiveSet
from tuiseq.liveset.part import Part
from tuiseq.notation.limits import MAX_NOTES, TOO_LONG
from tuiseq.note_effects.catalog import note_effect_class
from tuiseq.score import AUDIO, MIDI, InputError, Key, Level, Note, Score, TempoChange, Timing
from tuiseq.score.harmony import PITCH_LINES
from tuiseq.score.marks import Marks
from tuiseq.score.stretches import NOTE_LINES, PlayedVoice, notes_until
from tuiseq.score.timing import Direction
from tuiseq.settings.addresses import MASTER, name_of_bus
from tuiseq.settings.channels import ChannelSettings, Mix
from tuiseq.settings.schedule import Passage, Schedule
from tuiseq.settings.timing import SetTime, Timed
from tuiseq.theory.keys import likely_key
from tuiseq.wording import folded

_DEGREES = {"do": 0, "re": 1, "mi": 2, "fa": 3, "so": 4, "la": 5, "si": 6, "ti": 6}
_LEADS = {"solfege": 2, MIDI: 2, "rtttl": 1}  # which notation a set takes its metre, key and tempo from


def piece_of(liveset: LiveSet, warnings: list[str], bars: int | None = None, on_paper: bool = False) -> Piece:
    """What `render` gives: the song, one pass of the longest file with the others looping beneath, or so many bars.

    `on_paper`, notes keep their written lengths, and are neither swung, spread nor pedalled.
    """
    mix, place = liveset.mix, liveset.mix.song.opening
    tempo = mix.tempo and Fraction(str(mix.tempo))
    scores = {part: part.version.score for part in liveset.parts.values() if part.version}
    scene = place.scene
    loops = {part: part.version.loop.in_scene(scene) for part in scores if part.version}
    played_in = set()
    scores = {part: score.as_printed() if on_paper else score for part, score in scores.items()}
    for part in [part for part, score in scores.items() if on_paper and score.notation == MIDI]:
        exact = as_exported(scores[part], part.version.content if part.version else b"")
        scores[part] = exact or scores[part]
        played_in |= set() if exact else {part}
    keeps_bars = on_paper and [score.notation for score in scores.values()] == [MIDI]
    is_steady = len(scores) > 1 or bars or scene or any(loop.step for loop in loops.values())
    as_written = dict(scores)
    if is_steady and not (tempo or keeps_bars):
        played_in |= {
            part for part, score in scores.items() if on_paper and score.notation == MIDI and score.timing.tempos
        }
        scores = {part: score.steadied() for part, score in scores.items()}
    lead = max(scores.values(), key=lambda score: (bool(score.voices), _LEADS.get(score.notation, 0), score.length))
    bpm = tempo or (_likely_tempo(lead) if lead.notation == "dj" else lead.bpm)
    files = {part.name: part.version.loop for part in scores if part.version}
    schedule = Schedule(mix, files, place, bars, _pass_seconds(mix, scores, loops), bpm)
    if schedule.is_too_long and (bars or mix.song.steps or mix.tempo_maps):
        raise InputError.of(TOO_LONG, "ask for fewer --bars")
    staves = []
    for part, score in scores.items():
        lines = _lines(liveset, part, (score, as_written[part]), schedule, on_paper)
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
    changes = () if tempo or mix.tempo_maps else lead.timing.tempos
    tempos = *starmap(TempoChange, schedule.tempos), *(change for change in changes if change.beat < schedule.length)
    set_key = harmony_in(scene, mix, lead, None).at(Fraction(0))[0]
    is_written = lead.key != Key() or (lead.notation in ("solfege", MIDI) and len(scores) == 1)
    pitches = [tone.pitch for staff in staves for line in staff if not line.drums for tone in line.tones]
    key = (set_key or (lead.key if is_written else likely_key(pitches)))._replace(octave=None)
    about = (
        as_title(liveset.title),
        as_title(lead.composer),
        tempos,
    )
    left_out = _left_out(mix, [*scores.values()], schedule.passages)
    keeps_bars |= bool(mix.tempo_maps)
    piece = Piece(*about, lead.barring, key, schedule.length, staves, lead.timing.repeats, keeps_bars, left_out)
    marks = (
        tempos[:1]
        if lead.notation == "solfege" and not mix.tempo_maps
        else _for_paper(tempos, lead.bar, schedule.length, mix)
    )
    directions = *(Direction(beat, "tempo", bpm) for beat, bpm in marks), *lead.timing.directions
    piece = replace(piece, directions=directions, jump=lead.timing.jump)
    return replace(piece, buses=tuple(_buses(mix, schedule.passages[0].scene)))


def _buses(mix: Mix, scene: str) -> Iterator[BusSound]:
    for bus in (*mix.buses, MASTER):
        own = mix.channel(bus, scene)
        yield BusSound(name_of_bus(bus), own.levels, tuple(filter(_is_of_sound, own.effects.values())))


def _pass_seconds(mix: Mix, scores: dict[Part, Score], loops: dict[Part, Loop]) -> Fraction:
    """The time of one pass of the longest file that plays, at the opening tempo."""
    scene = mix.song.opening.scene
    playing = [part.name for part, loop in loops.items() if mix.plays_any(scene, loop.tracks)]
    # A loop has lost its score's changes of tempo, which the piece may keep.
    written: dict[str, Timed] = {
        part.name: loops[part] if loops[part].step or score.notation == AUDIO else score
        for part, score in scores.items()
    }
    return SetTime(mix.bpm_in(scene), written).seconds_of_passes(1, playing)


def _for_paper(tempos: Sequence[TempoChange], bar: Fraction, length: Fraction, mix: Mix) -> tuple[TempoChange, ...]:
    """The tempo marks. One that moves gets a mark in each bar, which is its mean there as a whole number."""
    if not any(tempo.moves for tempo in mix.tempo_maps.values()):
        return tuple(tempos)
    steady = Score("", "", tempos[0].bpm, length, (), timing=Timing(tuple(tempos[1:]))).steady
    tops = (number * bar for number in range(math.ceil(length / bar)))
    marks = (TempoChange(top, Fraction(round(tempos[0].bpm * bar / (steady(top + bar) - steady(top))))) for top in tops)
    return tuple(next(run) for _, run in groupby(marks, attrgetter("bpm")))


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


def _is_of_sound(effect: Patch) -> bool:
    return effect.enabled and effect.type not in NOTE_EFFECTS.by_name


def _is_feel(effect: Patch) -> bool:
    return effect.enabled and not _is_of_sound(effect) and note_effect_class(effect.type).is_feel


def _sound_of(settings: ChannelSettings) -> object:
    """Those of a channel's settings that are not already in its notes."""
    levels = {
        name: value for name, value in settings.levels.items() if name not in (*NOTE_LINES, *PITCH_LINES, "section")
    }
    return levels, settings.instrument, list(filter(_is_of_sound, settings.effects.values()))


def _lines(
    liveset: LiveSet, part: Part, scores: tuple[Score, Score], schedule: Schedule, on_paper: bool
) -> list[tuple[int, Line]]:
    """The lines of one file, each with the number of its voice. A sampler's drums get a line of their own.

    `scores` has the file for the scenes without a tempo, and for those with one.
    """
    assert part.version
    mix, lanes, score, first_scene = liveset.mix, part.version.loop.lanes, scores[0], schedule.passages[0].scene
    length = sum(one.length / schedule.scale(one.scene, score.bpm) for one in schedule.passages)
    too_many = InputError.of(f"{part.name} would loop to more than {MAX_NOTES:,} notes", "export it alone")
    if math.ceil(length / score.one_pass) * sum(len(voice.notes) for voice in score.voices) > MAX_NOTES:
        raise too_many
    text = part.version.reading.source.text if score.notation == "solfege" else ""
    opening = [mix.channel(lane.track, first_scene) for lane in lanes]
    drums = [drums_of(voice, settings.instrument) for voice, settings in zip(score.voices, opening, strict=True)]
    tones = defaultdict[tuple[int, bool], list[Tone]](list)  # by voice, and by whether they are a sampler's drums
    faders, bends, bent = defaultdict[int, list[Level]](list), defaultdict[int, list[Bend]](list), set[int]()
    step = step_of(bpm for _, bpm in schedule.tempos)
    for passage in schedule.passages:
        scale, end = schedule.scale(passage.scene, score.bpm), passage.start + passage.length
        in_scene = score_in(passage.scene, scores[bool(mix.tempo_in(passage.scene))], part.version.loop.tracks, mix)
        played = _played(liveset, lanes, in_scene, passage.scene, on_paper)
        for number, notes in zip(played, notes_until(in_scene, played.values(), passage.length / scale), strict=True):
            # The word that caused a note no longer spells it, once an effect may have moved it.
            words = "" if any(effect.of_pitch for effect in played[number].effects) else text
            voice, settings = in_scene.voices[number], mix.channel(lanes[number].track, passage.scene)
            starts = [note.start for note in notes]
            glide = glide_of(in_scene, voice, settings, starts)
            gain_of = attrgetter("gain") if on_paper else with_drum_gains(in_scene, voice, settings, starts)
            if notes and (
                settings.levels["pitch"] or settings.levels["glide"] or any(one.pitch for one in voice.levels)
            ):
                bent.add(number)
            for note in notes:
                start, stop = (passage.start + beat * scale for beat in (note.start, note.start + note.duration))
                if start < (stop := min(stop, end) if passage.cuts else stop):
                    drum = drums[number](note)
                    pitch, degree = (drum, None) if drum else (note.pitch, _degree(note, words))
                    tones[number, bool(drum)].append(
                        Tone(
                            start,
                            stop,
                            pitch,
                            gain_of(note),
                            degree,
                            note.velocity,
                            note.dynamic,
                            glide(note.start),
                            note.marks or Marks(),
                        )
                    )
            if not on_paper:
                heard = in_scene, voice, settings, starts, passage.length / scale
                after = gain_of_buses(mix, lanes[number].track, passage.scene)
                faders[number] += (
                    Level(passage.start + one.beat * scale, one.gain + after, one.pan) for one in fader_of(*heard)
                )
                pitches = bends_of(*heard, step / scale)
                bends[number] += (one._replace(beat=passage.start + one.beat * scale) for one in pitches)
        if sum(map(len, tones.values())) > MAX_NOTES:
            raise too_many
    lines = []
    for (number, is_beat), own in sorted(tones.items()):
        voice, settings = score.voices[number], opening[number]
        has_patterns = any(one.music.changes for one in voice.versions)
        if on_paper and has_patterns and settings.instrument and (is_beat or plays_drums(settings.instrument)):
            own = _in_one_voice(own)
        is_labelled = len(liveset.parts) > 1 or settings.levels["name"] or not voice.name
        name = liveset.labels()[lanes[number].track] if is_labelled else voice.name
        own_effects, shared = settings.effects.values(), mix.channel(MASTER, first_scene).effects.values()
        effects = *filter(_is_feel, (*own_effects, *shared)), *filter(_is_of_sound, own_effects)
        patch = settings.instrument or INSTRUMENTS.patch("sine")  # in place of a folder of samples
        if patch.type == GM and (file := str(patch.values["file"])):  # the export may land anywhere
            patch = patch.with_value("file", portable_name(file, part.path.parent) or file)
        first, *later = faders[number] or [UNTOUCHED]
        line = Line(
            as_title(name), patch, sorted(own, key=lambda tone: tone[:3]), settings.levels, effects, lanes[number].track
        )
        line = replace(line, is_beat=is_beat, fader=(first._replace(beat=Fraction(0)), *later))
        lines.append(
            (
                number,
                replace(
                    line, bends=tuple(bends[number]), is_bent=number in bent, keys=voice.keys, fermatas=voice.fermatas
                ),
            )
        )
    return lines


def _played(
    liveset: LiveSet, lanes: Sequence[Lane], score: Score, scene: str, on_paper: bool
) -> dict[int, PlayedVoice]:
    """The voices of one file that are heard in a scene."""
    mix = liveset.mix
    sounding = mix.audible_in(scene)
    return {
        number: played_voice(scene, mix, score, voice, lane.track, liveset.pulse, on_paper)
        for number, (lane, voice) in enumerate(zip(lanes, score.voices, strict=True))
        if lane.track in sounding
    }


def _in_one_voice(hits: list[Tone]) -> list[Tone]:
    """The hits as one row of chords, which sounds the same since a drum rings whatever its length."""
    ends = {hit.start: hit.end for hit in sorted(hits, key=lambda hit: hit[:2])}
    ends |= {start: min(ends[start], following) for start, following in pairwise(ends)}
    return [hit._replace(end=ends[hit.start]) for hit in hits]


def _degree(note: Note, text: str) -> int | None:
    word = text[note.span.start : min(note.span.end, note.span.start + 4)]
    if re.fullmatch(r"[a-g][#bsf0-9]*", word):
        return "cdefgab".index(word[0])
    return None if word.startswith("Fad") else _DEGREES.get(folded(word[:2]))  # Fadd9 is a chord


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
