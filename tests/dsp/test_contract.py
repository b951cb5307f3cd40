"""What holds for every effect and instrument. A new one joins by being declared."""

import itertools
import random

import numpy as np
import pytest

from tests.measure import RATE, decibels, rms, roughness, sine
from tests.sets import SOUNDING, Player, in_blocks, note
from tuiseq.catalog.catalog import EFFECTS, INSTRUMENTS
from tuiseq.catalog.parameters import Choice, Drawbars, Label, Switch
from tuiseq.dsp.classes import effect_class
from tuiseq.engine.chain import Chain
from tuiseq.settings.addresses import Panel

effects = pytest.mark.parametrize("name", EFFECTS.by_name)
instruments = pytest.mark.parametrize("name", SOUNDING)
rates = pytest.mark.parametrize("rate", [22050, 96000])
NOISE = np.random.default_rng(1).uniform(-1, 1, (2, 6000))
HUM = sine(110, 0.3, amplitude=0.3)  # 33 whole cycles, so it joins up with itself


def extremes(parameter):
    if isinstance(parameter, Drawbars):
        return "000000000", "888888888"
    if isinstance(parameter, Label | Switch):
        return (False, True) if isinstance(parameter, Switch) else (parameter.default,)
    return parameter.options if isinstance(parameter, Choice) else (parameter.low, parameter.high)


def corners(catalog, name):
    """All of them or, where there are hundreds, a seeded sample."""
    parameters = catalog[name].parameters
    every = list(itertools.product(*map(extremes, parameters)))
    for corner in random.Random(1).sample(every, min(len(every), 128)):
        yield catalog.patch(name, {p.name: value for p, value in zip(parameters, corner, strict=True)})


def jumps(catalog, name):
    for parameter in catalog[name].parameters:
        for value in extremes(parameter):
            yield catalog.patch(name, {parameter.name: value})


def running(patch, rate=RATE):
    return effect_class(patch.type)(rate, patch.values)


@effects
def test_an_effect_does_not_depend_on_block_size(name):
    def sound(block):
        effect = running(EFFECTS.patch(name))
        effect.process(np.zeros((2, 0), np.float32))
        before = in_blocks(effect.process, NOISE[:, :2500], block)
        effect.set(next(corners(EFFECTS, name)).values, 120)
        return np.hstack([before, in_blocks(effect.process, NOISE[:, 2500:], block)])

    for block in (1, 64, 257):
        np.testing.assert_allclose(sound(block), sound(4096), atol=1e-5, rtol=1e-5)


@effects
def test_an_effect_takes_a_block_of_any_length(name):
    long, short = (in_blocks(running(EFFECTS.patch(name)).process, np.tile(NOISE, 20), block) for block in (10**6, 999))
    np.testing.assert_array_equal(long, short)


@effects
@rates
def test_an_effect_is_finite_at_every_corner(name, rate):
    for patch in corners(EFFECTS, name):
        assert np.isfinite(in_blocks(running(patch, rate).process, 4 * NOISE)).all(), patch


@effects
def test_an_effect_falls_silent(name):
    out = in_blocks(running(EFFECTS.patch(name)).process, np.hstack([NOISE, np.zeros((2, 5 * RATE))]))
    assert abs(out[:, :6000]).max() > 0.05 and abs(out[:, -RATE // 2 :]).max() < 3e-5


@effects
def test_an_effect_recovers_from_nan(name):
    spoilt = np.tile(HUM, 12)
    spoilt[[1000, 1001, 1002]] = np.nan, np.inf, -np.inf
    out, clean = (in_blocks(running(EFFECTS.patch(name)).process, x) for x in (spoilt, np.tile(HUM, 12)))
    assert np.isfinite(out).all()
    np.testing.assert_allclose(out[:, -5000:], clean[:, -5000:], atol=1e-3)


def assert_smooth(sound, change, steady_after, what):
    """The change makes no corner much sharper than the sound has anyway, before it or after it."""
    before = sound()
    change()
    across = np.hstack([before[:, -4:], sound(), sound()])
    usual = max(roughness(before), roughness(steady_after))
    assert roughness(across) < 2.5 * usual + 0.008 * max(abs(across).max(), 0.3), what


def as_chain(patches):
    return {Panel(patch.type, 1): patch for patch in patches}


def humming(patches):
    chain = Chain(RATE, as_chain(patches), 120)
    in_blocks(chain.process, np.tile(HUM, 3) * np.linspace(0, 3, 3 * len(HUM)).clip(max=1))
    return chain, lambda: in_blocks(chain.process, HUM)


@effects
def test_an_effect_does_not_click(name):
    default = [EFFECTS.patch(name)]
    for before, after in [([], default), (default, []), *((default, [patch]) for patch in jumps(EFFECTS, name))]:
        chain, sound = humming(before)
        assert_smooth(sound, lambda c=chain, a=after: c.set(as_chain(a), 120), humming(after)[1](), after)


@instruments
def test_an_instrument_does_not_depend_on_block_size(name):
    def sound(block):
        player = Player(name).note(46, 0.06).note(69, 0.03, at=0.013)
        before = player.play(0.04, block)
        player.instrument.set(next(corners(INSTRUMENTS, name)).values, 120)
        return np.hstack([before, player.play(0.08, block)])

    for block in (1, 64, 257):
        np.testing.assert_allclose(sound(block), sound(4096), atol=1e-5)


@instruments
@rates
def test_an_instrument_is_finite_at_every_corner(name, rate):
    for patch in corners(INSTRUMENTS, name):
        out = Player(patch, rate).note(0, 0.04).note(60, 0.04).note(127, 0.04).play(0.05)
        assert abs(out).max() < 16, patch


@instruments
def test_an_instrument_falls_silent_without_a_click(name):
    out = note(name, 45, 0.5, tail=2.5)
    end = np.flatnonzero(out)[-1]
    assert end < 2.5 * RATE and abs(out[end - 20 :]).max() < 1e-3


@instruments
def test_an_instrument_does_not_click(name):
    def holding(patch):
        player = Player(patch).note(45, 5)
        player.play(0.2)
        return player, lambda: player.play(0.1)

    for patch in jumps(INSTRUMENTS, name):
        player, sound = holding(name)
        assert_smooth(sound, lambda p=player, v=patch.values: p.instrument.set(v, 120), holding(patch)[1](), patch)


@instruments
def test_instruments_are_about_equally_loud(name):
    pitches = (36, 38, 45) if name == "drums" else (48, 60, 72)
    assert decibels(rms([Player(name).note(pitch, 0.25).play(0.25) for pitch in pitches])) == pytest.approx(
        -23, abs=3.5
    )
