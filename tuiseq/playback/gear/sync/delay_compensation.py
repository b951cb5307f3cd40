"""Delays our own sound, so that notes for other gear can leave before it."""

import numpy as np

from tuiseq.dsp.jit.kernel import Audio

LONGEST_SECONDS = 0.25


class DelayCompensation:
    def __init__(self, rate: int) -> None:
        self._past = np.zeros((2, round(LONGEST_SECONDS * rate) + 1), np.float32)  # a ring buffer
        self._written = 0
        self.frames = self._before = 0

    def process(self, audio: Audio) -> Audio:
        """Returns the block delayed by `frames`. A change of the delay is crossfaded over one block."""
        if not (self.frames or self._before or self._written):
            return audio
        frames = audio.shape[1]
        if len(self._past) != len(audio):  # the engine has a cue
            self._past = np.zeros((len(audio), self._past.shape[1]), np.float32)
        out = self._delayed(audio, self.frames)
        if self._before != self.frames:
            fade = np.linspace(0, 1, frames, dtype=np.float32)
            out, self._before = out * fade + self._delayed(audio, self._before) * (1 - fade), self.frames
        kept = min(frames, self._past.shape[1])
        self._written += frames
        self._past[:, np.arange(self._written - kept, self._written) % self._past.shape[1]] = audio[:, -kept:]
        return out

    def _delayed(self, audio: Audio, delay: int) -> Audio:
        old = min(delay, frames := audio.shape[1])
        past = self._past.take(np.arange(old) + self._written - delay, axis=1, mode="wrap")
        return np.hstack([past, audio[:, : frames - old]])
