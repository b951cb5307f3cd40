"""Each effect that pedalboard has too, on stereo noise."""

from functools import partial

import numpy as np

from benchmarks.timing import Median, Row, medians
from tuiseq.catalog.catalog import EFFECTS
from tuiseq.dsp.classes import effect_class

RATE, BLOCK, BLOCKS = 44100, 8192, 160
PEERS = {
    "gain:db=-6": ("Gain", {"gain_db": -6}),
    "drive": ("Distortion", {}),
    "distortion": ("Distortion", {}),
    "saturate": ("Distortion", {"drive_db": 18}),
    "crush:amount=100,bits=8": ("Bitcrush", {"bit_depth": 8}),
    "delay": ("Delay", {"delay_seconds": 0.3, "feedback": 0.3, "mix": 0.3}),
    "lowpass": ("LowpassFilter", {"cutoff_frequency_hz": 1000}),
    "highpass": ("HighpassFilter", {"cutoff_frequency_hz": 1000}),
    "bandpass": ("LadderFilter", {"cutoff_hz": 1000}),
    "ladder": ("LadderFilter", {"cutoff_hz": 2000, "resonance": 0.3}),
    "chorus": ("Chorus", {}),
    "flanger": ("Chorus", {"rate_hz": 0.2, "centre_delay_ms": 2, "feedback": 0.55}),
    "phaser": ("Phaser", {}),
    "compressor": ("Compressor", {"threshold_db": -18, "ratio": 4}),
    "limiter:ceiling=-10": ("Limiter", {"threshold_db": -10}),
    "reverb": ("Reverb", {}),
}


def _ours(effect, blocks):
    for block in blocks:
        effect.process(block.copy())  # pedalboard leaves its input alone too


def _speed(seconds, taken):
    return Median(seconds / one for one in taken.runs).shown(",.0f", "×")


def against_pedalboard(server):
    import pedalboard

    blocks = np.random.default_rng(1).uniform(-0.5, 0.5, (BLOCKS, 2, BLOCK)).astype(np.float32)
    whole, seconds = np.hstack(list(blocks)), BLOCKS * BLOCK / RATE
    for spec, (name, options) in PEERS.items():
        patch, plugin = EFFECTS.parse(spec), getattr(pedalboard, name)(**options)
        if patch.type == "bandpass":
            plugin.mode = plugin.Mode.BPF12
        if patch.type == "ladder":
            plugin.mode = plugin.Mode.LPF24
        effect = effect_class(patch.type)(RATE, patch.values)
        mine, theirs = medians(partial(_ours, effect, blocks), partial(plugin, whole, RATE, BLOCK), rounds=9)
        speeds = _speed(seconds, mine), f"{name} {_speed(seconds, theirs)}"
        yield Row(f"`{patch.type}`", *speeds, "as fast", mine <= theirs)
