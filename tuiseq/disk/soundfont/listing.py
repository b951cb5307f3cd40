"""Lists a bank's programs, for the user to choose from."""

from typing import NamedTuple

from tuiseq.catalog.general_midi import DRUM_BANK, NAMES
from tuiseq.disk.soundfont.bank import Bank


class ListedProgram(NamedTuple):
    bank: int
    program: int
    title: str  # the preset's name in the bank

    @property
    def name(self) -> str:
        """The program's General MIDI name, if it has one."""
        return "" if self.bank else NAMES[self.program]

    @property
    def about(self) -> str:
        kind = "drum kit, " * (self.bank == DRUM_BANK) + (f"bank {self.bank}" if self.bank else self.name)
        return f"{kind}, program {self.program}"


def listed_programs(bank: Bank | None) -> list[ListedProgram]:
    """The programs of a bank or, without one, those of General MIDI."""
    if bank is None:
        melodic = (ListedProgram(0, number, name.replace("-", " ")) for number, name in enumerate(NAMES))
        return [*melodic, ListedProgram(DRUM_BANK, 0, "drums")]
    presets = bank.presets.values()
    return [ListedProgram(*one[:3]) for one in presets if one.bank <= DRUM_BANK and one.program < len(NAMES)]
