"""Ways to measure sound, which know nothing of how tuiseq makes it."""

from functools import lru_cache

import numpy as np

RATE = 44100
_kaiser = lru_cache(16)(np.kaiser)  # it takes longer than the FFT


def sine(hz, seconds=1.0, amplitude=0.5, rate=RATE):
    return amplitude * np.sin(2 * np.pi * hz * np.arange(round(seconds * rate)) / rate)


def impulse(frames=RATE):
    return np.r_[1.0, np.zeros(frames - 1)]


def hz_of(pitch):
    return 440 * 2 ** ((pitch - 69) / 12)


def rms(signal):
    return float(np.sqrt(np.mean(np.square(signal, dtype=float))))


def decibels(ratio):
    return 20 * np.log10(np.maximum(ratio, 1e-15))


def spectrum(signal, rate=RATE, padding=8):
    """Frequencies, and the amplitude that a sine at each would have."""
    window = _kaiser(len(signal), 12)
    size = round(padding * len(signal))
    return np.fft.rfftfreq(size, 1 / rate), np.abs(np.fft.rfft(signal * window, size)) * 2 / window.sum()


def peak_hz(signal, rate=RATE, low=0.0, high=np.inf):
    hz, amplitudes = spectrum(signal, rate, padding=_quick_size(8 * len(signal)) / len(signal))
    top = int(np.where((hz >= low) & (hz <= high), amplitudes, 0)[1:-1].argmax()) + 1
    before, at, after = np.log(amplitudes[top - 1 : top + 2] + 1e-30)
    return float(hz[top] + hz[1] * 0.5 * (before - after) / (before - 2 * at + after - 1e-30))


def amplitude_at(signal, hz, rate=RATE, width=3.0):
    frequencies, amplitudes = spectrum(signal, rate)
    return float(amplitudes[abs(frequencies - hz) <= max(width, frequencies[1])].max())


def centroid(signal, rate=RATE):
    hz, amplitudes = spectrum(signal, rate, padding=1)
    return float(np.average(hz, weights=amplitudes**2))


def envelope(signal, seconds=0.01, rate=RATE):
    size = round(seconds * rate)
    return np.sqrt(np.mean(np.square(signal[: len(signal) // size * size].reshape(-1, size)), axis=1))


def roughness(signal):
    """The sharpest corner in a signal. A step of height h scores h; a low sine next to nothing."""
    return float(np.abs(np.diff(signal, 2)).max())


def true_peak(signal):
    """In decibels, of the wave through the samples, at eight times their rate."""
    padded = np.pad(np.asarray(signal, float), 1024)
    return float(decibels(8 * abs(np.fft.irfft(np.fft.rfft(padded), 8 * len(padded))).max()))


def aliases(signal, fundamental):
    """In decibels, all under 16 kHz that is no harmonic."""
    hz, amplitudes = spectrum(signal, padding=1)
    harmonic = abs((hz + 50) % fundamental - 50) < 50
    return float(decibels(rms(amplitudes * (~harmonic & (hz < 16000))) / rms(amplitudes * harmonic)))


def _quick_size(frames):
    """For an FFT, which takes ten times as long on a length with a large prime factor."""
    unit = 1 << max(frames.bit_length() - 4, 0)
    return -(-frames // unit) * unit


def loudness(frames, rate=RATE):
    """In decibels, weighted roughly as BS.1770 has it: no deep bass, and 4 dB more for the highs."""
    hz = np.fft.rfftfreq(size := _quick_size(len(frames)), 1 / rate)
    weights = hz**2 / (hz**2 + 38**2) * np.sqrt((1 + 2.5 * (hz / 1700) ** 4) / (1 + (hz / 1700) ** 4))
    return float(decibels(rms(abs(np.fft.rfft(frames.T, size)) * weights) / len(frames) ** 0.5))


def lufs(frames, rate=RATE):
    """BS.1770's integrated loudness of (frames, 2). Its filters, for 48,000 Hz, weigh the spectrum of each 100 ms."""
    z = np.exp(-2j * np.pi * np.fft.rfftfreq(size := rate // 10, 1 / rate) / 48000)
    shelf = (1.53512486 - 2.69169619 * z + 1.19839281 * z * z) / (1 - 1.69065929 * z + 0.73248077 * z * z)
    cut = (1 - z) ** 2 / (1 - 1.99004745 * z + 0.99007225 * z * z)
    spectra = np.fft.rfft(frames[: len(frames) // size * size].T.reshape(2, -1, size))
    powers = 2 * (abs(spectra) ** 2).sum(axis=0) @ abs(shelf * cut) ** 2 / size**2
    blocks = np.convolve(powers, np.ones(4) / 4, "valid")
    blocks = blocks[blocks > 10 ** (-69.309 / 10)]
    return float(10 * np.log10(blocks[blocks > blocks.mean() / 10].mean()) - 0.691)


def part(signal, start, end):
    return signal[round(start * RATE) : round(end * RATE)]


def seconds_to_fall(signal, drop):
    levels = decibels(envelope(signal, 0.02))
    return 0.02 * np.flatnonzero(levels > levels.max() - drop)[-1]


def between_harmonics(signal, hz, width=15):
    frequencies, amplitudes = spectrum(signal, padding=1)
    harmonic = (abs((frequencies + width) % hz - width) < width) & (frequencies > 20)
    return decibels(rms(amplitudes * ~harmonic) / rms(amplitudes * harmonic))
