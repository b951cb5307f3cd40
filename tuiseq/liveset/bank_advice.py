"""What to say when a `gm` track cannot have the program that it asks for."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from tuiseq.disk.sound_finder import SoundFinder
from tuiseq.disk.soundfont.bank import Bank
from tuiseq.disk.soundfont.finding import how_to_get_one
from tuiseq.dsp.general_midi import DRUM_BANK, GM, NAMES
from tuiseq.dsp.zones import Selection
from tuiseq.engine.settings import Mix
from tuiseq.liveset.advice import Advice, Playing, with_advice
from tuiseq.liveset.soundfonts import banks_for, selections_in
from tuiseq.score import MIDI, Reading, Score, quote


def bank_advice(files: Mapping[str, Playing], mix: Mix) -> Iterator[Advice]:
    """Each thing once, in the first score that it concerns, or else in the set that chose the instrument."""
    said = set[str]()
    for name, one in files.items():
        wanted = selections_in(one.tracks, one.score, mix) if one.banks else []
        for selection in wanted:
            found = _problem(selection, one.banks.get(selection.file), one.score)
            if found and found.problem not in said:
                said.add(found.problem)
                is_written = selection in selections_in(one.tracks, one.score, Mix())
                yield found._replace(file=name) if is_written or not selection.file else found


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


def _problem(selection: Selection, bank: Bank | str | None, score: Score) -> Advice | None:
    file, number, program = selection
    if bank is None:
        problem = f"there is no SoundFont, so the nearest built-in instruments play for {GM}; {how_to_get_one()}"
        return Advice(None, "", "warning", problem)
    if isinstance(bank, str):
        return Advice(None, file, "error", bank)
    preset = bank.preset_for(number, program)
    bank.layers(preset)
    if fault := bank.faults.get(preset):
        return Advice(None, file, "error", f"cannot play the bank {quote(bank.path.name)}: {fault}")
    # MIDI files ask for variations and kits in the hope that they are there.
    is_variation = score.notation == MIDI and (
        preset.bank == DRUM_BANK if number == DRUM_BANK else preset[1] == program
    )
    if preset[:2] == (number, program) or is_variation:
        return None
    wanted = f"kit {program}" if number == DRUM_BANK else f"{NAMES[program]}{f' in bank {number}' * bool(number)}"
    problem = f"{quote(bank.path.name)} has no {wanted}, so {quote(preset.name)} plays; see: tuiseq list programs"
    return Advice(None, file, "warning", problem)
