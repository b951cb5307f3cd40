"""Changes the length of audio and keeps its pitch, with a phase-locked vocoder that preserves transients.

Around a transient (a hit), time runs at its own speed and the new partials keep their phases. The stretching is done
between hits, and partials that were already sounding continue through them.
"""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from tuiseq.dsp.jit.kernel import Audio

WINDOW_SECONDS = 0.046
OVERLAP = 4
_CLOSEST_HITS_SECONDS = 0.04
_BATCH = 64  # windows that are transformed at once

Frames = NDArray[np.int64]


def stretched(audio: Audio, frames: int, rate: int) -> Iterator[Audio]:
    """Yield the stretched audio in blocks, whose lengths add up to `frames`."""
    size = 1 << round(np.log2(WINDOW_SECONDS * rate))
    hop, window = size // OVERLAP, np.hanning(size + 1)[:-1].astype(np.float32)
    hits = _hits_in(audio, rate)
    landings = np.rint(hits * frames / max(audio.shape[1], 1)).astype(np.int64)
    centres = np.arange(hop - size // 2, frames + size // 2, hop)
    places = _places_for(centres, hits, landings, (audio.shape[1], frames), size)
    before = np.r_[places[0] - hop, places[:-1]]
    # For each window, the latest hit that it reaches, if it still does.
    latest = np.maximum(np.searchsorted(landings, centres + size // 2) - 1, 0)
    holds_hit = centres - size // 2 < landings[latest]
    turns, pending, skip, new_in = np.zeros(size // 2 + 1), np.zeros((len(audio), size - hop)), size - hop, {}

    def spectra(at: Frames) -> np.ndarray:
        return np.fft.rfft(np.stack([_around(audio, int(place), size) for place in at]) * window)

    for first in range(0, len(centres), _BATCH):
        part = slice(first, first + _BATCH)
        now = spectra(places[part])
        # The phase shift that makes each window continue the last, as if it had been read one hop later.
        slips = np.angle((spectra(before[part]) * spectra(places[part] - hop).conj()).sum(axis=1))
        out = np.zeros((len(audio), len(now) * hop + size - hop))
        out[:, : size - hop] = pending
        for n, (spectrum, slip) in enumerate(zip(now, slips, strict=True)):
            turns = (turns + slip)[_nearest_peaks(abs(spectrum).sum(axis=0))]
            if holds_hit[first + n]:
                if (hit := int(hits[latest[first + n]])) not in new_in:
                    earlier, later = abs(spectra(np.array([hit - size // 2, hit + size // 8]))).sum(axis=1)
                    new_in = {hit: ~_lasting(earlier, later)}
                turns[new_in[hit]] = 0
            out[:, n * hop : n * hop + size] += np.fft.irfft(spectrum * np.exp(1j * turns)) * window
        done, pending = out[:, skip : hop - size][:, :frames] / (3 * OVERLAP / 8), out[:, hop - size :]
        skip, frames = 0, frames - done.shape[1]
        if done.size:
            yield done.astype(np.float32)


def _hits_in(audio: Audio, rate: int) -> Frames:
    """Find the transients by spectral flux: the start, and each place where the level leaps in many bands at once."""
    size = 1 << round(np.log2(0.006 * rate))
    hop, window, floor = size // 4, np.hanning(size), 1e-3 * size / 4
    edges = np.unique(np.geomspace(1, size // 2, 20).astype(int))[:-1] - 1
    back, rises, loudest = round(0.025 * rate / hop), [], 1e-9
    for first in range(0, audio.shape[1], 1 << 16):
        loudest = max(loudest, float(abs(audio[:, first : first + (1 << 16)]).max()))
    for first in range(0, audio.shape[1], 1024 * hop):
        # Each window ends on its place, and is measured against the loudest of those a little before it.
        lead = (back + 4) * hop + size
        part = _around(audio, first - lead + (lead + 1024 * hop) // 2, lead + 1024 * hop)
        power = (abs(np.fft.rfft(sliding_window_view(part, size, axis=1)[:, :-1:hop] * window)) ** 2).sum(axis=0)
        bands = np.log10(np.add.reduceat(power, edges, axis=1) + (floor * loudest) ** 2)
        earlier = sliding_window_view(bands[:-4], back + 1, axis=0).max(axis=2)
        rises.append(10 * (bands[back + 4 :] - earlier).clip(0).mean(axis=1))
    rise = np.concatenate([np.zeros(0), *rises])
    reach = round(_CLOSEST_HITS_SECONDS * rate / hop)
    hits = [0]
    for n in np.flatnonzero(rise > 1.5):
        place = int(n) * hop - size * 3 // 4
        is_highest = rise[n] >= rise[max(n - reach, 0) : n + reach].max()
        if is_highest and hits[-1] + reach * hop // 2 < place < audio.shape[1] - size:
            hits.append(place)
    return np.array(hits)


def _places_for(centres: Frames, hits: Frames, landings: Frames, lengths: tuple[int, int], size: int) -> Frames:
    """Choose where in the source each window is read. A window that holds a hit keeps its distance from that hit."""
    source, result = np.r_[hits, lengths[0]], np.r_[landings, lengths[1]]
    room = np.minimum(np.diff(source), np.diff(result))
    # Where hits crowd, the approach to one comes first: a stretched window there would sound it twice.
    lead = np.minimum(size // 2, 0.55 * room)
    trail = np.minimum(size // 2, 0.35 * room)

    def corners(at: Frames) -> np.ndarray:
        return np.concatenate([[-2 * size], np.c_[at[:-1] + trail, at[1:] - lead].ravel(), [at[-1] + 2 * size]])

    return np.asarray(np.rint(np.interp(centres, corners(result), corners(source))), np.int64)


def _around(audio: Audio, centre: int, size: int) -> Audio:
    """Cut out a window. It is padded with silence before the start, and mirrored past the end to avoid a click."""
    first, count = centre - size // 2, audio.shape[1]
    if 0 <= first <= count - size:
        return audio[:, first : first + size]
    places = np.arange(first, first + size)
    inside = audio[:, np.where(places < count, places, 2 * count - 2 - places).clip(0, count - 1)]
    return np.asarray(np.where(places < count, inside, 2 * audio[:, -1:] - inside) * (places >= 0), np.float32)


def _nearest_peaks(levels: np.ndarray) -> Frames:
    """Map each bin to its nearest spectral peak. The bins around a peak are one partial, and must stay in phase."""
    padded = np.r_[-1, levels, -1]
    peaks = np.flatnonzero((levels > padded[:-2]) & (levels >= padded[2:]))
    return np.asarray(peaks[np.searchsorted((peaks[:-1] + peaks[1:]) / 2, np.arange(len(levels)))])


def _lasting(earlier: np.ndarray, later: np.ndarray) -> NDArray[np.bool_]:
    """Mark the bins of partials that were sounding before a hit, and that the hit adds little to."""
    peaks = _nearest_peaks(earlier)
    limit, is_near_peak = 1.4 * earlier[peaks], abs(peaks - np.arange(len(peaks))) < 4
    return np.asarray((later[peaks] < limit) & (later < limit) & is_near_peak)
