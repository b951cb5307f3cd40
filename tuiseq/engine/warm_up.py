"""Loads kernels, compiling those that are not cached yet, so that the callback never has to."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from tuiseq.catalog.catalog import EFFECTS, INSTRUMENTS
from tuiseq.catalog.patch import Patch
from tuiseq.dsp.classes import effect_class, instrument_class
from tuiseq.dsp.effect import tame
from tuiseq.dsp.jit.kernel import Audio, kernel
from tuiseq.dsp.metering.k_weighting import add_energies
from tuiseq.dsp.metering.loudness import LoudnessMeter
from tuiseq.engine.fader import SILENCE, Fader, apply_gains, peak_of
from tuiseq.engine.loop import Loop
from tuiseq.engine.routes import drain, pour
from tuiseq.settings.addresses import LEVELS
from tuiseq.settings.channels import Mix

# The steps that any set needs.
ALWAYS = ("<tame>", "<fader>", "<peak>", "<pour>", "<drain>", "<loudness>", "limiter", "sine")


class WarmUp(NamedTuple):
    kernel: kernel[..., Any]
    run: Callable[[], object]


def warm_up_steps(rate: int) -> dict[str, WarmUp]:
    """Returns a call that loads each kernel, by name. This imports every class too, so the callback need not."""
    instruments = {name: one for name in INSTRUMENTS.by_name if (one := instrument_class(name)).sounds}
    return {
        "<tame>": WarmUp(tame, lambda: tame(_block())),
        "<fader>": WarmUp(apply_gains, lambda: Fader(SILENCE, rate, metered=True).process(_block())),
        "<peak>": WarmUp(peak_of, lambda: peak_of(_block())),
        "<pour>": WarmUp(pour, lambda: pour(_block(), _block(), 0, 1.0, 0.0, 0, True)),
        "<drain>": WarmUp(drain, lambda: drain(_block(), _block(), 0)),
        "<loudness>": WarmUp(add_energies, lambda: LoudnessMeter(rate).add(_block())),
        **{name: WarmUp(one.run, partial(_run_instrument, name, rate)) for name, one in instruments.items()},
        **{name: WarmUp(effect_class(name).run, partial(_run_effect, name, rate)) for name in EFFECTS.by_name},
    }


def warm_up_all() -> None:
    for step in warm_up_steps(48000).values():
        step.run()


def named_in(mix: Mix, loops: Iterable[Loop]) -> list[str]:
    """Lists the instruments and effects that a set uses, even those switched off, which a scene may switch on."""
    stand_ins = (one.type for loop in loops for one in loop.programs.values() if isinstance(one, Patch))
    panels = (panel.type for channel in mix.channels.values() for panel in channel.panels if panel != LEVELS)
    return [*panels, *stand_ins]


def _block() -> Audio:
    return np.zeros((2, 16), np.float32)


def _run_instrument(name: str, rate: int) -> None:
    instrument = instrument_class(name)(rate, INSTRUMENTS.patch(name).values)
    instrument.start(0, 16, 48, 1.0)
    instrument.process(_block(), 0)


def _run_effect(name: str, rate: int) -> None:
    effect_class(name)(rate, EFFECTS.patch(name).values).process(_block())
