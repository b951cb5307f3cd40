"""Writes a score out as its set plays it, for `check`: through the song, in the set's key and under its chords."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import starmap

from tuiseq.catalog.levels import CHORDS, KEY
from tuiseq.liveset.events.played import moving_in_the_set, note_effects_of, pass_in, played_voice, score_in
from tuiseq.score import AUDIO, Note, Score, TempoChange, Timing
from tuiseq.score.diagnostics import TooMuchMusic
from tuiseq.score.stretches import LONGEST, MAX_NOTES, PlayedVoice, notes_until, with_fixed_notes, written_out
from tuiseq.settings.addresses import GLOBALS, MASTER
from tuiseq.settings.channels import Mix
from tuiseq.settings.schedule import Schedule
from tuiseq.settings.song import NO_SCENE
from tuiseq.settings.timing import Pulse, SetTime


def as_looped(score: Score, tracks: Sequence[str], mix: Mix) -> Score:
    """A score with the length of its loop, which the set's moving values may stretch. The longest counts the bars."""
    own = score_in(NO_SCENE, score, tracks, mix)
    of_the_set = moving_in_the_set(NO_SCENE, mix, own)
    if score.notation == AUDIO or not (own.scenes or of_the_set):
        return score
    voices = zip(tracks, own.voices, strict=True)
    effects = [note_effects_of(track, voice, mix.channel(track), mix.channel(MASTER)) for track, voice in voices]
    return replace(own, length=pass_in(own, effects, of_the_set))


def as_played(
    score: Score, tracks: Sequence[str], mix: Mix, files: Mapping[str, Score], pulse: Pulse | None, bars: int | None
) -> Score:
    """One of a set's scores with fixed notes: those of the song, one pass or so many bars. Raises `TooMuchMusic`.

    `files` has all its scores `as_looped`, and the harmony moves by `pulse`.
    In a set with no song, scene, key or chords, the score is written out by itself.
    """
    place, of_the_set = mix.song.opening, mix.channel(MASTER).panels[GLOBALS].values
    has_harmony = any(of_the_set[one.name] != one.default for one in (KEY, CHORDS))
    is_timed = NO_SCENE in mix.tempo_maps or any(file.pickup > score.pickup for file in files.values())
    if score.notation == AUDIO or not (place.scene or score.set_lines or has_harmony or is_timed):
        return written_out(score, bars)

    def in_scene(scene: str) -> tuple[Score, list[PlayedVoice]]:
        own = score_in(scene, score, tracks, mix)
        return own, [played_voice(scene, mix, own, *pair, pulse) for pair in zip(own.voices, tracks, strict=True)]

    opening, voices = in_scene(place.scene)
    beats = pass_in(opening, [voice.effects for voice in voices], moving_in_the_set(place.scene, mix, opening))
    seconds = SetTime(mix.bpm_in(place.scene), {}).seconds(opening, beats - opening.pickup)
    schedule, found = Schedule(mix, files, place, bars, seconds, score.bpm), [list[Note]() for _ in tracks]
    if schedule.is_too_long:
        raise TooMuchMusic(LONGEST)
    for passage in schedule.passages:
        (own, voices), (first, last, origin, _) = in_scene(passage.scene), schedule.place_of(score, passage)
        playing = [number for number, track in enumerate(tracks) if mix.plays_any(passage.scene, [track])]
        for number, notes in zip(playing, notes_until(own, (voices[n] for n in playing), last, first), strict=True):
            found[number] += (_placed(note, origin, last if passage.cuts and place.scene else None) for note in notes)
        if sum(map(len, found)) > MAX_NOTES:
            raise TooMuchMusic(f"{MAX_NOTES:,} notes")
    (_, bpm), *changes = starmap(TempoChange, schedule.tempos)
    fixed = tuple(map(with_fixed_notes, score.voices, found))
    score = replace(score, set_lines={}, buses={})
    return replace(score, voices=fixed, bpm=bpm, timing=Timing(tuple(changes)), timing_in={}, length=schedule.length)


def _placed(note: Note, top: Fraction, end: Fraction | None) -> Note:
    return note._replace(
        start=top + note.start, duration=min(note.duration, end - note.start) if end else note.duration
    )
