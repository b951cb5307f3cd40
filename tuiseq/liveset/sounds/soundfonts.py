"""The banks and the programs that a score's `gm` tracks ask for: by the score, by the set or by a scene."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.catalog.general_midi import GM, nearest_built_in
from tuiseq.catalog.patch import Patch
from tuiseq.catalog.values import standing
from tuiseq.disk.sound_finder import SoundFinder
from tuiseq.disk.soundfont.bank import Bank
from tuiseq.disk.soundfont.chunks import BankError
from tuiseq.disk.soundfont.loading import load_program
from tuiseq.dsp.instruments.gm import selection_of
from tuiseq.dsp.soundfont.zones import Program, Selection
from tuiseq.engine.loop import Programs
from tuiseq.liveset.events.played import instruments_in
from tuiseq.pattern.moving import Moving
from tuiseq.settings.channels import Mix
from tuiseq.wording import HintedError

# By the `file` that names each: the bank, or what is wrong with it, or None if there is no bank at all.
Banks: TypeAlias = Mapping[str, Bank | HintedError | None]


class ProgramNeeds(NamedTuple):
    """All that one voice may ask of its programs."""

    selections: tuple[Selection, ...]
    keys: frozenset[int]
    velocities: range


def selections_of(patch: Patch | None) -> tuple[Selection, ...]:
    if not (patch and patch.type == GM):
        return ()
    first, program = selection_of(standing(patch.values)), patch.values["program"]
    numbers = [first.program, *(map(int, program.extremes) if isinstance(program, Moving) else ())]
    if isinstance(program, Moving) and program.kind not in ("pattern", "square"):
        numbers += range(min(numbers), max(numbers))
    return tuple(first._replace(program=number) for number in dict.fromkeys(numbers))


def selections_in(tracks: Sequence[str], mix: Mix) -> list[Selection]:
    patches = (patch for _, patch in instruments_in(GM, tracks, mix))
    return list(dict.fromkeys(selection for patch in patches for selection in selections_of(patch)))


def banks_for(selections: Iterable[Selection], sounds: SoundFinder) -> Banks:
    return {name: _bank(name, sounds) for name in dict.fromkeys(selection.file for selection in selections)}


def _bank(name: str, sounds: SoundFinder) -> Bank | HintedError | None:
    try:
        return sounds.bank(name)
    except BankError as error:
        return error


def programs_for(needs: Iterable[ProgramNeeds], banks: Banks) -> Programs:
    """Loads some programs. Where no bank can play one, the nearest built-in instrument takes its place."""
    programs: dict[Selection, Program | Patch] = {}
    for selection, notes in _merged(needs).items():
        bank = banks.get(selection.file)
        loaded = load_program(bank, bank.preset_for(*selection[1:]), *notes) if isinstance(bank, Bank) else None
        programs[selection] = loaded or INSTRUMENTS.parse(nearest_built_in(*selection[1:]))
    return programs


def _merged(needs: Iterable[ProgramNeeds]) -> dict[Selection, tuple[set[int], range]]:
    merged: dict[Selection, tuple[set[int], range]] = {}
    for selections, keys, velocities in needs:
        for selection in selections:
            known, span = merged.get(selection, (set(), velocities))
            span = range(min(span.start, velocities.start), max(span.stop, velocities.stop))
            merged[selection] = known.union(keys), span
    return merged
