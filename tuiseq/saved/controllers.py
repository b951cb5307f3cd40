"""How a knob or a pad is written in `tuiseq.toml`: `cc 74 channel 1`."""

import re
from typing import NamedTuple

from tuiseq.wording import HintedError, shown

MAX_CONTROLLERS = 512
_FORM = re.compile(r"(cc|note|button)\s*([0-9]{1,3})(?:[\s,]+channel\s*([0-9]{1,2}))?")


class Controller(NamedTuple):
    kind: str  # cc, note or button. A button sends a cc while it is held, and acts as a pad
    number: int
    channel: int | None = None  # None is any

    @classmethod
    def parse(cls, text: object) -> "Controller":
        found = _FORM.fullmatch(text.strip().lower()) if isinstance(text, str) else None
        if not found or int(found[2]) > 127 or not 1 <= int(found[3] or 1) <= 16:
            forms = '"cc 74", "note 36" or "button 48", from 0 to 127, perhaps with a channel: "cc 74 channel 16"'
            raise HintedError(f"{shown(text)} is no knob or pad", f"write an address in quotes, and then {forms}")
        return cls(found[1], int(found[2]), int(found[3]) if found[3] else None)

    def __str__(self) -> str:
        return f"{self.kind} {self.number}" + f" channel {self.channel}" * bool(self.channel)

    @property
    def message(self) -> tuple[str, int, int | None]:
        return "note" if self.kind == "note" else "cc", self.number, self.channel

    def sends(self, kind: str, number: int, channel: int | None) -> bool:
        return self.message in ((kind, number, channel), (kind, number, None))
