"""Loudness in LUFS. This meter needs only numpy, so the interface can use it too."""

import math
from collections import Counter, defaultdict, deque
from itertools import islice

import numpy as np

from tuiseq.dsp.jit.kernel import Audio
from tuiseq.dsp.metering.k_weighting import MAX_FRAMES, KWeighting

ABSOLUTE_GATE = -70.0  # LUFS
_RELATIVE_GATE = -10.0  # LU
_HOP_SECONDS = 0.1
_BLOCK_HOPS, _SHORT_TERM_HOPS = 4, 30
_BINS_PER_LU = 100


def _lufs(power: float) -> float:
    return -0.691 + 10 * math.log10(power) if power > 0 else -math.inf


class LoudnessMeter:
    """Measures mono or stereo audio as it comes. The blocks are kept as a histogram, so memory does not grow."""

    def __init__(self, rate: int, channels: int = 2) -> None:
        self._weighting = KWeighting(rate, channels)
        self._hop_frames = round(_HOP_SECONDS * rate)
        self._frames, self._energy = 0, 0.0  # the energy is that of the hop under way
        self._hops: deque[float] = deque(maxlen=_SHORT_TERM_HOPS)  # their mean squares, the newest first
        self._counts: Counter[int] = Counter()
        self._powers: defaultdict[int, float] = defaultdict(float)

    def add(self, audio: Audio) -> None:
        """Takes the next block, of any length, shaped (channels, frames)."""
        for first in range(0, audio.shape[1], MAX_FRAMES):
            weighted = self._weighting.process(audio[:, first : first + MAX_FRAMES])
            while weighted.size:
                wanted = self._hop_frames - self._frames % self._hop_frames
                part, weighted = weighted[:, :wanted], weighted[:, wanted:]
                self._energy += sum(np.vecdot(part, part).tolist())
                self._frames += part.shape[1]
                if part.shape[1] == wanted:
                    self._end_hop()

    def _end_hop(self) -> None:
        self._hops.appendleft(self._energy / self._hop_frames if math.isfinite(self._energy) else 0)
        self._energy = 0.0
        power = sum(islice(self._hops, _BLOCK_HOPS)) / _BLOCK_HOPS
        if len(self._hops) >= _BLOCK_HOPS and (loudness := _lufs(power)) > ABSOLUTE_GATE:
            index = round(loudness * _BINS_PER_LU)
            self._counts[index] += 1
            self._powers[index] += power

    @property
    def short_term(self) -> float:
        """The loudness of the last 3 s, renewed every 100 ms. It is -inf for silence, which precedes the start."""
        return _lufs(sum(self._hops) / _SHORT_TERM_HOPS)

    @property
    def integrated(self) -> float | None:
        """The gated loudness of all so far. It is None before 400 ms, and -inf if all is under the absolute gate."""
        if len(self._hops) < _BLOCK_HOPS:
            return None
        return self._mean_from(self._mean_from(-math.inf) + _RELATIVE_GATE)

    def _mean_from(self, gate: float) -> float:
        bins = [index for index in self._counts if index >= gate * _BINS_PER_LU]
        count = sum(self._counts[index] for index in bins)
        return _lufs(sum(self._powers[index] for index in bins) / max(count, 1))
