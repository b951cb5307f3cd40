"""Oversamples by four and back, so that a sharp curve does not alias. Both ways use one polyphase FIR filter."""

import numpy as np
from numpy.typing import NDArray

from tuiseq.dsp.jit.kernel import Samples, inline

FACTOR = 4
TAPS = 16  # for each phase; a row of samples starts with this many of the block before
LATENCY = 3  # frames, up and down again


def _low_pass() -> NDArray[np.float64]:
    """Design a Kaiser-windowed sinc, and make it minimum-phase by its cepstrum: it delays two samples, not eight."""
    size = FACTOR * TAPS
    linear = np.sinc((np.arange(size) - (size - 1) / 2) / FACTOR) * np.kaiser(size, 7.5)
    cepstrum = np.fft.irfft(np.log(np.abs(np.fft.rfft(linear, 4096)) + 1e-6))
    cepstrum[1:2048] *= 2
    cepstrum[2049:] = 0
    minimum = np.fft.irfft(np.exp(np.fft.rfft(cepstrum)))[:size]
    return minimum / float(minimum.sum())


# Each row is reversed, to run forwards over the samples. Decimating keeps the last phase of each frame.
_PHASES = _low_pass().reshape(TAPS, FACTOR).T[:, ::-1]
_UP = np.ascontiguousarray(FACTOR * _PHASES, np.float32)
_DOWN = np.ascontiguousarray(_PHASES[::-1], np.float32)


@inline
def _convolved(taps: Samples, row: Samples, i: int) -> np.float32:
    total = np.float32(0)
    for tap in range(TAPS):
        total += taps[tap] * row[i + 1 + tap]
    return total


@inline
def upsample(row: Samples, phase: int, out: Samples) -> None:
    """Fill `out` with one of the four phases of the upsampled row."""
    for i in range(len(out)):
        out[i] = _convolved(_UP[phase], row, i)


@inline
def add_downsampled(row: Samples, phase: int, out: Samples) -> None:
    """Add one phase's share of the downsampled signal to `out`."""
    for i in range(len(out)):
        out[i] += _convolved(_DOWN[phase], row, i)


@inline
def keep_history(row: Samples, frames: int) -> None:
    for i in range(TAPS):
        row[i] = row[frames + i]
