"""Reads audio files at any rate, a block at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tuiseq.disk.audio import edges
from tuiseq.disk.audio.downmix import stereo_matrix
from tuiseq.disk.errors import explaining_read_errors, failure
from tuiseq.dsp.effect import LOUDEST_INPUT
from tuiseq.dsp.jit.kernel import Audio
from tuiseq.score import AudioFile

if TYPE_CHECKING:
    from tuiseq.disk.audio.opening import AudioReader

BLOCK = 1 << 16


def frames_in(file: AudioFile, rate: float) -> int:
    return round(file.seconds * rate)


def sanitized(audio: np.ndarray) -> Audio:
    return np.asarray(np.nan_to_num(audio, posinf=0, neginf=0).clip(-LOUDEST_INPUT, LOUDEST_INPUT), np.float32)


def resampled(audio: Audio, rate: float, wanted_rate: float) -> Iterator[Audio]:
    frames = round(audio.shape[1] * wanted_rate / rate)
    return edges.exactly(edges.resampled([audio], rate, wanted_rate), frames, len(audio))


def decoded(file: AudioFile, rate: float, seam: int = 0) -> Iterator[Audio]:
    """Yields a file in mono or stereo blocks: `frames_in` frames, and then `seam` more from `edges.with_seams`."""
    import soundfile

    from tuiseq.disk.audio.opening import AudioReader

    try:
        with explaining_read_errors(file.path), AudioReader(file.path) as reader:
            blocks = edges.resampled(_blocks(reader, file, rate), reader.rate, rate)
            yield from edges.with_seams(edges.exactly(blocks, frames_in(file, rate), min(reader.channels, 2)), seam)
    except soundfile.SoundFileError as error:
        raise failure(file.path, "cannot read it: the audio is damaged") from error


def _blocks(reader: "AudioReader", file: AudioFile, wanted_rate: float) -> Iterator[Audio]:
    surround = reader.channels > 2
    matrix = stereo_matrix(reader.channels, reader.container, reader.channel_map()) if surround else None
    size, left = max(1024, min(BLOCK, int(BLOCK * reader.rate / wanted_rate))), frames_in(file, reader.rate)
    while left and len(block := sanitized(reader.read(min(size, left)))):
        left -= len(block)
        yield (block if matrix is None else block @ matrix).T


@dataclass(frozen=True)
class StreamedFile:
    """A sound that is decoded as it plays. It waits for the disk, so it is for rendering only."""

    file: AudioFile
    rate: int
    seam: int

    @property
    def frames(self) -> int:
        return frames_in(self.file, self.rate) + self.seam

    def reader(self, first: int) -> Callable[[int], Audio]:
        blocks = decoded(self.file, self.rate, self.seam)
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
