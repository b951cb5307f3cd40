"""Short ways to get an engine, an effect or an instrument going."""

import shutil
from pathlib import Path

import numpy as np

from tests.measure import RATE
from tuiseq.catalog.catalog import ALL_EFFECTS, EFFECTS, INSTRUMENTS
from tuiseq.dsp.classes import effect_class, instrument_class
from tuiseq.engine.engine import Engine
from tuiseq.liveset.layers.options import Options
from tuiseq.liveset.liveset import LiveSet
from tuiseq.liveset.sounds.clip_maker import Target
from tuiseq.settings.channels import Mix

EARLIER = Path(__file__).with_name("earlier")  # the sets that came with the last release
SOUNDING = [name for name, instrument in INSTRUMENTS.by_name.items() if instrument.sounds]


def copy_earlier(name, folder):
    shutil.copytree(EARLIER / name, folder, dirs_exist_ok=True)


def chain(*specs):
    return tuple(map(ALL_EFFECTS.parse, specs))


def open_set(*paths, instrument=None, bpm=None, fx=()):
    liveset = LiveSet(paths, overrides=Options.parse(bpm, None, instrument, fx))
    liveset.target = Target(RATE)
    liveset.refresh()
    return liveset


def engine_for(liveset, mix: Mix | None = None, **options):
    engine = Engine(RATE, mix or liveset.mix, liveset.loops, **options)
    engine.play()
    return engine


def play(engine, seconds, block=4096):
    frames = round(seconds * engine.rate)
    return np.hstack([engine.process(min(block, frames - first)).copy() for first in range(0, frames, block)])


def in_blocks(process, signal, block=4096):
    """Pass a mono or stereo signal through something that works in place."""
    stereo = np.broadcast_to(signal, (2, np.shape(signal)[-1]))
    blocks = [np.array(stereo[:, i : i + block], np.float32, order="C") for i in range(0, stereo.shape[1], block)]
    for audio in blocks:
        process(audio)
    return np.hstack(blocks)


def through(spec, signal, rate=RATE, bpm=120, raw=False):
    patch = EFFECTS.parse(spec)
    return in_blocks(effect_class(patch.type)(rate, patch.values, bpm, raw).process, signal)


class Player:
    """An instrument, and the count of frames that it needs."""

    def __init__(self, spec, rate=RATE, raw=False):
        patch = INSTRUMENTS.parse(spec) if isinstance(spec, str) else spec
        self.instrument, self.rate, self.now = instrument_class(patch.type)(rate, patch.values, raw=raw), rate, 0

    def note(self, pitch, seconds, at=0.0, velocity=100, seed=0):
        self.instrument.start(round(at * self.rate), round(seconds * self.rate), pitch, 1.0, velocity, 0, seed)
        return self

    def play(self, seconds, block=4096):
        return in_blocks(self._process, np.zeros(round(seconds * self.rate)), block)

    def _process(self, audio):
        self.instrument.process(audio, self.now)
        self.now += audio.shape[1]


def note(spec, pitch, seconds=1.0, rate=RATE, raw=False, tail=0.0, velocity=100):
    return Player(spec, rate, raw).note(pitch, seconds, velocity=velocity).play(seconds + tail).mean(axis=0)
