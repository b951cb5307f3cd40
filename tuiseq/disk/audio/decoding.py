"""Reads audio files at any rate, a block at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from tuiseq.disk.errors import cannot_read, failure
from tuiseq.disk.reading import native, require_regular
from tuiseq.dsp.effect import LOUDEST_INPUT
from tuiseq.dsp.kernel import Audio
from tuiseq.score import AudioFile

BLOCK = 1 << 16


def frames_in(file: AudioFile, rate: float) -> int:
    return round(file.seconds * rate)


def tamed(audio: np.ndarray) -> Audio:
    return np.asarray(np.nan_to_num(audio, posinf=0, neginf=0).clip(-LOUDEST_INPUT, LOUDEST_INPUT), np.float32)


def resampled(audio: Audio, rate: float, wanted_rate: float) -> Audio:
    if rate == wanted_rate:
        return audio
    import soxr

    return np.ascontiguousarray(soxr.resample(audio.T, rate, wanted_rate).T)


def decoded(file: AudioFile, rate: float) -> Iterator[Audio]:
    """Blocks of one channel or two. A file with more gives its first two."""
    import soundfile
    import soxr

    try:
        require_regular(file.path)
        with soundfile.SoundFile(native(file.path)) as source:
            stream = soxr.ResampleStream(source.samplerate, rate, min(source.channels, 2))
            size, last = max(1, min(BLOCK, int(BLOCK * source.samplerate / rate))), False
            while not last:
                block = tamed(source.read(size, "float32", always_2d=True)[:, :2])
                last = len(block) < size
                yield (block if source.samplerate == rate else stream.resample_chunk(block, last)).T
    except soundfile.SoundFileError as error:
        raise failure(file.path, "cannot read it: the audio is damaged") from error
    except OSError as error:
        raise failure(file.path, cannot_read(error)) from error


@dataclass(frozen=True)
class StreamedFile:
    """A sound that is decoded as it plays. It waits for the disk, so it is for rendering only."""

    file: AudioFile
    rate: int

    @property
    def frames(self) -> int:
        return frames_in(self.file, self.rate)

    def reader(self, first: int) -> Callable[[int], Audio]:
        blocks = decoded(self.file, self.rate)
        ahead = next(blocks)

        def read(frames: int) -> Audio:
            nonlocal ahead
            while ahead.shape[1] < frames:
                ahead = np.hstack([ahead, next(blocks, np.zeros((len(ahead), frames), np.float32))])
            audio, ahead = ahead[:, :frames], ahead[:, frames:]
            return audio

        for skipped in range(0, first, BLOCK):
            read(min(BLOCK, first - skipped))
        return read
