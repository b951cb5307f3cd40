"""Brings a mix to a loudness, by searching for the gain before the limiter."""

import math
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain, count
from pathlib import Path

import numpy as np

from tuiseq.catalog.catalog import EFFECTS
from tuiseq.disk.audio.encoding import AudioFormat
from tuiseq.disk.audio.writing import audio_writer
from tuiseq.disk.outputs import Outputs
from tuiseq.dsp.blocks.curves import decibels_to_gain
from tuiseq.dsp.blocks.limiting import LOOKAHEAD
from tuiseq.dsp.effects.limiter import Limiter
from tuiseq.dsp.jit.kernel import Audio
from tuiseq.engine.offline import without_latency
from tuiseq.engine.output import take_reduction_db
from tuiseq.export.levels import LOSSY_SUFFIXES, Levels, measure, read_back
from tuiseq.export.mix_spool import MixSpool, explaining_temporary_errors
from tuiseq.export.progress import Progress, advancing

QUIETEST, LOUDEST = -50, -5  # LUFS
TOLERANCE = 0.3  # LU
HIGHEST_PEAK = -1.0  # dBTP

_AIM = 0.05  # LU. The search stops this close, which leaves most of the tolerance to other meters
_PEAK_AIM = HIGHEST_PEAK - 0.1  # other meters read true peaks a little differently
_CEILING = HIGHEST_PEAK - 0.2
_LOSSY_CEILING = HIGHEST_PEAK - 0.7  # a first guess at the headroom that an encoder needs
_LOWEST_CEILING = -12.0
# The limiter holds the gain down for 25 ms after a peak, which is most of a drum hit. Past some drive it therefore
# adds hardly any loudness, and the rest goes into clipping the peaks, as it would in mastering.
_DRIVE_BEFORE_CLIPPING, _MOST_DRIVE = 9.0, 27.0  # dB
_SLOWEST_RELEASE, _FASTEST_RELEASE = 120.0, 10.0  # ms
_DRIVE_TO_HALVE_RELEASE = 3.0  # dB
_MOST_STEPS, _MOST_ROUNDS = 8, 6


def check_loudness(lufs: float | None, raw: bool) -> None:
    if lufs is None:
        return
    if raw:
        raise ValueError("loudness needs the limiter, which raw leaves out; give only one of them")
    if not QUIETEST <= lufs <= LOUDEST:
        raise ValueError(f"loudness must be from {QUIETEST} to {LOUDEST} LUFS, such as -14, not {lufs:g}")


@dataclass(frozen=True)
class _Setting:
    gain: float  # the dB that would reach the target if there were no limiter
    ceiling: float
    drive: float = 0.0  # the dB on top of that, to make up for what the limiter takes

    @property
    def clipping(self) -> float:
        """The dB that are cut off the highest peak before the limiter."""
        return max(self.drive - _DRIVE_BEFORE_CLIPPING, 0)

    def limiter(self, rate: int) -> Limiter:
        """Returns a limiter that lets go sooner the harder it is driven, or it would hold down all between the hits."""
        release = _SLOWEST_RELEASE * 0.5 ** (max(self.drive, 0) / _DRIVE_TO_HALVE_RELEASE)
        values = {"ceiling": self.ceiling, "release": max(release, _FASTEST_RELEASE)}
        return Limiter(rate, EFFECTS.patch("limiter", values).values)


class Normalizer:
    """Finds the gain and the limiter's settings for a spooled mix, and then plays the mix through them."""

    def __init__(self, spool: MixSpool, form: AudioFormat, target: float, progress: Progress) -> None:
        self._spool, self._form, self._target, self._progress = spool, form, target, progress
        self._passes = count(1)
        self._plain = self._measure_plain(0.0)
        self._setting = self._search()
        self.reduction = 0.0  # the limiter's deepest in dB, once `blocks` has ended
        self.clipping = self._setting.clipping

    def blocks(self) -> Iterator[Audio]:
        limiter = self._setting.limiter(self._form.rate)
        yield from self._limited(self._setting, limiter)
        self.reduction = take_reduction_db(limiter)

    def _limited(self, setting: _Setting, limiter: Limiter) -> Iterator[Audio]:
        return without_latency(self._through(setting, limiter), LOOKAHEAD)

    def _through(self, setting: _Setting, limiter: Limiter) -> Iterator[Audio]:
        factor = decibels_to_gain(setting.gain + setting.drive)
        top = factor * decibels_to_gain(self._plain.true_peak - setting.clipping)
        for block in chain(self._spool.blocks(), [np.zeros((2, LOOKAHEAD), np.float32)]):
            audio = np.multiply(block, factor, out=np.empty((2, block.shape[1]), np.float32))
            if setting.clipping:
                audio.clip(-top, top, out=audio)
            limiter.process(audio)
            yield audio

    def _search(self) -> _Setting:
        lossy = self._form.suffix in LOSSY_SUFFIXES
        if self._plain.true_peak == -math.inf:
            return _Setting(0.0, _CEILING)
        setting = _Setting(self._plain_gain(), _LOSSY_CEILING if lossy else _CEILING)

        # An encoder adds to the peaks, and may cut off highs. Each round allows for what it did in the last.
        aim = self._target
        for _ in range(_MOST_ROUNDS):
            setting, levels = self._drive_to(aim, setting)
            written = self._measure_encoded(setting) if lossy else levels
            excess, last_aim = written.true_peak - _PEAK_AIM, aim
            if levels.lufs and written.lufs and math.isfinite(lost := levels.lufs - written.lufs):
                aim = self._target + lost
            if excess <= 0 and abs(aim - last_aim) <= 2 * _AIM:
                break
            if excess > 0:
                ceiling = min(setting.ceiling, levels.true_peak) - excess - (0.2 if lossy else 0.05)
                setting = replace(setting, ceiling=max(ceiling, _LOWEST_CEILING))
        return setting

    def _plain_gain(self) -> float:
        """Returns the gain that would reach the target without a limiter, or 0 if there is no loudness to measure."""
        gain, lufs = 0.0, self._plain.lufs
        if lufs == -math.inf:  # all is under the absolute gate, so it is measured again with its peak at full scale
            gain = -self._plain.true_peak
            lufs = self._measure_plain(gain).lufs
        return 0.0 if lufs is None or lufs == -math.inf else gain + self._target - lufs

    def _drive_to(self, aim: float, setting: _Setting) -> tuple[_Setting, Levels]:
        """Returns the setting that comes nearest to a loudness, by the secant method, and its levels."""
        tried: list[tuple[float, _Setting, Levels]] = []
        low, high, slope = -math.inf, math.inf, 1.0  # the drives that proved too quiet and too loud, and LU for each dB
        for _ in range(_MOST_STEPS):
            with self._pass(self._limited(setting, setting.limiter(self._form.rate))) as blocks:
                levels = measure(blocks, self._form)
            if levels.lufs is None or levels.lufs == -math.inf:
                return setting, levels
            miss = levels.lufs - aim
            if tried:
                slope = min(max((miss - tried[-1][0]) / (setting.drive - tried[-1][1].drive), 0.01), 1)
            tried.append((miss, setting, levels))
            low, high = (setting.drive, high) if miss < 0 else (low, setting.drive)
            drive = min(setting.drive - miss / slope, _MOST_DRIVE)
            if abs(miss) <= _AIM or drive == setting.drive:
                break
            setting = replace(setting, drive=drive if low < drive < high else (low + high) / 2)
        # If the aim is out of reach, more drive for next to no more loudness only does harm.
        nearest = min(abs(miss) for miss, _, _ in tried)
        near = (trial[1:] for trial in tried if abs(trial[0]) <= nearest + _AIM * (nearest > TOLERANCE))
        return min(near, key=lambda trial: trial[0].drive)

    def _measure_plain(self, gain: float) -> Levels:
        with self._pass(audio * decibels_to_gain(gain) for audio in self._spool.blocks()) as blocks:
            return measure(blocks, self._form)

    def _measure_encoded(self, setting: _Setting) -> Levels:
        with explaining_temporary_errors(), tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"trial{self._form.suffix}")
            with (
                audio_writer(path, Outputs(path), self._form, self._spool.frames) as write,
                self._pass(self._limited(setting, setting.limiter(self._form.rate))) as blocks,
            ):
                for audio in blocks:
                    write(audio)
            with self._pass(read_back(path)) as blocks:
                return measure(blocks, self._form)

    @contextmanager
    def _pass(self, blocks: Iterator[Audio]) -> Iterator[Iterator[Audio]]:
        """Shows a bar for one pass over the audio. How many there will be is not known beforehand."""
        with self._progress(f"Finding the gain, pass {next(self._passes)}", self._spool.frames) as advance:
            yield advancing(blocks, advance)


def shortfall(target: float, levels: Levels, clipping: float) -> list[str]:
    """Returns a warning for each way in which audio with these levels misses the target, or was harmed to reach it."""
    warnings, missed = [], f"cannot reach {target:g} LUFS"
    if levels.true_peak == -math.inf:
        warnings.append(f"{missed}: the render is silent")
    elif levels.lufs is None:
        warnings.append(f"{missed}: loudness is measured over 0.4 s or more, so the gain was left as it is")
    elif abs(levels.lufs - target) > TOLERANCE:
        warnings.append(
            f"{missed} with true peaks under {HIGHEST_PEAK:g} dBTP; wrote the nearest, {levels.lufs:.1f} LUFS"
        )
    if levels.true_peak > HIGHEST_PEAK:
        warnings.append(f"the true peak is {levels.true_peak:z.1f} dBTP, and could not be kept under {HIGHEST_PEAK:g}")
    if round(clipping, 1):
        warnings.append(f"to get so loud, peaks were clipped by up to {clipping:.1f} dB; a lower loudness is cleaner")
    return warnings
