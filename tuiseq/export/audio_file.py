"""Writes audio block by block, to a file that appears only when it is whole."""

import errno
import shutil
import struct
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from tuiseq.dsp.kernel import Audio
from tuiseq.liveset.disk import native, replacing
from tuiseq.liveset.loading import STANDARD_STREAM

_SUBTYPES = {
    ".wav": {16: "PCM_16", 24: "PCM_24", 32: "FLOAT"},
    ".flac": {16: "PCM_16", 24: "PCM_24"},
    ".ogg": dict.fromkeys((16, 24, 32), "VORBIS"),
    ".mp3": dict.fromkeys((16, 24, 32), "MPEG_LAYER_III"),
}
_MP3_RATES = (22050, 24000, 32000, 44100, 48000)
_WAV_MAX_BYTES = 4_000_000_000
_SET_ADD_PEAK_CHUNK = 0x1050


@dataclass(frozen=True)
class AudioFormat:
    suffix: str = ".wav"
    rate: int = 44100
    bits: int = 16
    channels: int = 2

    def __post_init__(self) -> None:
        if self.suffix not in _SUBTYPES:
            raise ValueError(f"the output's name must end in {', '.join(_SUBTYPES)}")
        if self.bits not in _SUBTYPES[self.suffix]:
            depths = " or ".join(map(str, _SUBTYPES[self.suffix]))
            raise ValueError(f"a {self.suffix} file has {depths} bits, not {self.bits}")
        if self.suffix == ".mp3" and self.rate not in _MP3_RATES:
            raise ValueError(f"the rate of an MP3 file is one of {', '.join(map(str, _MP3_RATES))} Hz")

    @property
    def subtype(self) -> str:
        return _SUBTYPES[self.suffix][self.bits]

    def frames_of(self, audio: Audio) -> np.ndarray:
        """A block as libsndfile takes it. Only floats may pass full scale."""
        frames = audio.T if self.channels == 2 else audio.mean(axis=0)
        return frames if self.subtype == "FLOAT" else frames.clip(-1, 1)

    def open(self, path: Path, expected_frames: int = 0) -> soundfile.SoundFile:
        container = self.suffix[1:].upper()
        if container == "WAV" and expected_frames * self.channels * self.bits // 8 > _WAV_MAX_BYTES:
            container = "RF64"
        lossy = {"compression_level": 0.3} if self.suffix in (".ogg", ".mp3") else {}
        file = soundfile.SoundFile(native(path), "w", self.rate, self.channels, self.subtype, format=container, **lossy)
        # The PEAK chunk holds the time of day, and the same input must give the same bytes.
        soundfile._snd.sf_command(file._file, _SET_ADD_PEAK_CHUNK, soundfile._ffi.NULL, 0)
        return file


@contextmanager
def audio_writer(path: Path, form: AudioFormat, expected_frames: int) -> Iterator[Callable[[Audio], None]]:
    with ExitStack() as stack:
        if path == STANDARD_STREAM:
            # A header is finished last, and a pipe cannot go back to it.
            temporary = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "out"
        else:
            temporary = stack.enter_context(replacing(path))
        try:
            with form.open(temporary, expected_frames) as file:
                yield lambda audio: _write(file, form.frames_of(audio))
        except soundfile.LibsndfileError as error:
            raise OSError(errno.EIO, f"{error.error_string.rstrip('.')} (is the disk full?)") from error
        if form.suffix == ".ogg":
            _fix_ogg_serial(temporary)
        if path == STANDARD_STREAM:
            with temporary.open("rb") as finished:
                shutil.copyfileobj(finished, sys.stdout.buffer)


def _write(file: soundfile.SoundFile, frames: np.ndarray) -> None:
    try:
        file.write(frames)
    except AssertionError as error:  # how soundfile reports a short write
        raise OSError(errno.ENOSPC, "only a part was written (is the disk full?)") from error


_REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def _fix_ogg_serial(path: Path) -> None:
    """libsndfile draws an Ogg stream's serial number at random. Set it, and each page's checksum with it."""
    with path.open("r+b") as file:
        while header := bytearray(file.read(27)):
            lengths = file.read(header[26])
            body = file.read(sum(lengths))
            header[14:18], header[22:26] = b"tuis", bytes(4)
            # Ogg's CRC is zlib's with the bits in the other order and no inversions.
            mirrored = zlib.crc32((header + lengths + body).translate(_REVERSED_BITS), 0xFFFFFFFF) ^ 0xFFFFFFFF
            header[22:26] = struct.pack(">I", mirrored).translate(_REVERSED_BITS)
            end = file.tell()
            file.seek(end - len(header) - len(lengths) - len(body))
            file.write(header)
            file.seek(end)
