"""Checks scores and their `tuiseq.toml` together, without playing them."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

from tuiseq.disk.names import file_named
from tuiseq.disk.scores import ReadOptions, read_score
from tuiseq.disk.set_paths import SetPaths
from tuiseq.disk.sound_finder import SoundFinder
from tuiseq.liveset.as_played import as_looped, as_played
from tuiseq.liveset.checks.advice import PlayingFile, with_advice
from tuiseq.liveset.checks.all_checks import all_advice
from tuiseq.liveset.checks.refusals import Refusals
from tuiseq.liveset.layers.live_settings import LiveSettings
from tuiseq.liveset.layers.options import Options
from tuiseq.liveset.liveset import LiveSet
from tuiseq.liveset.sounds.sampler_files import files_for, sampler_needs_in
from tuiseq.liveset.sounds.soundfonts import banks_for, selections_in
from tuiseq.liveset.tracks.marks import marks_of
from tuiseq.liveset.tracks.matching import Save
from tuiseq.liveset.tracks.tables import files_named_by
from tuiseq.notation.reading import is_midi_name
from tuiseq.score import AUDIO, Reading, Score
from tuiseq.settings.timing import SetTime


class Excerpt(NamedTuple):
    """The notes that are asked for."""

    bars: int | None = None
    scene: str | None = None


def check_set(
    data: bytes | None, path: Path, scores: Mapping[Path, Reading], decodes: bool = False, notes: Excerpt | None = None
) -> tuple[dict[Path, Reading], list[Reading]]:
    """The readings of some scores and of the set's MIDI files, then those of broken audio and of the set's own file.

    That file is at `path`, and is read unless its `data` is given. With `notes`, the scores are written out.
    """
    folder, paths = path.parent, SetPaths([path.parent])
    settings = LiveSettings(paths, Options(scene=notes and notes.scene))
    if data is None:
        settings.file.refresh()
    else:
        settings.file.read(data)
    named = (file_named(folder, name) for name in files_named_by(settings.file.stored, folder) if "\0" not in name)
    audio = {file: read_score(file, ReadOptions(decodes=decodes), named_by_set=True) for file in named}
    scores = {**scores, **{file: audio.pop(file) for file in list(audio) if is_midi_name(file.name)}}
    read = {paths.name_of(file): found.score for file, found in {**scores, **audio}.items()}
    settings.follow({name: Save(score, marks_of(score), 0) if score else None for name, score in read.items()})
    mix, playing = settings.mix, {}
    for file, found in scores.items():
        if score := found.score:
            tracks, sounds = settings.tracks_of(paths.name_of(file)), SoundFinder(file.parent, decodes)
            samplers, banks = list(sampler_needs_in(tracks, score, mix)), banks_for(selections_in(tracks, mix), sounds)
            playing[paths.name_of(file)] = PlayingFile(score, tracks, samplers, files_for(samplers, sounds), banks)
    refused = Refusals().among({name: (one.score, one.tracks) for name, one in playing.items()}, mix)
    advice = all_advice(
        playing, mix, settings.names, (*refused.values(), *settings.errors_in_scores), settings.named_by_song
    )
    settings.advice = [one for one in advice if one.file is None]
    scores = {
        file: with_advice(own, (a for a in advice if a.file == paths.name_of(file))) for file, own in scores.items()
    }
    if notes:
        played = _player(settings, {name: score for name, score in read.items() if score}, notes)
        scores = {file: played(one, paths.name_of(file)) for file, one in scores.items()}
    own_file = settings.reading or settings.file.reading  # in a folder that is not on the disk, it has no scores
    return dict(scores), [*(found for found in audio.values() if found.errors), *filter(None, [own_file])]


def check_alone(path: Path, options: ReadOptions, notes: Excerpt) -> list[Reading]:
    """A score's reading, written out under the `tuiseq.toml` beside it, and then that file's, if it has errors."""
    liveset = LiveSet([path], options, Options(seed=options.seed, scene=notes.scene))
    liveset.refresh()
    score, *others = liveset.readings
    scores = {name: part.reading.score for name, part in liveset.parts.items() if part.reading.score}
    score = _player(liveset.settings, scores, notes)(score, next(iter(liveset.parts), ""))
    return [score, *(reading for reading in others if reading.errors)]


def _player(settings: LiveSettings, scores: Mapping[str, Score], notes: Excerpt) -> Callable[[Reading, str], Reading]:
    """A function that writes out a reading as the set of these scores plays it, given the name of its file."""
    mix = settings.mix
    files = {name: as_looped(score, settings.tracks_of(name), mix) for name, score in scores.items()}
    pulse = SetTime(mix.tempo, {name: score for name, score in scores.items() if score.notation != AUDIO}).pulse

    def played(reading: Reading, name: str) -> Reading:
        return reading.written_out(lambda one: as_played(one, settings.tracks_of(name), mix, files, pulse, notes.bars))

    return played
