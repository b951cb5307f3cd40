"""What the editor pane holds, kept outside it so that it outlives a screen that fails or ends."""

from dataclasses import dataclass
from pathlib import Path

from tuiseq.disk.writing import create_beside
from tuiseq.playback.performance import Notice
from tuiseq.score import InputError


@dataclass(frozen=True)
class Draft:
    path: Path
    notation: str | None
    on_disk: bytes | None
    text: str
    cursor: tuple[int, int]
    unsaved: bool

    def rescue(self) -> Notice:
        try:
            path = create_beside(self.path.with_name(f"{self.path.name}.unsaved"), self.text.encode(errors="replace"))
        except InputError as error:
            return Notice(str(error), "error")
        return Notice(f"What you were typing is in {path}", "error")
