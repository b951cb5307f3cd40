"""The oscilloscope and the spectrum of the master."""

import numpy as np

from tuiseq.dsp.jit.kernel import Samples
from tuiseq.playback.performance import Performance
from tuiseq.ui import plotting
from tuiseq.ui.rows import StyledRow

FRAMES = 4096
SCOPE_SECONDS = 0.025
LOWEST_HZ, HIGHEST_HZ = 35, 16000
FLOOR_DB, TOP_DB = -72, -12
_WINDOW = np.hanning(FRAMES) * 4 / FRAMES  # a sine of amplitude 1 peaks at 1
_MARKS = {100: "100", 1000: "1k", 10000: "10k"}


def latest(performance: Performance) -> tuple[Samples, int]:
    blocks = [status.audio[:, -FRAMES:] for status in list(performance.recent)]
    stereo = np.hstack([np.zeros((2, FRAMES), np.float32), *blocks])[:, -FRAMES:]
    return stereo.mean(axis=0), performance.output.rate if performance.output else 44100


def scope(samples: Samples, rate: int, width: int, height: int) -> list[StyledRow]:
    """Draws the waveform from its steepest rise through zero, which holds a tone still. A quiet one is scaled up."""
    span = min(round(SCOPE_SECONDS * rate), FRAMES // 2)
    smooth = np.convolve(samples[-2 * span :][:span], np.ones(16), "same")
    start = len(samples) - 2 * span + int((np.diff(smooth) * ((smooth[:-1] < 0) & (smooth[1:] >= 0))).argmax())
    shown = samples[start + np.arange(2 * width) * span // (2 * width)]
    values = np.round(0.5 + 0.5 * shown / max(float(abs(samples).max()), 0.05), 3)
    return [[(line, "success")] for line in plotting.curve(values, height)]


def spectrum(samples: Samples, rate: int, width: int, height: int) -> list[StyledRow]:
    edges = np.geomspace(LOWEST_HZ, min(HIGHEST_HZ, rate / 2.1), width + 1)
    bins = np.rint(edges * FRAMES / rate).astype(int)
    amplitudes = np.maximum.reduceat(abs(np.fft.rfft(samples * _WINDOW)), bins)[:-1]
    values = (20 * np.log10(amplitudes + 1e-9) - FLOOR_DB) / (TOP_DB - FLOOR_DB)
    axis = " " * width
    for hz, label in _MARKS.items():
        x = int(np.searchsorted(edges, hz)) - 1 - len(label) // 2
        axis = (axis[:x] + label + axis[x + len(label) :])[:width]
    lines = plotting.bars(values, height - 1)
    return [*([(line, "accent" if y < height // 4 else "primary")] for y, line in enumerate(lines)), [(axis, "muted")]]
