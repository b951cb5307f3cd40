"""A plate reverb, in which sixteen channels go through four stages of delays with a Hadamard mix between them.

The first three stages are short diffusers, which turn one sample into thousands of echoes. The last is the tank: it is
long, it feeds back, and its lengths drift so that no resonance stays long enough to ring.
"""

import math
from functools import cache

import numpy as np

from tuiseq.catalog.parameters import Number
from tuiseq.catalog.patch import Values
from tuiseq.dsp.blocks.curves import SIXTY_DB, TAU, blend, decayed, noise, sine
from tuiseq.dsp.blocks.delay_line import HEAD, cubic, read_head, ring_frames, write
from tuiseq.dsp.blocks.filters import BUTTERWORTH_Q, filtered, settled, tune
from tuiseq.dsp.effect import Effect
from tuiseq.dsp.jit.kernel import Audio, Record, Records, Samples, fields, inline, kernel, single
from tuiseq.dsp.knobs import at, held, is_gliding, single_at

CHANNELS = 16
INPUT, OUTPUT = CHANNELS - 2, 5  # the channel of the left side; the right has the next
DIFFUSER_SECONDS = (0.005, 0.015, 0.044)  # the longest delay of each stage
TANK_SECONDS = (0.021, 0.137)  # the shortest and the longest
STAGES = len(DIFFUSER_SECONDS)
TANK = STAGES * CHANNELS  # the number of its first line
DRIFT_HZ, DRIFT_SECONDS = (0.31, 0.83), 0.00018
DARKEST_HZ = 1500  # at full damping, this frequency dies twice as fast as the lows
INPUT_HZ = (16000, 4000)  # the input's low-pass at no and at full damping, which keeps the first echoes dark too
LONGEST_PREDELAY_SECONDS = 0.25
CHUNK = 256  # frames that go through a line at a time; fewer than the tank's shortest holds at any rate
ANTI_DENORMAL = 1e-18  # keeps the lines away from denormal numbers
# The first row of the memory starts with a chunk for each channel, and the second with the tank's working space.
READ, FED, POLES, WORKING = 0, 2 * CHUNK, 3 * CHUNK, CHANNELS * CHUNK
WRITE = single(0)
LINE = fields("sign", "drift_step", "low", whole=("delay", "start", "size"))


@cache
def _lines(rate: int) -> Records:
    """Lay out the delay lines after the pre-delay: even ones in the memory's first row, odd ones in its second."""
    lines, ends = np.zeros(TANK + CHANNELS, LINE), [WORKING + ring_frames(LONGEST_PREDELAY_SECONDS, rate)] * 2
    rows = []
    for number in range(len(lines)):
        stage, channel = divmod(number, CHANNELS)
        # Spread out, but out of order and off any grid, so that echoes do not fall together.
        share = (channel * (2 * stage + 5) % CHANNELS + 0.5 + 0.45 * noise(number, 1)) / CHANNELS
        delay = round(rate * (share * DIFFUSER_SECONDS[stage] if number < TANK else _between(TANK_SECONDS, share)))
        size, drift_hz = delay + 2 * CHUNK, _between(DRIFT_HZ, channel / (CHANNELS - 1))
        rows.append((math.copysign(1, noise(number, 2)), drift_hz / rate, 0, delay, ends[number % 2], size))
        ends[number % 2] += size
    lines[:] = rows
    return lines


def _between(ends: tuple[float, float], share: float) -> float:
    return ends[0] * math.pow(ends[1] / ends[0], share)


@inline
def _exchange(ring: Samples, position: int, samples: Samples, gain: float) -> None:
    """Read a stretch of a ring with this gain or, with `WRITE`, write it."""
    done, index = 0, position % len(ring)
    while done < len(samples):
        inside, outside = ring[index:], samples[done:]
        source, into, factor = (inside, outside, gain) if gain else (outside, inside, single(1))
        frames = min(len(inside), len(outside))
        for i in range(frames):
            into[i] = source[i] * factor
        done, index = done + frames, 0


@inline
def _mix(channels: Samples, frames: int) -> None:
    """Mix the channels with a Hadamard matrix. Its gain of four is taken back as the lines are read."""
    for level in range(4):
        for number in range(CHANNELS):
            if not number >> level & 1:
                a, b = channels[number * CHUNK :], channels[(number + (1 << level)) * CHUNK :]
                for i in range(frames):
                    a[i], b[i] = a[i] + b[i], a[i] - b[i]


@inline
def _feed(dry: Samples, out: Samples, ring: Samples, own: Record, now: int, k: Record, first: int, rate: float) -> None:
    """Pass the input through the low cut, a gentle low-pass and the pre-delay."""
    tuning, band, low, soft = tune(k.lowcut.target, BUTTERWORTH_Q), own.band, own.low, own.soft
    for i in range(len(dry)):
        if is_gliding(k.lowcut, first + i):
            tuning = tune(at(k.lowcut, first + i), BUTTERWORTH_Q)
        cut = filtered(dry[i], tuning, band, low)
        band, low, soft = cut.band_state, cut.low_state, blend(cut.high, soft, at(k.softness, first + i))
        write(ring, now + i, soft * at(k.level, first + i) + ANTI_DENORMAL)
        out[i] = read_head(ring, now + i, own.head, k.predelay.target, rate)
    own.band, own.low, own.soft = settled(band), settled(low), settled(soft)


@inline
def _add_return(
    out: Samples, ring: Samples, line: Record, working: Samples, now: int, k: Record, first: int, rate: float
) -> None:
    """Add the output of one line of the tank, decayed and damped in proportion to the line's length."""
    frames, into_chunk, reach = len(out), now % CHUNK, DRIFT_SECONDS * rate
    # Within a chunk the drift is a straight line over the same four taps, so that the loop vectorizes.
    turns = line.drift_step * (now - into_chunk + line.delay * 1000)
    start, end = reach * sine(turns), reach * sine(turns + line.drift_step * CHUNK)
    whole = math.floor((start + end) / 2)
    share, slope = single(start - whole), single((end - start) / CHUNK)
    taps, fed, poles = working[READ : READ + frames + 3], working[FED:], working[POLES:]
    _exchange(ring, now - line.delay + whole - 1, taps, single(line.sign / 4))
    loss, darkness, length = held(k.loss, first), held(k.darkness, first), single(line.delay)
    for i in range(frames):
        x = cubic(taps[i], taps[i + 1], taps[i + 2], taps[i + 3], share + slope * single(np.int32(into_chunk + i)))
        lost = single_at(loss, i) * length
        dull = lost * single_at(darkness, i)
        poles[i] = dull / (single(1) + dull + math.sqrt(single(1) + dull + dull))
        fed[i] = x * decayed(lost) * (single(1) - poles[i])
    low = single(line.low)
    for i in range(frames):
        low = low * poles[i] + fed[i]
        out[i] += low
    line.low = low


@kernel
def _plate(audio: Audio, knobs: Records, state: Records, memory: Audio, rate: float) -> None:
    """A feedback delay network behind three stages of diffusion."""
    k, lines, channels, first = knobs[0], state[0].lines, memory[0], 0
    while first < audio.shape[1]:
        now = state[0].head.position
        frames = min(audio.shape[1] - first, CHUNK - now % CHUNK)
        for side in range(2):
            dry, predelay = audio[side, first : first + frames], memory[side, WORKING : lines[0].start]
            _feed(dry, channels[(INPUT + side) * CHUNK :], predelay, state[side], now, k, first, rate)
        for stage in range(STAGES + 1):  # the tank is read along with the last diffuser, and written after their mix
            for channel in range(CHANNELS):
                line, source = lines[stage * CHANNELS + channel], channel if stage else INPUT + channel % 2
                ring, own = memory[channel % 2, line.start : line.start + line.size], channels[channel * CHUNK :]
                _exchange(ring, now, channels[source * CHUNK :][:frames], WRITE)
                if stage < STAGES:
                    _exchange(ring, now - line.delay, own[:frames], single(line.sign / 4))
                if stage == STAGES - 1:
                    line = lines[TANK + channel]
                    ring = memory[channel % 2, line.start : line.start + line.size]
                    _add_return(own[:frames], ring, line, memory[1], now, k, first, rate)
            if stage < STAGES:
                _mix(channels, frames)
        wet = held(k.wet, first)
        for side in range(2):
            out, tail = audio[side, first:], channels[(OUTPUT + side) * CHUNK :]
            for i in range(frames):
                out[i] = blend(out[i], tail[i], single_at(wet, i))
        state[0].head.position, first = now + frames, first + frames


class Plate(Effect):
    name = "plate"
    category = "Reverb"
    summary = "A smooth, dense and wide reverb, from a short splash to a wash of half a minute"
    parameters = (
        Number("decay", 0.2, 30, 2.2, "s", "The time in which the tail falls by 60 dB", "log"),
        Number("predelay", 0, 1000 * LONGEST_PREDELAY_SECONDS, 10, "ms", "The gap between the sound and its tail"),
        Number("lowcut", 20, 2000, 150, "Hz", "What is under this stays dry", "log"),
        Number("damping", 0, 100, 50, "%", "How much sooner the highs die; at 50%, 6 kHz lasts about half as long"),
        Number("wet", 0, 100, 20, "%", "The share of reverb in the output"),
    )
    channel_state = np.dtype(
        [("head", HEAD), ("band", float), ("low", float), ("soft", float), ("lines", LINE, TANK + CHANNELS)], align=True
    )
    run = _plate

    def __init__(self, rate: int, values: Values, bpm: float = 120, raw: bool = False) -> None:
        super().__init__(rate, values, bpm, raw)
        self.state["lines"][0] = _lines(rate)

    def memory_frames(self) -> int:
        lines = _lines(self.rate)
        return int((lines["start"] + lines["size"]).max())

    def gap_seconds(self) -> float:
        return self.number("predelay") / 1000 + sum(DIFFUSER_SECONDS)

    def controls(self) -> dict[str, float]:
        knobs = super().controls()
        return {
            "loss": SIXTY_DB / knobs["decay"],  # for each frame, as a natural logarithm
            "darkness": (2 * knobs["damping"] ** 2 * self.rate / (TAU * DARKEST_HZ)) ** 2,
            # A longer tail gathers more sound. Most of that is taken back, at the input, which leaves a tail alone.
            "level": 1.25 * math.pow(0.6 + 1.2 * self.number("decay"), -0.35),
            "predelay": max(round(knobs["predelay"]), 1),
            "softness": math.exp(-TAU * _between(INPUT_HZ, knobs["damping"]) / self.rate),
            "lowcut": knobs["lowcut"],
            "wet": knobs["wet"],
        }
