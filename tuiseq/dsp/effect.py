"""The base of every effect."""

from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from tuiseq.catalog.parameters import Switch
from tuiseq.catalog.patch import Values
from tuiseq.dsp.blocks.curves import clamp
from tuiseq.dsp.blocks.tempo_sync import synced_seconds
from tuiseq.dsp.jit.kernel import Audio, Records, fields, kernel, single
from tuiseq.dsp.processor import Processor

LOUDEST_INPUT = 1000.0  # +60 dBFS
LONGEST_BLOCK = 4096  # frames; the usual value of `longest_block`
WHEN = Switch("when", True, "While it is off the sound passes by, and what is inside rings on")


class Effect(Processor):
    """Changes stereo audio in place. A subclass declares itself, and gives a kernel as `run`."""

    channel_state: ClassVar[np.dtype[Any]] = fields("unused")
    longest_block: ClassVar[int | None] = None  # longer blocks are split, for a kernel that must store a whole one
    run: ClassVar[kernel[[Audio, Records, Records, Audio, float], None]]  # audio, knobs, state, memory, rate

    def __init_subclass__(cls) -> None:
        cls.parameters = (*(one for one in getattr(cls, "parameters", ()) if one is not WHEN), WHEN)

    @classmethod
    def latency(cls, raw: bool) -> int:
        """Return the frames by which the effect makes the sound late, which the mixer makes up for on other paths."""
        return 0

    def __init__(self, rate: int, values: Values, bpm: float = 120, raw: bool = False) -> None:
        super().__init__(rate, values, bpm, raw)
        self.state = np.zeros(2, self.channel_state)
        self.memory = np.zeros((2, self.memory_frames()), np.float32)

    def memory_frames(self) -> int:
        """Return how many samples of memory the kernel needs for each channel."""
        return 1

    def gap_seconds(self) -> float:
        """Return the longest silence after which the effect may sound again by itself, as an echo does."""
        return 0.0

    def lfo_step(self) -> float:
        """Return the cycles per frame of an LFO, for an effect with the parameters `rate` and `sync`."""
        return 1 / synced_seconds(self.values["sync"], self.bpm, 1 / self.number("rate"), 1 / 40, 60) / self.rate

    @classmethod
    def response(cls, values: Values, hz: NDArray[np.float64]) -> NDArray[np.float64] | None:
        """Return the gain at these frequencies, or None if the effect has no curve to draw."""
        return None

    def process(self, audio: Audio) -> None:
        if self.longest_block and audio.shape[1] > self.longest_block:
            for first in range(0, audio.shape[1], self.longest_block):
                part = audio[:, first : first + self.longest_block].copy()
                self.process(part)
                audio[:, first : first + self.longest_block] = part
            return
        tame(audio)
        self.run(audio, self.knobs.records, self.state, self.memory, float(self.rate))
        if self.knobs.frames_left:
            self.knobs.advance(audio.shape[1])


@kernel
def tame(audio: Audio) -> None:
    """Replace NaN with silence and bound the rest, so that one bad sample cannot lodge in a feedback path."""
    top = single(LOUDEST_INPUT)
    for channel in range(2):
        samples = audio[channel]
        for i in range(len(samples)):
            x = samples[i]
            samples[i] = clamp(x, -top, top) if (single(1e-18) < abs(x)) & (abs(x) < single(np.inf)) else single(0)
