"""What to say when a `gm` track cannot have the program that it asks for."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from tuiseq.catalog.general_midi import DRUM_BANK, GM, NAMES
from tuiseq.disk.sound_finder import SoundFinder
from tuiseq.disk.soundfont.bank import Bank, Preset
from tuiseq.disk.soundfont.finding import how_to_get_one
from tuiseq.dsp.soundfont.zones import Selection
from tuiseq.engine.settings import Mix
from tuiseq.liveset.arrange.played import lane_of, note_effects_of
from tuiseq.liveset.checks.advice import Advice, Playing, with_advice
from tuiseq.liveset.sounds.soundfonts import banks_for, selections_in, selections_of
from tuiseq.pattern.moving import Moving
from tuiseq.score import MIDI, Reading, Score, Span, Voice, pitch_name
from tuiseq.score.model import in_range
from tuiseq.score.stretches import possible_pitches
from tuiseq.wording import quote


def bank_advice(files: Mapping[str, Playing], mix: Mix) -> Iterator[Advice]:
    """Each thing once, in the first score that it concerns, or else in the set that chose the instrument."""
    said = set[str]()
    for name, one in files.items():
        wanted = selections_in(one.tracks, one.score, mix) if one.banks else []
        for selection in wanted:
            for found in _problems(selection, one.banks.get(selection.file), one.score):
                if found.problem not in said:
                    said.add(found.problem)
                    is_written = selection in selections_in(one.tracks, one.score, Mix())
                    yield found._replace(file=name) if is_written or not selection.file else found
        if one.banks and one.score.notation != MIDI:  # whose notes nobody here can mend
            yield from _silent_notes(name, one, mix)


def _silent_notes(name: str, one: Playing, mix: Mix) -> Iterator[Advice]:
    """Many programs end where their real instrument does."""
    for track, voice in zip(one.tracks, one.score.voices, strict=True):
        heard = lane_of(track, voice).heard(mix.track(track))
        selections, octave = selections_of(heard.instrument), heard.lines["octave"]
        if not selections or isinstance(octave, Moving) or note_effects_of(track, voice, heard, mix.master.effects):
            continue
        file, *numbers = selections[0]
        if isinstance(bank := one.banks.get(file), Bank):
            yield from _out_of_range(name, voice, int(octave), bank, bank.preset_for(*numbers))


def _out_of_range(name: str, voice: Voice, octave: int, bank: Bank, preset: Preset) -> Iterator[Advice]:
    keys = {key for span in {layer.keys for layer in bank.layers(preset)} for key in span}
    silent = [pitch for pitch in possible_pitches(voice, octave, ()) if pitch not in keys]
    if keys and silent:
        notes = ", ".join(map(pitch_name, silent[:4])) + ", …" * (len(silent) > 4)
        places = (note.span for note in voice.notes if in_range(note.pitch + 12 * octave) in silent)
        start = voice.patterns[0].notes.offset if voice.patterns else 0
        reach = f"it runs from {pitch_name(min(keys))} to {pitch_name(max(keys))}"
        problem = f"{quote(preset.name)} has no sound for {notes}; {reach}"
        yield Advice(name, next(places, Span(start, start)), "warning", problem)


def with_bank_advice(readings: Mapping[Path, Reading]) -> dict[Path, Reading]:
    """For scores that are in no set."""
    files = {}
    for path, reading in readings.items():
        if score := reading.score:
            tracks = [str(number) for number in range(len(score.voices))]
            banks = banks_for(selections_in(tracks, score, Mix()), SoundFinder(path.parent))
            files[str(path)] = Playing(score, tracks, (), {}, banks)
    advice = list(bank_advice(files, Mix()))
    return {path: with_advice(one, (a for a in advice if a.file == str(path))) for path, one in readings.items()}


def _problems(selection: Selection, bank: Bank | str | None, score: Score) -> Iterator[Advice]:
    if bank is None:
        problem = f"there is no SoundFont, so the nearest built-in instruments play for {GM}; {how_to_get_one()}"
        yield Advice(None, "", "warning", problem)
    elif isinstance(bank, str):
        yield Advice(None, selection.file, "error", bank)
    else:
        yield from _problems_of_preset(selection, bank, score)


def _problems_of_preset(selection: Selection, bank: Bank, score: Score) -> Iterator[Advice]:
    file, number, program = selection
    preset, name = bank.preset_for(number, program), quote(bank.path.name)
    bank.layers(preset)
    if fault := bank.faults.get(preset):
        yield Advice(None, file, "error", f"cannot play the bank {name}: {fault}")
        return
    if damage := bank.skipped.get(preset):
        problem = f"{name} is damaged, so a part of {quote(preset.name)} is silent: {damage.how}"
        yield Advice(None, file, "warning", problem)
    # MIDI files ask for variations and kits in the hope that they are there.
    is_variation = score.notation == MIDI and (
        preset.bank == DRUM_BANK if number == DRUM_BANK else preset[1] == program
    )
    if preset[:2] != (number, program) and not is_variation:
        wanted = f"kit {program}" if number == DRUM_BANK else f"{NAMES[program]}{f' in bank {number}' * bool(number)}"
        problem = f"{name} has no {wanted}, so {quote(preset.name)} plays; see: tuiseq list programs"
        yield Advice(None, file, "warning", problem)
