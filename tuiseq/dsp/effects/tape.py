import math
from dataclasses import replace

import numpy as np

from tuiseq.catalog.parameters import Number
from tuiseq.dsp.blocks.curves import TAU, blend, flushed, sine
from tuiseq.dsp.blocks.delay_line import HEAD, read_cubic, read_head, ring_frames, write
from tuiseq.dsp.blocks.filters import BUTTERWORTH_Q, filtered, settled, tune
from tuiseq.dsp.blocks.tempo_sync import sync, synced_seconds
from tuiseq.dsp.effect import LONGEST_BLOCK, Effect
from tuiseq.dsp.jit.kernel import Audio, Records, kernel
from tuiseq.dsp.knobs import at, held, is_gliding

SHORTEST_SECONDS, LONGEST_SECONDS = 0.02, 2
TIME_RANGE_MS = 1000 * SHORTEST_SECONDS, 1000 * LONGEST_SECONDS
LOW_CUT_HZ = 90  # keeps the repeats out of the way of the bass
WOW_HZ, WOW_SECONDS, FLUTTER_HZ, FLUTTER_SECONDS = 0.63, 0.0025, 5.9, 0.0001
SLACK_SECONDS = 0.003  # the part of the time that wavers. It has a short ring of its own, after the long one
SLACK_RING = 1024


@kernel
def _tape(audio: Audio, knobs: Records, state: Records, memory: Audio, rate: float) -> None:
    """A ping-pong delay with wow and flutter. Each line feeds the other through a soft clip and two filters."""
    k, slacks, position = knobs[0], memory[0, -LONGEST_BLOCK:], state[0].head.position
    wobble, feedback, wet = held(k.wobble, 0), held(k.feedback, 0), held(k.wet, 0)
    slack, leak = int(SLACK_SECONDS * rate), TAU * LOW_CUT_HZ / rate
    for i in range(audio.shape[1]):
        seconds = (position + i) * (1 / rate)
        swing = WOW_SECONDS * sine(WOW_HZ * seconds) + FLUTTER_SECONDS * sine(FLUTTER_HZ * seconds)
        slacks[i] = slack + at(wobble, i) * swing * rate
    size, tuning = memory.shape[1] - SLACK_RING - LONGEST_BLOCK, tune(k.tone.target, BUTTERWORTH_Q)
    for i in range(audio.shape[1]):
        if is_gliding(k.tone, i):
            tuning = tune(at(k.tone, i), BUTTERWORTH_Q)
        now, fresh = position + i, (audio[0, i] + audio[1, i]) * math.sqrt(0.5)
        for side in range(2):
            own, short = state[side], memory[side, size : size + SLACK_RING]
            write(short, now, read_head(memory[side, :size], now, own.head, k.time.target - slack, rate))
            repeat = read_cubic(short, now, slacks[i])
            audio[side, i] = blend(audio[side, i], repeat, at(wet, i))
            fed = at(feedback, i) * repeat + side * fresh
            dark = filtered(fed / math.sqrt(1 + fed * fed), tuning, own.band, own.low)
            write(memory[1 - side, :size], now, flushed(dark.low - own.rumble))
            own.band, own.low, own.rumble = dark.band_state, dark.low_state, blend(own.rumble, dark.low, leak)
    for side in range(2):
        own = state[side]
        own.band, own.low, own.rumble = settled(own.band), settled(own.low), settled(own.rumble)
    state[0].head.position += audio.shape[1]


class Tape(Effect):
    name = "tape"
    category = "Delay"
    summary = "Repeats that bounce from left to right, and darken and waver as they go"
    parameters = (
        replace(sync("sync", "the time"), default="3/16"),
        Number("time", *TIME_RANGE_MS, 375, "ms", "Between repeats, if sync is off", "log"),
        Number("feedback", 0, 110, 45, "%", "How much of each repeat comes round again; past 100% they never end"),
        Number("tone", 500, 16000, 4000, "Hz", "The cutoff of the low-pass that each repeat goes through", "log"),
        Number("wobble", 0, 100, 30, "%", "How far the pitch of the repeats wavers"),
        Number("wet", 0, 100, 25, "%", "The share of repeats in the output"),
    )
    channel_state = np.dtype([("head", HEAD), ("band", float), ("low", float), ("rumble", float)], align=True)
    longest_block = LONGEST_BLOCK
    run = _tape

    def memory_frames(self) -> int:
        return ring_frames(LONGEST_SECONDS, self.rate) + SLACK_RING + LONGEST_BLOCK

    def gap_seconds(self) -> float:
        return self._seconds() + SLACK_SECONDS

    def controls(self) -> dict[str, float]:
        return super().controls() | {"time": round(self._seconds() * self.rate)}

    def _seconds(self) -> float:
        free = self.number("time") / 1000
        return synced_seconds(self.values["sync"], self.bpm, free, SHORTEST_SECONDS, LONGEST_SECONDS)
