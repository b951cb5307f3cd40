"""Keeps the ends of a recording free of clicks, both when it is resampled and when it loops."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np

from tuiseq.dsp.jit.kernel import Audio

SEAM_SECONDS = 0.005
SHORTEST_SECONDS = 0.05  # a shorter file may be one cycle of a wave, whose jump is part of its sound
_CONTEXT = 512  # the least number of frames that the resampler is given beyond each end


def resampled(blocks: Iterable[Audio], rate: float, wanted_rate: float) -> Iterator[Audio]:
    """Resamples blocks, and yields a little extra. Each end is padded with its mirror image, as silence would ring."""
    if rate == wanted_rate:
        yield from blocks
        return
    import soxr

    # A whole number of frames at both rates, so that nothing is shifted.
    step = Fraction(rate / wanted_rate).limit_denominator(2000).numerator or 1
    context, stream, last = step * math.ceil(_CONTEXT / step), None, np.zeros((1, 0), np.float32)
    skip = round(context * wanted_rate / rate)

    def converted(audio: Audio, final: bool = False) -> Audio:
        nonlocal skip
        assert stream
        result = stream.resample_chunk(np.ascontiguousarray(audio.T), final).T
        result, skip = result[:, skip:], max(skip - result.shape[1], 0)
        return np.asarray(result)

    for block in blocks:
        if stream is None:
            stream = soxr.ResampleStream(rate, wanted_rate, len(block))
            last = block[:, :0]
            yield converted(_mirrored(block, context, 0)[:, :context])
        last = np.hstack([last, block[:, -context - 1 :]])[:, -context - 1 :]
        yield converted(block)
    if stream:
        yield converted(_mirrored(last, 0, context)[:, -context:], final=True)


def exactly(blocks: Iterable[Audio], frames: int, channels: int) -> Iterator[Audio]:
    for block in blocks:
        if block[:, :frames].size:
            yield block[:, :frames]
        if (frames := frames - block.shape[1]) <= 0:
            return
    for first in range(0, frames, 1 << 16):
        yield np.zeros((channels, min(frames - first, 1 << 16)), np.float32)


def seam_frames(frames: int, rate: float) -> int:
    """The number of frames that `with_seams` should add to a recording of this length."""
    return round(SEAM_SECONDS * rate) if frames >= SHORTEST_SECONDS * rate else 0


def with_seams(blocks: Iterable[Audio], seam: int) -> Iterator[Audio]:
    """Makes audio start from zero, and return to zero in a short tail. Only the offset fades, so a hit stays sharp.

    If the end leads smoothly into the start, the tail is exactly what was taken from the start, so a loop is unchanged.
    """
    falling = (0.5 + 0.5 * np.cos(np.pi * np.arange(seam) / max(seam, 1))).astype(np.float32)
    first, last, left = None, np.zeros((1, 0), np.float32), falling
    for block in blocks:
        if first is None:
            first, last = block[:, :1].copy(), block[:, :0]
        last = np.hstack([last, block[:, -64:]])[:, -64:]
        if len(left):
            block, ramp, left = block.copy(), left[: block.shape[1]], left[block.shape[1] :]
            block[:, : len(ramp)] -= first * ramp
        yield block
    if seam and first is not None:
        meets = abs(first - last[:, -1:]) <= 2 * abs(np.diff(last)).max(axis=1, keepdims=True)
        yield np.where(meets, first, last[:, -1:]) * falling


def _mirrored(audio: Audio, before: int, after: int) -> Audio:
    return np.pad(audio, ((0, 0), (before, after)), "reflect", reflect_type="odd")
