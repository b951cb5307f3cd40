"""Writes out the voices of one file as the lines of a piece, scene after scene."""

import math
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from operator import attrgetter

from tuiseq.catalog.catalog import INSTRUMENTS, NOTE_EFFECTS
from tuiseq.catalog.general_midi import GM, plays_drums
from tuiseq.catalog.patch import Patch
from tuiseq.disk.soundfont.finding import portable_name
from tuiseq.engine.loop import Lane
from tuiseq.export.faders import bends_of, fader_of, gain_of_buses, glide_of, with_drum_gains
from tuiseq.export.midi_bends import step_of
from tuiseq.export.piece import UNTOUCHED, Bend, Line, Tone, as_title
from tuiseq.export.sampled_drums import drums_of
from tuiseq.export.transposing import Transposition
from tuiseq.liveset.events.played import played_voice, score_in
from tuiseq.liveset.liveset import LiveSet
from tuiseq.liveset.part import Part
from tuiseq.notation.limits import MAX_NOTES
from tuiseq.note_effects.catalog import note_effect_class
from tuiseq.score import InputError, Key, Level, Note, Score, Voice
from tuiseq.score.marks import Marks
from tuiseq.score.stretches import PlayedVoice, notes_until
from tuiseq.settings.addresses import MASTER
from tuiseq.settings.schedule import FileInPassage, Schedule
from tuiseq.theory.timing import KeyChange
from tuiseq.wording import folded

_DEGREES = {"do": 0, "re": 1, "mi": 2, "fa": 3, "so": 4, "la": 5, "si": 6, "ti": 6}


def lines_of(
    liveset: LiveSet, part: Part, score: Score, schedule: Schedule, keys_in: Mapping[str, Key | None], on_paper: bool
) -> list[tuple[int, Line]]:
    """The lines of one file, each with the number of its voice. A sampler's drums get a line of their own.

    `keys_in` has the written key of each scene, if it has one.
    """
    assert part.version
    mix, lanes, first_scene = liveset.mix, part.version.loop.lanes, schedule.passages[0].scene
    length = sum(schedule.place_of(score, one).last for one in schedule.passages)
    too_many = InputError.of(f"{part.name} would loop to more than {MAX_NOTES:,} notes", "export it alone")
    if math.ceil(length / score.one_pass) * sum(len(voice.notes) for voice in score.voices) > MAX_NOTES:
        raise too_many
    text = part.version.reading.source.text if score.notation == "solfege" else ""
    opening = [mix.channel(lane.track, first_scene) for lane in lanes]
    drums = [drums_of(voice, settings.instrument) for voice, settings in zip(score.voices, opening, strict=True)]
    tones = defaultdict[tuple[int, bool], list[Tone]](list)  # by voice, and by whether they are a sampler's drums
    faders, bends, bent = defaultdict[int, list[Level]](list), defaultdict[int, list[Bend]](list), set[int]()
    keys, fermatas = defaultdict[int, list[KeyChange]](list), defaultdict[int, list[Fraction]](list)
    step = step_of(bpm for _, bpm in schedule.tempos)
    for passage in schedule.passages:
        place, in_scene = (
            schedule.place_of(score, passage),
            score_in(passage.scene, score, part.version.loop.tracks, mix),
        )
        played = _played(liveset, lanes, in_scene, passage.scene, on_paper)
        for number, notes in zip(played, notes_until(in_scene, played.values(), place.last, place.first), strict=True):
            voice, settings = in_scene.voices[number], mix.channel(lanes[number].track, passage.scene)
            moved, written = Transposition.by(played[number].effects), keys_in[passage.scene]
            own_keys = _keys(in_scene, voice, written or in_scene.key, place)
            if written or voice.keys:
                keys[number] += (
                    KeyChange(max(place.on_grid(beat), passage.start), moved.key(key)) for beat, key in own_keys
                )
            rests = (top + beat for top in _tops(in_scene, voice, place) for beat in voice.fermatas)
            fermatas[number] += (place.on_grid(beat) for beat in rests if place.first <= beat < place.last)
            starts = [note.start for note in notes]
            glide = glide_of(in_scene, voice, settings, starts)
            gain_of = attrgetter("gain") if on_paper else with_drum_gains(in_scene, voice, settings, starts)
            if notes and (
                settings.levels["pitch"] or settings.levels["glide"] or any(one.pitch for one in voice.levels)
            ):
                bent.add(number)
            for note in notes:
                start, stop = place.on_grid(note.start), place.on_grid(note.start + note.duration)
                if start < (stop := min(stop, passage.end) if passage.cuts else stop):
                    drum = drums[number](note)
                    key = own_keys[bisect_right(own_keys, note.start, key=attrgetter("beat")) - 1].key
                    pitch, degree = (drum, None) if drum else (note.pitch, moved.degree(_degree(note, text), key))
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
                heard = in_scene, voice, settings, starts, place.last
                after = gain_of_buses(mix, lanes[number].track, passage.scene)
                faders[number] += (
                    Level(max(place.on_grid(one.beat), passage.start), one.gain + after, one.pan)
                    for one in fader_of(*heard)
                )
                pitches = bends_of(*heard, step / place.scale)
                bends[number] += (one._replace(beat=max(place.on_grid(one.beat), passage.start)) for one in pitches)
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
        effects = *filter(_is_feel, (*own_effects, *shared)), *filter(is_of_sound, own_effects)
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
                    line,
                    bends=tuple(bends[number]),
                    is_bent=number in bent,
                    keys=tuple(keys[number]),
                    fermatas=tuple(fermatas[number]),
                ),
            )
        )
    return lines


def _tops(score: Score, voice: Voice, place: FileInPassage) -> list[Fraction]:
    """The beats on which a voice with changes of key or fermatas starts, each time round."""
    if not (voice.keys or voice.fermatas):
        return [Fraction(0)]
    bars = score.bars_of(voice)
    return [
        score.beats_in(n * bars)
        for n in range(max(math.ceil(score.barring.position(place.last + score.pickup) / bars), 1))
    ]


def _keys(score: Score, voice: Voice, opening: Key, place: FileInPassage) -> list[KeyChange]:
    """The written keys of a voice in a passage. The first is on its file's beat 0."""
    each_time = KeyChange(Fraction(0), opening), *voice.keys
    found = (KeyChange(top + beat, key) for top in _tops(score, voice, place) for beat, key in each_time)
    return [change for change in found if change.beat < place.last or not change.beat]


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


def is_of_sound(effect: Patch) -> bool:
    return effect.enabled and effect.type not in NOTE_EFFECTS.by_name


def _is_feel(effect: Patch) -> bool:
    return effect.enabled and not is_of_sound(effect) and note_effect_class(effect.type).is_feel
