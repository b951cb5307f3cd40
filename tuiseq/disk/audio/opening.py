"""Reads an audio file from start to end, working around the quirks of soundfile and its decoders."""

import io
import os
import struct
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

import numpy as np
import soundfile

from tuiseq.disk.audio.headers import Mend, chained_streams, mended_mp3, mended_sizes
from tuiseq.disk.reading import native, require_regular
from tuiseq.score.notes import SamplerMarks

T = TypeVar("T")

_GET_CHANNEL_MAP, _GET_INSTRUMENT = 0x1100, 0x10D0  # commands of libsndfile
_INSTRUMENT = struct.Struct("4xbb6xiiII244x")  # SF_INSTRUMENT: root, cents, count of loops, and the first loop
_NO_LOOP, _ALTERNATING = 800, 803
_SHORTEST_LOOP = 2  # frames
_stderr_lock = threading.Lock()


class _Unseeking(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        """soundfile would seek after each read, and a seek in a variable-rate MP3 leaves a gap."""
        return False


class AudioReader:
    """An open audio file. Any of its methods may raise `OSError` or `soundfile.SoundFileError`."""

    def __init__(self, path: Path) -> None:
        size = require_regular(path).st_size
        with ExitStack() as stack:
            file = stack.enter_context(path.open("rb"))  # for the system's own reason, which libsndfile does not give
            self._open_mended = partial(self._open, path, file, size)
            self._later_streams = chained_streams(file, size)
            self._mend = self._later_streams.pop(0) if self._later_streams else mended_sizes(file, size)
            self._sound = self._open_mended()
            if self._sound.format == "MP3":
                self._mend = mended_mp3(file, size)
                if self._mend:
                    self._sound.close()
                    self._sound = self._open_mended()
            self._closing = stack.pop_all()
        self.rate: int = self._sound.samplerate
        self.channels: int = self._sound.channels
        self.container: str = self._sound.format

    def __enter__(self) -> "AudioReader":
        return self

    def __exit__(self, *exception: object) -> None:
        self._sound.close()
        self._closing.close()

    def read(self, frames: int) -> np.ndarray:
        """The next frames, shaped (frames, channels). There are fewer at the end of the file."""
        audio = self._read_stream(frames)
        while len(audio) < frames and self._later_streams:
            self._go_to_next_stream()
            audio = np.vstack([audio, self._read_stream(frames - len(audio))])
        return audio

    def _read_stream(self, frames: int) -> np.ndarray:
        return np.asarray(self._call(lambda: self._sound.read(frames, "float32", always_2d=True)))

    def stated_frames(self) -> int | None:
        """The length that the header states, or None if it cannot be trusted. This moves the read position."""
        sound = self._sound
        if sound.subtype.startswith("MPEG") and (self._mend or self.container != "MP3"):
            return None
        try:
            if self.container == "FLAC" and sound.seek(sound.frames - 1) != sound.frames - 1:
                return None
        except soundfile.SoundFileError:
            return None
        frames = int(sound.frames)
        while self._later_streams:
            self._go_to_next_stream()
            frames += int(self._sound.frames)
        return frames

    def channel_map(self) -> list[int] | None:
        """libsndfile's number for the speaker of each channel, if the file names them."""
        speakers = soundfile._ffi.new("int[]", self.channels)
        named = soundfile._snd.sf_command(self._sound._file, _GET_CHANNEL_MAP, speakers, 4 * self.channels)
        return list(speakers) if named and any(speakers) else None

    def sampler_marks(self) -> SamplerMarks:
        """The file's root and first loop. A root of 0 counts as none, since many programs write it by default."""
        found = soundfile._ffi.new("char[]", _INSTRUMENT.size)
        if not soundfile._snd.sf_command(self._sound._file, _GET_INSTRUMENT, found, _INSTRUMENT.size):
            return SamplerMarks()
        note, cents, loops, mode, first, end = _INSTRUMENT.unpack(soundfile._ffi.buffer(found))
        # WAV tells how sharp the recording is, and AIFF by how much to raise it.
        root = note + cents / (-100 if self.container == "AIFF" else 100) if note > 0 else None
        loop = range(first, min(end, self._sound.frames))
        if not loops or mode == _NO_LOOP or len(loop) < _SHORTEST_LOOP:
            return SamplerMarks(root)
        return SamplerMarks(root, loop, mode == _ALTERNATING)

    def _go_to_next_stream(self) -> None:
        self._sound.close()
        self._mend = self._later_streams.pop(0)
        self._sound = self._open_mended()
        if (self._sound.samplerate, self._sound.channels) != (self.rate, self.channels):
            raise OSError("its streams differ in rate or in channels; convert it, as with: ffmpeg -i FILE new.flac")

    def _open(self, path: Path, file: BinaryIO, size: int) -> Any:
        return self._call(lambda: _Unseeking(_Mended(file, size, self._mend) if self._mend else native(path)))

    def _call(self, work: Callable[[], T]) -> T:
        with _quietly():
            if not self._mend:
                return work()
            # libsndfile calls back into Python. On the main thread Ctrl+C would be raised in there, and lost.
            with ThreadPoolExecutor(1) as thread:
                return thread.submit(work).result()


class _Mended(io.RawIOBase):
    def __init__(self, file: BinaryIO, size: int, mend: Mend) -> None:
        self._file, self._mend, self._at = file, mend, 0
        self._size = len(mend.head) + (mend.end or size) - mend.offset

    def tell(self) -> int:
        return self._at

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._at = max(offset + (0, self._at, self._size)[whence], 0)
        return self._at

    def readinto(self, buffer: Any) -> int:
        head, offset, _ = self._mend
        wanted = max(min(len(buffer), self._size - self._at), 0)
        data = head[self._at : self._at + wanted]
        self._file.seek(offset + min(max(self._at - len(head), 0), self._size))
        data += self._file.read(wanted - len(data))
        buffer[: len(data)] = data
        self._at += len(data)
        return len(data)


@contextmanager
def _quietly() -> Iterator[None]:
    """Silences descriptor 2, to which mpg123 prints, unless Python's own messages go there too."""
    try:
        shared = sys.__stderr__ is None or sys.__stderr__.fileno() == 2
    except (OSError, ValueError):
        shared = False
    with ExitStack() as stack:
        if not shared:
            stack.enter_context(_stderr_lock)
            with suppress(OSError), Path(os.devnull).open("wb") as nothing:
                stack.callback(os.close, kept := os.dup(2))
                stack.callback(os.dup2, kept, 2)
                os.dup2(nothing.fileno(), 2)
        yield
