"""The list of instruments, with the programs of the track's bank."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.catalog.general_midi import GM, NAMES, plays_drums
from tuiseq.catalog.patch import Patch
from tuiseq.disk.sound_finder import SoundFinder
from tuiseq.disk.soundfont.chunks import BankError
from tuiseq.disk.soundfont.listing import listed_programs
from tuiseq.ui.pickers import Item, Picker

AS_WRITTEN = "as written"
_FAMILIES = "lead|pad|fx|piano|organ|guitar|bass|sax|brass|strings?|harp|trumpet|horn|voice|flute|bells?|tom|cymbal"

Chosen = str | tuple[int, int]  # an instrument's name, or a bank and a program


def instrument_picker(label: str, chosen: Patch | None, playing: Patch | None, folder: Path) -> Picker[Chosen]:
    items: list[Item[Chosen]] = [Item("", AS_WRITTEN, "What the score asks for", AS_WRITTEN)]
    items += [Item(one.category, one.name, one.summary, one.name) for one in INSTRUMENTS.by_name.values()]
    bank = None
    with suppress(BankError):  # the track reports a bad bank itself
        bank = SoundFinder(folder).bank(str(_as_gm(playing).values["file"]))
    group = bank.path.resolve().name if bank else "General MIDI, on the nearest built-ins"
    items += [Item(group, one.title, one.about, (one.bank, one.program)) for one in listed_programs(bank)]
    current: Chosen = chosen.type if chosen else AS_WRITTEN
    if chosen and chosen.type == GM and isinstance(program := chosen.values["program"], int):
        current = int(chosen.values["bank"]), program
    return Picker(f"The instrument of {label}", items, current)


def patch_for(answer: Chosen, chosen: Patch | None, playing: Patch | None) -> Patch | None:
    """The patch for the picker's answer, or None for the score's. A change of program keeps the other settings."""
    if isinstance(answer, tuple):
        patch = _as_gm(playing)
        return replace(patch, values={**patch.values, "bank": answer[0], "program": answer[1]})
    return None if answer == AS_WRITTEN else chosen if chosen and chosen.type == answer else INSTRUMENTS.patch(answer)


def short_name(patch: Patch) -> str:
    """The instrument's name for the track list. For `gm` it is the program's family, such as "piano"."""
    if patch.type != GM or not isinstance(program := patch.values["program"], int):
        return patch.type
    if plays_drums(patch):
        return "gm drums"
    family = re.search(rf"\b(?:{_FAMILIES})\b", NAMES[program])
    name = family[0] if family else NAMES[program]
    return f"{GM} {name}" if name in INSTRUMENTS.by_name else name


def _as_gm(patch: Patch | None) -> Patch:
    return patch if patch and patch.type == GM else INSTRUMENTS.patch(GM)
