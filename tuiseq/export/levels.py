"""Measures how loud a render is, and puts that into words."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import soundfile

from tuiseq.disk.audio.encoding import AudioFormat
from tuiseq.disk.audio.opening import AudioReader
from tuiseq.disk.errors import explaining_read_errors, failure
from tuiseq.dsp.jit.kernel import MAX_BLOCK, Audio
from tuiseq.dsp.metering.loudness import ABSOLUTE_GATE, LoudnessMeter
from tuiseq.dsp.metering.true_peak import TruePeakMeter

LOSSY_SUFFIXES = (".ogg", ".mp3")


@dataclass(frozen=True)
class Levels:
    lufs: float | None  # None if the audio is shorter than 400 ms, and -inf if all of it is under the absolute gate
    true_peak: float  # in dBTP, and -inf for silence

    def describe(self, reduction: float | None) -> str:
        """Returns the levels in one line. `reduction` is the limiter's deepest in dB, or None without a limiter."""
        if self.true_peak == -math.inf:
            return "Loudness: silence"
        if self.lufs is None:
            loudness = "too short to measure"
        else:
            loudness = f"under {ABSOLUTE_GATE:g} LUFS" if self.lufs == -math.inf else f"{self.lufs:z.1f} LUFS"
        if reduction is None:
            limiter = "no limiter"
        else:
            limiter = f"limited by up to {reduction:.1f} dB" if round(reduction, 1) else "not limited"
        return f"Loudness: {loudness}, true peak {self.true_peak:z.1f} dBTP, {limiter}"


def measure(blocks: Iterable[Audio], form: AudioFormat, clips: bool = False) -> Levels:
    """Measures blocks in the format's channels. A mono file counts as one channel, as BS.1770 has it."""
    loudness, peak = LoudnessMeter(form.rate, form.channels), TruePeakMeter(form.channels)
    for block in blocks:
        audio = block if len(block) == form.channels else block.mean(axis=0, keepdims=True)
        if clips:
            audio = audio.clip(-1, 1)
        loudness.add(audio)
        peak.add(audio)
    return Levels(loudness.integrated, peak.decibels)


def read_back(path: Path) -> Iterator[Audio]:
    """Yields the audio of a file that was just written."""
    try:
        with explaining_read_errors(path), AudioReader(path) as reader:
            while len(frames := reader.read(MAX_BLOCK)):
                yield frames.T
    except soundfile.SoundFileError as error:
        raise failure(path, "cannot read it back to measure its loudness") from error
