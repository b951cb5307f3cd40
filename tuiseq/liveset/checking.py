"""Checks a `tuiseq.toml` against its scores, without playing them."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from tuiseq.disk.names import file_named
from tuiseq.disk.scores import ReadOptions, read_score
from tuiseq.disk.set_paths import SetPaths
from tuiseq.disk.sound_finder import SoundFinder
from tuiseq.liveset.addresses import Directory
from tuiseq.liveset.casting import program_of, with_faults
from tuiseq.liveset.checks.advice import Playing, advice_for, with_advice
from tuiseq.liveset.checks.bank_advice import bank_advice
from tuiseq.liveset.checks.refusals import Refusals
from tuiseq.liveset.liveset import LiveSet
from tuiseq.liveset.overrides import Overrides
from tuiseq.liveset.saved_tracks import SavedTracks, files_named_by
from tuiseq.liveset.sounds.sampler_files import files_for, loadings_in
from tuiseq.liveset.sounds.soundfonts import banks_for, selections_in
from tuiseq.liveset.tracks.marks import marks_of
from tuiseq.liveset.tracks.matching import playing_at
from tuiseq.notation.reading import is_midi_name
from tuiseq.saved.set_reading import read_set
from tuiseq.score import Reading


def check_set(
    data: bytes, path: Path, scores: Mapping[Path, Reading], decodes: bool = False
) -> tuple[dict[Path, Reading], list[Reading]]:
    """The scores' readings, and its MIDI files', in the set. Then those of audio that cannot be read, and its own."""
    stored, reading = read_set(data, str(path))
    name_of = SetPaths([path.parent]).name_of
    named = (file_named(path.parent, name) for name in files_named_by(stored, path.parent) if "\0" not in name)
    audio = {file: read_score(file, ReadOptions(decodes=decodes), named_by_set=True) for file in named}
    scores = {**scores, **{file: audio.pop(file) for file in list(audio) if is_midi_name(file.name)}}
    readings = {name_of(file): found for file, found in {**scores, **audio}.items()}
    if stored:
        files = {name: marks_of(found.score) if found.score else () for name, found in readings.items()}
        saved = SavedTracks(stored, files, path.parent)
        read = {name: found.score for name, found in readings.items() if found.score}
        directory = Directory(saved.now, {table: table for table in saved.before}, files, read, path.parent, {})
        program, faults = program_of(saved.mix, directory)
        mix, keys, playing = replace(saved.mix, program=program), playing_at(saved.now), {}
        for file, found in scores.items():
            if score := found.score:
                tracks = [keys[name_of(file), number] for number in range(len(score.voices))]
                loadings = list(loadings_in(tracks, score, mix))
                sounds = SoundFinder(file.parent, decodes)
                banks = banks_for(selections_in(tracks, score, mix), sounds)
                playing[name_of(file)] = Playing(score, tracks, loadings, files_for(loadings, sounds), banks)
        refused = Refusals().among({name: (one.score, one.tracks) for name, one in playing.items()}, mix)
        advice = list(dict.fromkeys([*refused.values(), *advice_for(playing, mix), *bank_advice(playing, mix)]))
        scores = {
            file: with_advice(found, (a for a in advice if a.file == name_of(file))) for file, found in scores.items()
        }
        reading = with_advice(with_faults(saved.explained(reading), faults), (a for a in advice if a.file is None))
    return dict(scores), [*(found for found in audio.values() if found.errors), reading]


def check_alone(path: Path, options: ReadOptions) -> list[Reading]:
    """A score's reading under the `tuiseq.toml` beside it, and then that file's, if it has errors."""
    liveset = LiveSet([path], options, Overrides(seed=options.seed))
    liveset.refresh()
    score, *others = liveset.readings
    return [score, *(reading for reading in others if reading.errors)]
