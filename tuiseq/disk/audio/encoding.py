"""The formats in which audio is written."""

import errno
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from tuiseq.disk.audio.dither import Dither
from tuiseq.disk.reading import native
from tuiseq.dsp.jit.kernel import Audio

_SUBTYPES = {
    ".wav": {16: "PCM_16", 24: "PCM_24", 32: "FLOAT"},
    ".flac": {16: "PCM_16", 24: "PCM_24"},
    ".ogg": dict.fromkeys((16, 24, 32), "VORBIS"),
    ".mp3": dict.fromkeys((16, 24, 32), "MPEG_LAYER_III"),
}
SUFFIXES = tuple(_SUBTYPES)
_MP3_RATES = (22050, 24000, 32000, 44100, 48000)
WAV_MAX_BYTES = 4_000_000_000
_SET_ADD_PEAK_CHUNK, _SET_UPDATE_HEADER_AUTO = 0x1050, 0x1061  # commands of libsndfile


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

    def frames_of(self, audio: Audio, dither: Dither | None = None) -> np.ndarray:
        """Converts a block for libsndfile. Only floats may pass full scale, and only 16 bits need the dither."""
        audio = audio if self.channels == 2 else audio.mean(axis=0, keepdims=True)
        if self.subtype == "PCM_16":  # libsndfile's own conversion takes longer than a reverb
            if dither:
                return dither.rounded(audio)
            steps = audio * 32768
            audio = np.rint(steps, out=steps).clip(-32768, 32767, out=steps).astype(np.int16)
        elif self.subtype != "FLOAT":
            audio = audio.clip(-1, 1)
        return np.stack(list(audio), axis=1)

    def open(self, path: Path, expected_frames: int = 0, growing: bool = False) -> soundfile.SoundFile:
        """Opens a file for writing. If it is `growing`, its header is updated after every write."""
        container = self.suffix[1:].upper()
        if container == "WAV" and expected_frames * self.channels * self.bits // 8 > WAV_MAX_BYTES:
            container = "RF64"
        lossy = {"compression_level": 0.3} if self.suffix in (".ogg", ".mp3") else {}
        file = soundfile.SoundFile(native(path), "w", self.rate, self.channels, self.subtype, format=container, **lossy)
        # The PEAK chunk holds the time of day, and the same input must give the same bytes.
        for wanted in (True, False):  # turning the chunk off where there is none, as in RF64, would add one
            soundfile._snd.sf_command(file._file, _SET_ADD_PEAK_CHUNK, soundfile._ffi.NULL, wanted)
        soundfile._snd.sf_command(file._file, _SET_UPDATE_HEADER_AUTO, soundfile._ffi.NULL, growing)
        return file


def rate_to_keep(suffix: str, rate: int) -> int:
    """This sample rate if the format supports it, or else 44100 or 48000."""
    held = rate in _MP3_RATES if suffix == ".mp3" else rate <= {".ogg": 192_000, ".flac": 384_000}.get(suffix, rate)
    return rate if held else 44100 if rate % 11025 == 0 else 48000


def write_frames(file: soundfile.SoundFile, frames: np.ndarray) -> None:
    try:
        file.write(frames)
    except (AssertionError, soundfile.LibsndfileError) as error:  # a short write is an assertion in soundfile
        raise OSError(errno.ENOSPC, "only a part was written (is the disk full?)") from error
