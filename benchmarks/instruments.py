"""What one voice of each instrument costs."""

from functools import partial

import numpy as np

from benchmarks.timing import Row, medians
from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.dsp.classes import instrument_class
from tuiseq.dsp.instruments.sampler import Role

RATE, BLOCK, BLOCKS, VOICES = 48000, 256, 188, 16
SAMPLE = np.random.default_rng(1).uniform(-0.5, 0.5, (2, 3 * RATE)).astype(np.float32)
# Each with its label and its pitch. A low note has the most partials, and a crash is the dearest drum.
CASES = [
    *((name, f"`{name}`", 48) for name in INSTRUMENTS.by_name if name not in ("drums", "sampler", "gm", "midi")),
    *((f"drums:kit={kit}", f"`drums`, {kit} crash", 49) for kit in ("standard", "808", "909")),
    ("sampler", "`sampler`, as recorded", 60),
    ("sampler", "`sampler`, a fifth higher", 67),
]


def _second_of(spec, pitch, voices):
    patch = INSTRUMENTS.parse(spec)
    instrument, block = instrument_class(patch.type)(RATE, patch.values), np.zeros((2, BLOCK), np.float32)
    for _ in range(voices):
        if patch.type == "sampler":
            instrument.play(SAMPLE, Role(), 0, RATE, 0, pitch, 1, 100, 0)
        else:
            instrument.start(0, RATE, pitch, 1)
    for number in range(BLOCKS):
        instrument.process(block, number * BLOCK)


def one_voice(server):
    for spec, label, pitch in CASES:
        voices = 1 if spec == "acid" else VOICES
        (seconds,) = medians(partial(_second_of, spec, pitch, voices), rounds=9)
        share = seconds / voices / (BLOCKS * BLOCK / RATE)
        yield Row(f"One voice of {label}", f"{share:.2%} of a core", "", "none", True)
