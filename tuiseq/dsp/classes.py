"""Finds the class that makes the sound of an instrument or an effect, and imports only that one's module."""

from typing import cast

from tuiseq.catalog.catalog import EFFECTS, INSTRUMENTS
from tuiseq.dsp.effect import Effect
from tuiseq.dsp.instrument import Instrument


def instrument_class(name: str) -> type[Instrument]:
    return cast(type[Instrument], INSTRUMENTS.load_class(name))


def effect_class(name: str) -> type[Effect]:
    return cast(type[Effect], EFFECTS.load_class(name))
