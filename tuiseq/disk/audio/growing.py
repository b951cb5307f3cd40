"""A WAV file that is written while a recording runs, and that goes on if another program takes it away."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

import numpy as np
import soundfile

from tuiseq.disk.audio.encoding import AudioFormat, write_frames
from tuiseq.disk.places import state_folder
from tuiseq.disk.reading import names_in
from tuiseq.disk.writing import create_beside, make_folder
from tuiseq.score import InputError


class GrowingFile:
    """Survives `git stash -u`, which deletes the file and restores a copy later, losing what is written between."""

    def __init__(self, path: Path, form: AudioFormat) -> None:
        self.path = self._wanted = path
        self.was_taken = False  # another program removed the file, so the recording went on in the state folder
        self.was_cut = False  # another program wrote over what had been recorded
        self._form = form
        self._open()

    @property
    def size(self) -> int:
        """The bytes of audio that have been written."""
        return int(self._sound.frames) * self._form.channels * self._form.bits // 8

    def write(self, frames: np.ndarray) -> None:
        self.was_cut |= os.fstat(self._handle.fileno()).st_size < self.size
        write_frames(self._sound, frames)

    def move_if_taken(self) -> bool:
        """Copies the file to the state folder, where it then grows, if its path no longer leads to it."""
        with suppress(OSError):
            if os.path.samestat(self.path.stat(), os.fstat(self._handle.fileno())):
                return False
        self._sound.close()
        with self._handle as taken:
            make_folder(_rescue_folder())
            self.path, self.was_taken = create_beside(_rescue_folder() / self._wanted.name), True
            self._open()
            for frames in soundfile.blocks(taken.fileno(), 1 << 16, dtype="int32", closefd=False):
                write_frames(self._sound, frames)
        return True

    def close(self) -> None:
        """Closes the file, and brings it back if it went to the state folder and its own folder is still there.

        The file comes back under another name, since the program that took it may yet put its own copy back.
        """
        self._sound.close()
        self._handle.close()
        if self.was_taken:
            with suppress(InputError):
                back = create_beside(self._wanted.with_stem(f"{self._wanted.stem}-whole"))
                try:
                    self.path = Path(shutil.move(self.path, back))
                except OSError:
                    back.unlink()

    def _open(self) -> None:
        self._sound = self._form.open(self.path, growing=True)
        self._handle = self.path.open("rb")


def stranded_recordings(folder: Path) -> list[Path]:
    """The recordings that a killed tuiseq left in the state folder, of which this folder has only the start."""
    return [_rescue_folder() / name for name in names_in(_rescue_folder()) if os.path.lexists(folder / name)]


def _rescue_folder() -> Path:
    return state_folder() / "recordings"
