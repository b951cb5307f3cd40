"""What to say when a `gm` track cannot have the program that it asks for."""

from collections.abc import Iterator, Mapping

from tuiseq.catalog.general_midi import DRUM_BANK, GM, NAMES
from tuiseq.disk.soundfont.bank import Bank, BankPreset
from tuiseq.disk.soundfont.finding import how_to_get_one
from tuiseq.dsp.soundfont.zones import Selection
from tuiseq.liveset.checks.advice import Advice, PlayingFile
from tuiseq.liveset.events.played import harmony_in, note_effects_of, score_in
from tuiseq.liveset.sounds.soundfonts import selections_in, selections_of
from tuiseq.pattern.moving import Moving
from tuiseq.score import MIDI, Score, Span, Voice, pitch_name
from tuiseq.score.harmony import Tuner
from tuiseq.score.music.patterns import PlacedPattern
from tuiseq.score.notes import in_range
from tuiseq.score.stretches import possible_pitches, tuner_for
from tuiseq.settings.addresses import MASTER
from tuiseq.settings.channels import Mix
from tuiseq.settings.song import NO_SCENE
from tuiseq.wording import HintedError, quote


def bank_advice(files: Mapping[str, PlayingFile], mix: Mix) -> Iterator[Advice]:
    """Each problem once: in the first score that it concerns, or else in the set that chose the instrument."""
    said = set[str]()
    for name, one in files.items():
        wanted = selections_in(one.tracks, mix) if one.banks else []
        for selection in wanted:
            for found in _problems(selection, one.banks.get(selection.file), one.score):
                if found.message not in said:
                    said.add(found.message)
                    is_written = any(
                        selection in selections_of(v.instrument) for v in one.score.voices if v.synthesized
                    )
                    yield found._replace(file=name) if is_written or not selection.file else found
        if one.banks and one.score.notation != MIDI:  # whose notes nobody here can mend
            yield from _silent_notes(name, one, mix)


def _silent_notes(name: str, one: PlayingFile, mix: Mix) -> Iterator[Advice]:
    """A warning for notes that a program has no sound for. Many end where their real instrument does."""
    for scene in (NO_SCENE, *one.score.scenes):
        score = score_in(scene, one.score, one.tracks, mix)
        for track, voice in zip(one.tracks, score.voices, strict=True):
            settings, master = mix.channel(track, scene), mix.channel(MASTER, scene)
            selections, octave = selections_of(settings.instrument), settings.levels["octave"]
            if not selections or isinstance(octave, Moving) or note_effects_of(track, voice, settings, master):
                continue
            file, *numbers = selections[0]
            if isinstance(bank := one.banks.get(file), Bank):
                tuner = tuner_for(score, voice, harmony_in(scene, mix, score, None), settings.levels, None)
                yield from _out_of_range(name, voice, int(octave), tuner, bank, bank.preset_for(*numbers))


def _out_of_range(
    name: str, voice: Voice, octave: int, tuner: Tuner, bank: Bank, preset: BankPreset
) -> Iterator[Advice]:
    keys = {key for span in {layer.keys for layer in bank.layers(preset)} for key in span}
    silent = [pitch for pitch in possible_pitches(voice, octave, (), tuner) if pitch not in keys]
    if keys and silent:
        notes = ", ".join(map(pitch_name, silent[:4])) + ", …" * (len(silent) > 4)
        places = (note.span for note in voice.notes if in_range(note.pitch + 12 * octave) in silent)
        start = next((placed.offset for placed in voice.music.find(PlacedPattern)), 0)
        reach = f"it runs from {pitch_name(min(keys))} to {pitch_name(max(keys))}"
        problem = f"{quote(preset.name)} has no sound for {notes}"
        yield Advice(name, next(places, Span(start, start)), "warning", problem, reach)


def _problems(selection: Selection, bank: Bank | HintedError | None, score: Score) -> Iterator[Advice]:
    if bank is None:
        problem = f"there is no SoundFont, so the nearest built-in instruments play for {GM}"
        yield Advice(None, "", "warning", problem, how_to_get_one())
    elif isinstance(bank, HintedError):
        yield Advice(None, selection.file, "error", bank.message, bank.hint)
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
        problem = f"{name} has no {wanted}, so {quote(preset.name)} plays"
        yield Advice(None, file, "warning", problem, "see: tuiseq list programs")
