"""The programs that there are to choose from."""

from typing import NamedTuple

from tuiseq.catalog.general_midi import DRUM_BANK, NAMES
from tuiseq.disk.soundfont.bank import Bank


class Listed(NamedTuple):
    bank: int
    program: int
    title: str  # as the bank has it

    @property
    def name(self) -> str:
        """That General MIDI gives it, if any."""
        return "" if self.bank else NAMES[self.program]

    @property
    def about(self) -> str:
        kind = "drum kit, " * (self.bank == DRUM_BANK) + (f"bank {self.bank}" if self.bank else self.name)
        return f"{kind}, program {self.program}"


def listed_programs(bank: Bank | None) -> list[Listed]:
    """Without a bank, those of General MIDI."""
    if bank is None:
        return [*(Listed(0, n, name.replace("-", " ")) for n, name in enumerate(NAMES)), Listed(DRUM_BANK, 0, "drums")]
    return [Listed(*one[:3]) for one in bank.presets.values() if one.bank <= DRUM_BANK and one.program < len(NAMES)]
