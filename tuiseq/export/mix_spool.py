"""Keeps a whole mix on disk, to be played again at another gain."""

import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import IO

import numpy as np

from tuiseq.disk.errors import explaining_errors
from tuiseq.dsp.jit.kernel import Audio


def explaining_temporary_errors() -> AbstractContextManager[None]:
    return explaining_errors(tempfile.gettempdir(), "cannot keep audio here")


class MixSpool:
    """The file is read and not mapped, as a clip's spool is, since hours of mapped audio would count as memory."""

    def __init__(self, file: IO[bytes], channels: int) -> None:
        self._file, self._channels = file, channels
        self._lengths: list[int] = []

    @property
    def frames(self) -> int:
        return sum(self._lengths)

    def add(self, audio: Audio) -> None:
        """Appends a stereo block, which a mono spool mixes down."""
        kept = audio if self._channels == 2 else audio.mean(axis=0)
        with explaining_temporary_errors():
            self._file.write(kept.tobytes())
            self._file.flush()
        self._lengths.append(audio.shape[1])

    def blocks(self) -> Iterator[Audio]:
        """Yields the mix from its start, shaped (channels, frames)."""
        with explaining_temporary_errors():
            self._file.seek(0)
            for length in self._lengths:
                data = self._file.read(4 * self._channels * length)
                yield np.frombuffer(data, np.float32).reshape(self._channels, length)


@contextmanager
def mix_spool(channels: int) -> Iterator[MixSpool]:
    """Opens a spool whose file has no name, so that even a killed render leaves nothing behind."""
    with explaining_temporary_errors():
        file = tempfile.TemporaryFile()  # noqa: SIM115
    try:
        yield MixSpool(file, channels)
    finally:
        with suppress(OSError):  # on a full disk, closing repeats the error of the last write
            file.close()
