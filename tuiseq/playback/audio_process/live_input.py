"""The live input, such as a guitar. Its device has its own clock, so a short queue lies between it and the output."""

from collections import deque
from typing import Any

import numpy as np

from tuiseq.dsp.jit.kernel import Samples
from tuiseq.playback.audio_process import devices
from tuiseq.playback.messages import DeviceError

REVIEW_SECONDS = 1.0  # how often the queue is cut down to what it has needed


class InputQueue:
    """Carries samples from the input's thread to the output's without a lock, and skips ahead when too many pile up."""

    def __init__(self, rate: int, block: int) -> None:
        self._arriving: deque[Samples] = deque(maxlen=rate // block + 8)
        self._waiting: Samples = np.zeros(0, np.float32)
        self._rate, self._cushion = rate, 2 * block
        self._filling = True
        self._least_spare, self._until_review = rate, rate

    def put(self, samples: Samples) -> None:
        self._arriving.append(samples)

    def take(self, frames: int) -> Samples:
        while self._arriving:
            self._waiting = np.concatenate([self._waiting, self._arriving.popleft()])
        spare = len(self._waiting) - frames
        self._filling = spare < (self._cushion if self._filling else 0)
        if self._filling:
            self._least_spare = 0
            return np.zeros(frames, np.float32)
        self._least_spare, self._until_review = min(self._least_spare, spare), self._until_review - frames
        taken, skipped = self._waiting[:frames], 0
        if self._until_review <= 0:
            if self._least_spare > 2 * self._cushion:
                skipped = self._least_spare - self._cushion
                fade = np.linspace(0, 1, frames, dtype=np.float32)
                taken = taken * (1 - fade) + self._waiting[skipped : skipped + frames] * fade
            self._least_spare, self._until_review = self._rate, round(REVIEW_SECONDS * self._rate)
        self._waiting = self._waiting[skipped + frames :]
        return taken


class LiveInput:
    """Records the first two channels of a device into a queue, mixed to mono."""

    def __init__(self, name: str, rate: int, block: int) -> None:
        device, portaudio = devices.find_input(name), devices.portaudio()
        self.queue = InputQueue(rate, block)
        self._resampler: Any = None
        options = {"device": device.index, "channels": min(device.inputs, 2), "dtype": "float32", "blocksize": block}
        try:
            try:
                self._stream = portaudio.InputStream(samplerate=rate, latency="low", callback=self._hear, **options)
            except portaudio.PortAudioError:
                import soxr

                self._resampler = soxr.ResampleStream(device.rate, rate, 1, quality="LQ")
                self._stream = portaudio.InputStream(latency="low", callback=self._hear, **options)
            self._stream.start()
        except portaudio.PortAudioError as error:
            raise DeviceError(f"the input device cannot be opened: {error.args[0]}") from error

    @property
    def alive(self) -> bool:
        return bool(self._stream.active)

    def _hear(self, frames: np.ndarray, count: int, times: Any, flags: Any) -> None:
        samples = np.nan_to_num(frames.mean(axis=1), posinf=0, neginf=0)
        self.queue.put(self._resampler.resample_chunk(samples) if self._resampler else samples)
