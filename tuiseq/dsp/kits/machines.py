"""The 808 and 909 kits. A drum that a machine never had comes from the standard kit."""

from dataclasses import replace

from tuiseq.dsp.kits import standard
from tuiseq.dsp.kits.drum import Drum, plate, squares
from tuiseq.dsp.struck import Burst

_TOMS = {41: 0.35, 43: 0.25, 45: 0.12, 47: 0, 48: -0.12, 50: -0.25}  # each tom's MIDI note and pan
_SIX_SQUARES = (205.3, 304.4, 369.6, 522.7, 540, 800)


def _ringing(hz: float, level: float, seconds: float, pan: float, hiss: float = 0) -> Drum:
    """Model a struck resonant filter, whose pitch sags a little as it rings."""
    bursts = (Burst(0.25, 0.008, 8 * hz, 0.7, top=5000), *[Burst(hiss, seconds, 2 * hz, 0.7, top=1200)] * bool(hiss))
    return Drum(((hz, level, seconds), (2 * hz, 0.04 * level, seconds / 3)), bursts, 0.14, 0.035, pan)


def _boom(hz: float, seconds: float) -> Drum:
    partials = (hz, 1.0, seconds), (2 * hz, 0.05, seconds / 2), (3 * hz, 0.025, seconds / 3)
    return Drum(partials, (Burst(0.7, 0.007, 1100, 0.7, top=3500),), 1.7, 0.0055)


def _squares(hz: float, level: float, seconds: float) -> Drum:
    return Drum(squares(_SIX_SQUARES, hz, 1.6, level, seconds), pan=-0.15, metal=0.1)


def _cymbal(level: float, seconds: float, pan: float) -> Drum:
    """Model a cymbal as a low band that rings on, under a high one that is soon over."""
    low = squares(_SIX_SQUARES, 3440, 2.5, 0.6 * level, seconds)[:48]
    return Drum((*low, *squares(_SIX_SQUARES, 7600, 1.8, level, 0.45 * seconds)[:80]), pan=pan, metal=0.3)


def _clap(hz: float, flam: float, room: float) -> Drum:
    hands, tail = Burst(4.4, 0.1, hz, 1.7, 0.05, flam, top=11000), Burst(1.5, room, hz, 1.4, rise=3 * flam, top=7000)
    return Drum((), (hands, tail, tail._replace(level=0.7, wide=True)))


KIT_808 = {
    **standard.KIT,
    **{
        note: _ringing(hz, 0.8, 0.62 * (100 / hz) ** 0.7, pan, 0.25)
        for (note, pan), hz in zip(_TOMS.items(), (80, 92, 118, 138, 165, 192), strict=True)
    },
    35: _boom(46, 2.0),
    36: _boom(51, 1.1),
    37: Drum(((455, 0.5, 0.04), (1667, 0.6, 0.035), (3790, 0.15, 0.02), (5000, 0.12, 0.015)), pan=-0.1),
    38: Drum(((180, 0.75, 0.2), (338, 0.32, 0.1)), (Burst(0.8, 0.19, 4200, 0.8, 0.4, top=13000),), 0.08),
    39: _clap(1050, 0.011, 0.55),
    40: Drum(((238, 0.65, 0.14), (476, 0.3, 0.08)), (Burst(0.9, 0.22, 5000, 0.8, 0.5, top=14000),), 0.08),
    42: _squares(9000, 0.42, 0.085),
    44: _squares(7400, 0.32, 0.13),
    46: _squares(8200, 0.24, 0.85),
    49: _cymbal(0.2, 4.0, -0.25),
    51: _cymbal(0.14, 2.2, 0.25),
    56: Drum(
        (*squares((540, 800), 900, 1.2, 0.42, 0.07, 0)[:16], *squares((540, 800), 850, 2.5, 0.24, 0.6, 0)[:12]), pan=0.1
    ),
    57: _cymbal(0.2, 5.5, 0.25),
    62: _ringing(445, 0.7, 0.17, -0.2),
    63: _ringing(295, 0.7, 0.22, 0),
    64: _ringing(218, 0.75, 0.38, 0.2),
    70: Drum((), (Burst(1.1, 0.075, 9500, 1, 0.7, rise=0.012),), pan=0.2),
    75: Drum(((2500, 0.6, 0.07),), pan=0.15),
}


def _punch(hz: float, seconds: float) -> Drum:
    """Model a kick. Subtracting a partial that dies sooner holds the level up for a moment, as clipping would."""
    body = (hz, 1.9, seconds), (hz, -0.8, 0.3 * seconds), (2 * hz, 0.12, 0.4 * seconds), (3 * hz, 0.14, 0.3 * seconds)
    return Drum(body, (Burst(1.3, 0.012, 2800, 0.6, top=8000),), 3.9, 0.017)


def _snap(hz: float, seconds: float) -> Drum:
    partials = (hz, 0.75, 0.17), (1.83 * hz, 0.35, 0.1), (3 * hz, 0.08, 0.09)
    body, snap = Burst(1.0, seconds, 3000, 0.45, top=9000), Burst(1.0, 0.09, 6500, 0.7, 0.6)
    return Drum(partials, (body, snap), 0.75, 0.011)


def _swept_tom(hz: float, pan: float) -> Drum:
    seconds = 0.65 * (100 / hz) ** 0.5
    partials = (hz, 0.85, seconds), (1.5 * hz, 0.3, seconds / 2), (2.76 * hz, 0.16, seconds / 4)
    return Drum(partials, (Burst(0.7, 0.05, 3000, 0.6, top=8000),), 0.7, 0.055, pan)


def _thick_hat(seconds: float, level: float) -> Drum:
    hat = standard.hat(seconds, 10000, level)
    return replace(hat, partials=plate(4300, 14500, 80, 0.55 * level, 1.1 * seconds, 0.2), pan=-0.12)


KIT_909 = {
    **standard.KIT,
    **{note: _swept_tom(hz, pan) for (note, pan), hz in zip(_TOMS.items(), (68, 82, 98, 116, 138, 164), strict=True)},
    35: _punch(46, 0.55),
    36: _punch(52, 0.36),
    37: Drum(
        ((220, 0.45, 0.06), (500, 0.5, 0.05), (1010, 0.45, 0.035), (3020, 0.15, 0.02)), (Burst(0.7, 0.01, 4500, 1),)
    ),
    38: _snap(182, 0.3),
    39: _clap(1250, 0.009, 0.42),
    40: _snap(222, 0.22),
    42: _thick_hat(0.12, 0.48),
    44: _thick_hat(0.2, 0.32),
    46: _thick_hat(0.8, 0.33),
    49: standard.cymbal(700, 6200, 6.6, 0.11, 0.15, -0.2),
    51: standard.ride(620, 3.2, 0.2),
}
