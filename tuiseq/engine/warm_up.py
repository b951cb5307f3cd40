"""Loads every kernel, compiling those that are not cached yet, so that none is loaded while the music plays."""

from collections.abc import Callable
from functools import partial

import numpy as np

from tuiseq.dsp.catalog import EFFECTS, INSTRUMENTS
from tuiseq.dsp.kernel import Audio
from tuiseq.engine.fader import SILENCE, Fader, peak_of, pour


def warm_up_steps(rate: int) -> list[Callable[[], object]]:
    return [
        *(partial(_run_instrument, name, rate) for name in INSTRUMENTS.by_name),
        *(partial(_run_effect, name, rate) for name in EFFECTS.by_name),
        lambda: Fader(SILENCE, rate, metered=True).process(_block()),
        lambda: peak_of(_block()),
        lambda: pour(_block(), _block()),
    ]


def _block() -> Audio:
    return np.zeros((2, 16), np.float32)


def _run_instrument(name: str, rate: int) -> None:
    instrument = INSTRUMENTS[name](rate, INSTRUMENTS.patch(name).values)
    instrument.start(0, 16, 48, 1.0)
    instrument.process(_block(), 0)


def _run_effect(name: str, rate: int) -> None:
    EFFECTS[name](rate, EFFECTS.patch(name).values).process(_block())
