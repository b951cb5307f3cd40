"""A zero-delay-feedback ladder: four one-pole low-passes in a loop, whose peak stays in tune as the cutoff moves."""

from typing import NamedTuple

from tuiseq.catalog.parameters import Number
from tuiseq.dsp.blocks.curves import lesser, sine
from tuiseq.dsp.blocks.filters import settled
from tuiseq.dsp.jit.kernel import Record, fields, inline

LADDER = fields("first", "second", "third", "fourth")
MOST_FEEDBACK = 3.9  # at 4 it would ring for ever


class Poles(NamedTuple):
    first: float
    second: float
    third: float
    fourth: float


def resonance(default: float) -> Number:
    return Number("resonance", 0, 100, default, "%", "From a plain slope to a peak that nearly whistles")


@inline
def pole_gain(cutoff: float) -> float:
    """Work out each pole's coefficient. `cutoff` is in cycles per frame, and is kept below Nyquist."""
    half = 0.5 * lesser(cutoff, 0.47)
    return sine(half) / (sine(half) + sine(half + 0.25))


@inline
def poles_of(state: Record) -> Poles:
    return Poles(state.first, state.second, state.third, state.fourth)


@inline
def keep_poles(state: Record, poles: Poles) -> None:
    state.first, state.second = settled(poles.first), settled(poles.second)
    state.third, state.fourth = settled(poles.third), settled(poles.fourth)


@inline
def laddered(x: float, gain: float, share: float, poles: Poles) -> tuple[float, Poles]:
    """Filter one sample, at a `share` of full resonance. Half of the bass that the feedback removes is restored."""
    feedback, rest, square = MOST_FEEDBACK * share, 1 - gain, gain * gain
    one, two, three, four = rest * poles.first, rest * poles.second, rest * poles.third, rest * poles.fourth
    early, late = gain * one + two, gain * three + four
    fed = (x * (1 + 0.5 * feedback) - feedback * (square * early + late)) * (1 / (1 + feedback * square * square))
    first, second = gain * fed + one, square * fed + early
    third, fourth = gain * second + three, square * second + late
    return fourth, Poles(
        2 * first - poles.first, 2 * second - poles.second, 2 * third - poles.third, 2 * fourth - poles.fourth
    )
