"""Measures loudness in LUFS."""

import math
from collections import Counter, defaultdict, deque
from itertools import islice

import numpy as np

from tuiseq.dsp.jit.kernel import Audio
from tuiseq.dsp.metering.k_weighting import STATES, add_energies, coefficients

ABSOLUTE_GATE = -70.0  # LUFS
_RELATIVE_GATE = -10.0  # LU
_HOP_SECONDS = 0.1
_BLOCK_HOPS, _SHORT_TERM_HOPS = 4, 30
_BINS_PER_LU = 100
_LONGEST_PIECE = 2**18  # frames, which may have to be copied


def _lufs(power: float) -> float:
    return -0.691 + 10 * math.log10(power) if power > 0 else -math.inf


class LoudnessMeter:
    """Measures mono or stereo audio as it comes. The blocks are kept as a histogram, so memory does not grow."""

    def __init__(self, rate: int, channels: int = 2) -> None:
        self._biquads, self._states = coefficients(rate), np.zeros((channels, STATES))
        self._hop_frames = round(_HOP_SECONDS * rate)
        self._frames, self._energy = 0, 0.0  # of the hop under way
        self._hops: deque[float] = deque(maxlen=_SHORT_TERM_HOPS)  # their mean squares, the newest first
        self._counts: Counter[int] = Counter()
        self._powers: defaultdict[int, float] = defaultdict(float)

    def add(self, audio: Audio) -> None:
        """Takes the next block, of any length, shaped (channels, frames)."""
        for first in range(0, audio.shape[1], _LONGEST_PIECE):
            piece, done, hop = audio[:, first : first + _LONGEST_PIECE], self._frames, self._hop_frames
            hops, self._frames = divmod(done + piece.shape[1], hop)
            energies = np.array([self._energy, *[0.0] * hops])
            for row, state in zip(piece, self._states, strict=True):
                add_energies(np.ascontiguousarray(row, np.float32), self._biquads, state, energies, done, hop)
            *ended, self._energy = energies.tolist()
            for energy in ended:
                self._end_hop(energy)

    def _end_hop(self, energy: float) -> None:
        self._hops.appendleft(energy / self._hop_frames if math.isfinite(energy) else 0)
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
