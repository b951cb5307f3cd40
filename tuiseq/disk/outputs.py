"""Writes the files of a render or an export, without losing a file that the user did not mean to replace."""

import filecmp
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from tuiseq.disk.file_steps import move_to_deleted
from tuiseq.disk.scores import is_song_name
from tuiseq.disk.writing import replacing
from tuiseq.notation.other_formats import SHEET_MUSIC_ENDINGS


@dataclass
class Outputs:
    named: Path  # the one file whose name the user gave
    warnings: list[str] = field(default_factory=list)

    @contextmanager
    def replacing(self, path: Path) -> Iterator[Path]:
        """Yields a temporary file to write. A score, link or unnamed file in its way moves to the deleted files."""
        with replacing(path) as temporary:
            yield temporary
            if os.path.lexists(path) and self._must_keep(path, temporary):
                self.warnings.append(f"the {path.name} that was there is now {move_to_deleted(path)}")

    def _must_keep(self, path: Path, new: Path) -> bool:
        if path.is_symlink():
            return True
        is_score = is_song_name(path.name) or path.suffix.lower() in SHEET_MUSIC_ENDINGS
        return (is_score or path != self.named) and not filecmp.cmp(path, new, shallow=False)
