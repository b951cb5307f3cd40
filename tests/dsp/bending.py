"""Plays instruments under bends and glides, and measures a pitch that moves."""

from types import SimpleNamespace

import numpy as np

from tests.measure import RATE, hz_of
from tests.sets import Player
from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.catalog.parameters import Number
from tuiseq.dsp.instrument import NoteSettings
from tuiseq.dsp.instruments.gm import selection_of
from tuiseq.dsp.samples import Recorded, Role
from tuiseq.dsp.soundfont.zones import LOOPS, Placing, Program, Zone, packed

SAW = sum(0.2 / n * np.sin(2 * np.pi * n * np.arange(300) / 100) for n in range(1, 37)).astype(np.float32)
SAW_ROOT = 69 + 12 * np.log2(RATE / 100 / 440)
_WAVERING = ("vibrato", "detune", "sweep", "bow", "breath")
_LASTING = {"mallet": {"kind": "vibraphone"}, "noise": {"q": 20}, "risset": {"period": 120}}


class Bender(Player):
    def bend(self, semitones, seconds=0.0):
        self.instrument.bend.glide_to({"semitones": semitones}, round(seconds * self.rate))
        return self

    def using(self, **settings):
        self.instrument.note_settings = NoteSettings(**settings)
        return self

    def sample(self, samples, role, pitch=60, seconds=0.1, at=0.0, missed=0.0):
        frame, frames, missed = (round(time * self.rate) for time in (at, seconds, missed))
        self.instrument.play(np.float32(samples)[None], role, frame, frames, missed, pitch, 1, 100, 0)
        return self

    def bank(self, samples, mode=LOOPS, exclusive=0, **generators):
        """Give `gm` a program of one sample. It sounds as recorded on a4, where its loop is 440 Hz."""
        placing = Placing(0, len(samples), 100, 200, mode, 44000, 6900, exclusive=exclusive)
        zone = Zone(range(128), range(128), placing, packed(generators))
        program = Program((zone,), SimpleNamespace(audio=np.float32(samples)[None]))
        self.instrument.programs = {selection_of(self.instrument.values): program}
        return self


class _LoopedSaw(Bender):
    def note(self, pitch, seconds, at=0.0):
        return self.sample(SAW, Role(recorded=Recorded(SAW_ROOT, range(100, 200))), pitch, seconds, at)


def steady(name):
    """An instrument with nothing of its own to move or blur its pitch. The players of samples get a bright saw."""
    still = {one.name: 0 for one in INSTRUMENTS[name].parameters if one.name in _WAVERING and isinstance(one, Number)}
    player = (_LoopedSaw if name == "sampler" else Bender)(INSTRUMENTS.patch(name, still | _LASTING.get(name, {})))
    return player.bank(SAW, attack=-9000, release=-3000) if name == "gm" else player


def line(*corners):
    """The pitch at each frame, along straight lines between corners of seconds and pitch."""
    seconds, pitches = zip(*corners, strict=True)
    return np.interp(np.arange(round(seconds[-1] * RATE)) / RATE, seconds, pitches)


def cents_from(sides, pitches, seconds):
    """How far a sound lies from a moving pitch, in each of some overlapping windows.

    The pitch is shifted down to 0 Hz. The centre of the power near that allows for vibrato and for detuned copies.
    """
    hz, size, cents = hz_of(pitches), round(seconds * RATE), []
    shifted = np.atleast_2d(sides)[:, : len(hz)] * np.exp(-2j * np.pi * np.cumsum(hz) / RATE)
    offsets = np.fft.fftfreq(size, 1 / RATE)
    for first in range(0, len(hz) - size + 1, size // 2):
        power = (abs(np.fft.fft(shifted[:, first : first + size] * np.hanning(size))) ** 2).sum(axis=0)
        near = abs(offsets) < 0.1 * (middle := hz[first + size // 2])
        cents.append(1200 * np.log2(1 + np.average(offsets[near], weights=power[near]) / middle))
    return np.array(cents)
