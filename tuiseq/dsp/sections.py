"""The base of effects that are a few state-variable filters, in a row or side by side."""

import math
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tuiseq.catalog.patch import Values
from tuiseq.dsp.blocks.filters import filtered, mix_weights, settled, tune
from tuiseq.dsp.effect import LONGEST_BLOCK, Effect
from tuiseq.dsp.jit.kernel import Audio, Records, fields, kernel
from tuiseq.dsp.knobs import Glide, at, is_gliding

MOST_SECTIONS = 4
_KNOBS = ("band", "hears_input", "high", "log_cutoff", "log_q", "low")  # sorted, as `Knobs` keeps them
_SECTION_KNOBS = np.dtype([(name, fields(*Glide._fields)) for name in _KNOBS], align=True)


class Section(NamedTuple):
    """One filter, and how much of each of its outputs is added to the sound. The three outputs sum to its input."""

    hz: float
    q: float
    low: float = 0
    band: float = 0
    high: float = 0


@kernel
def _add_sections(audio: Audio, knobs: Records, state: Records, memory: Audio, rate: float) -> None:
    """Run Simper's state-variable filters in series or in parallel. One loop does both channels, to hide latency."""
    frames, a, b = audio.shape[1], state[0], state[1]
    for side in range(2):
        for i in range(frames):
            memory[side, i] = audio[side, i]
    for n in range(len(knobs)):
        k, first = knobs[n], 0
        heard = memory if k.hears_input.target else audio
        left_band, left_low, right_band, right_low = a.band[n], a.low[n], b.band[n], b.low[n]
        while first < frames:
            # A glide retunes the filter on every frame. After it, one tuning serves the rest of the block.
            end = first + 1 if is_gliding(k.log_cutoff, first) else frames
            tuning = tune(math.exp(at(k.log_cutoff, first)), math.exp(at(k.log_q, first)))
            of_input, of_band, of_low = mix_weights(tuning, at(k.low, first), at(k.band, first), at(k.high, first))
            xs, ys, left, right = heard[0, first:end], heard[1, first:], audio[0, first:], audio[1, first:]
            for i in range(len(xs)):
                x, y = xs[i], ys[i]
                p, q = filtered(x, tuning, left_band, left_low), filtered(y, tuning, right_band, right_low)
                left[i] += of_input * x + of_band * left_band + of_low * left_low
                right[i] += of_input * y + of_band * right_band + of_low * right_low
                left_band, left_low, right_band, right_low = p.band_state, p.low_state, q.band_state, q.low_state
            first = end
        a.band[n], a.low[n] = settled(left_band), settled(left_low)
        b.band[n], b.low[n] = settled(right_band), settled(right_low)


class Sections(Effect):
    """An effect whose subclass gives only `sections`, from which both its sound and its curve follow."""

    category = "Filter"
    channel_state = np.dtype([("band", float, MOST_SECTIONS), ("low", float, MOST_SECTIONS)], align=True)
    longest_block = LONGEST_BLOCK
    run = _add_sections
    parallel: ClassVar[bool] = False  # whether the filters run in parallel, rather than in series

    def __init__(self, rate: int, values: Values, bpm: float = 120, raw: bool = False) -> None:
        super().__init__(rate, values, bpm, raw)
        self.knobs.records = self.knobs.records.view(_SECTION_KNOBS)  # one record per filter, so any number will do

    @classmethod
    def sections(cls, values: Values) -> list[Section]:
        raise NotImplementedError

    def memory_frames(self) -> int:
        return LONGEST_BLOCK

    def controls(self) -> dict[str, float]:
        knobs = {}
        for n, (hz, q, low, band, high) in enumerate(self.sections(self.values)):
            numbers = band, self.parallel, high, math.log(hz / self.rate), math.log(q), low
            knobs.update({f"{n}_{name}": number for name, number in zip(_KNOBS, numbers, strict=True)})
        return knobs

    @classmethod
    def response(cls, values: Values, hz: NDArray[np.float64]) -> NDArray[np.float64]:
        gain = np.ones(len(hz), complex)
        for cutoff, q, low, band, high in cls.sections(values):
            s = 1j * hz / cutoff
            gain += (low + band * s / q + high * s * s) / (s * s + s / q + 1) * (1 if cls.parallel else gain)
        return np.asarray(np.abs(gain))
