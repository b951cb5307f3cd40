"""An acoustic kit, and the hand percussion of General MIDI."""

from tuiseq.dsp.kits.drum import Drum, plate
from tuiseq.dsp.struck import Burst

_SKIN = (1, 1.59, 2.14, 2.3, 2.65, 2.92, 3.5)  # the modes of a round membrane


def cymbal(lowest: float, hz: float, seconds: float, modes: float, wash: float, pan: float) -> Drum:
    """Model a cymbal as many modes, with a wash of noise for those between. It swells, and darkens as it dies."""
    middle = Burst(wash, 0.9 * seconds, hz, 0.7, 0.1, rise=0.012, top=17000, darkening=7 / seconds)
    splash = Burst(2 * wash, 0.16 * seconds, 1.4 * hz, 0.6, 0.3)
    sides = middle._replace(level=0.55 * wash, wide=True)
    body = plate(lowest, 0.5 * hz, 24, 0.4 * modes, seconds, 0.2)
    shimmer = plate(0.5 * hz, 12000, 80, modes, seconds, 0.7)
    return Drum((*body, *shimmer), (middle, splash, sides), pan=pan, metal=0.6)


def ride(lowest: float, seconds: float, pan: float) -> Drum:
    ping = plate(2.5 * lowest + 1800, 9500, 24, 0.15, 0.45 * seconds)
    wash = Burst(0.07, 0.8 * seconds, 6500, 0.8, 0.2, top=16000, darkening=0.8)
    bursts = Burst(0.4, 0.035, 8000, 0.8, 0.5), wash, wash._replace(level=0.04, wide=True)
    return Drum((*ping, *plate(lowest, 8000, 40, 0.05, seconds)), bursts, pan=pan, metal=0.6)


def hat(seconds: float, hz: float, level: float, lowest: float = 3000) -> Drum:
    sizzle = Burst(level, seconds, hz, 1.0, 0.55, top=19000, darkening=0.25 / seconds)
    stick = Burst(0.3, 0.02, 3500, 0.8)
    return Drum(plate(lowest, 15000, 64, 0.4 * level, 1.15 * seconds, 0.3), (sizzle, stick), pan=-0.25, metal=0.5)


def _skin(hz: float, level: float, seconds: float, slap: float, pan: float, overtones: float = 0.3) -> Drum:
    modes = tuple((hz * r, level * (overtones / r if n else 1), seconds / r) for n, r in enumerate(_SKIN))
    return Drum(modes, (Burst(slap, 0.035, 6 * hz + 600, 0.7, top=9000),), 0.12, 0.015, pan)


def _tom(hz: float, pan: float) -> Drum:
    seconds = 0.75 * (100 / hz) ** 0.5
    lowest = (hz, 0.85, seconds), (1.59 * hz, 0.25, seconds / 2), (2.14 * hz, 0.14, seconds / 3)
    higher = ((hz * r, 0.3 * 0.85 / r, seconds / r**1.5) for r in _SKIN[3:])
    return Drum((*lowest, *higher), (Burst(0.6, 0.06, 12 * hz, 0.7),), 0.45, 0.03, pan)


def _wood(hz: float, level: float, seconds: float, pan: float) -> Drum:
    modes = (hz, level, seconds), (1.52 * hz, 0.25 * level, seconds / 2), (2.71 * hz, 0.2 * level, seconds / 3)
    return Drum(modes, (Burst(0.5, 0.012, 2 * hz, 1),), pan=pan)


def _bell(hz: float, seconds: float, pan: float) -> Drum:
    modes = ((1, 0.3), (2.31, 0.2), (3.08, 0.12), (4.27, 0.08), (5.9, 0.05))
    return Drum(tuple((hz * r, size, seconds / r**0.6) for r, size in modes), (Burst(0.3, 0.012, 4000, 1),), pan=pan)


def _whistle(hz: float, seconds: float) -> Drum:
    """Model a whistle, whose pea gives side bands. Subtracting a partial that dies sooner makes the tone swell."""
    tones = ((hz, 0.33), (hz + 34, 0.13), (hz - 34, 0.13), (2 * hz, 0.02))
    partials = tuple(one for f, size in tones for one in ((f, size, seconds), (f, -size, 0.3 * seconds)))
    return Drum(partials, (Burst(0.5, 0.8 * seconds, hz, 6, rise=0.02),), pan=-0.2)


def _scrape(flam: float, flams: int) -> Drum:
    ridges = Burst(1.5, 0.04, 2600, 4, 0.03, flam, flams, 0.4 * flam * flams)
    return Drum((), (ridges, ridges._replace(level=0.6, hz=4700, q=3)), pan=0.3)


def _cuica(hz: float, bend: float, seconds: float) -> Drum:
    swell = (1, 1), (-1, 0.3)
    tones = tuple((n * hz, sign * 0.7 / n**1.5, share * seconds) for n in (1, 2, 3) for sign, share in swell)
    return Drum(tones, (Burst(0.25, seconds / 2, 2 * hz, 2),), bend, 0.07, -0.3)


def _triangle(seconds: float) -> Drum:
    modes = (1420, 3960, 4810, 6230, 7750, 8610, 10440, 12270, 14100)
    partials = tuple((hz, 0.055, seconds * (4000 / hz) ** 0.3) for hz in modes)
    return Drum(partials, (Burst(0.2, 0.01, 9000, 1),), pan=-0.35)


_WIRES = Burst(0.33, 0.36, 4200, 0.6, 0.1, rise=0.004, top=13000, darkening=4, wide=True)
_RATTLE = tuple(Burst(3.5 / flams**0.7, 0.1, 2500, 4, 0.05, 0.028, flams) for flams in (4, 9, 16, 26))

KIT = {
    35: Drum(((47, 1.25, 0.62), (94, 0.12, 0.12)), (Burst(0.35, 0.018, 1500, 0.7),), 2.2, 0.016),
    36: Drum(((56, 1.25, 0.36), (131, 0.2, 0.07)), (Burst(0.6, 0.02, 3200, 0.7),), 3.2, 0.01),
    37: Drum(((470, 0.45, 0.07), (1180, 0.25, 0.04), (1720, 0.35, 0.05)), (Burst(0.5, 0.025, 3000, 1),), pan=-0.1),
    38: Drum(
        ((186, 0.55, 0.2), (327, 0.3, 0.13), (286, 0.16, 0.3), (432, 0.12, 0.16), (545, 0.09, 0.2), (688, 0.06, 0.12)),
        (Burst(1.15, 0.29, 3300, 0.55, 0.25, top=16000, darkening=6), _WIRES),
        0.4,
    ),
    39: Drum((), (Burst(3.0, 0.26, 1350, 1.3, 0.08, 0.01),), pan=0.1),
    40: Drum(((228, 0.5, 0.14), (452, 0.25, 0.09)), (Burst(0.85, 0.2, 5200, 0.6, 0.6),), 0.9),
    41: _tom(76, 0.35),
    42: hat(0.1, 9000, 0.5),
    43: _tom(92, 0.25),
    44: hat(0.11, 6200, 0.36, 2200),
    45: _tom(110, 0.12),
    46: hat(0.85, 8400, 0.32),
    47: _tom(131, 0),
    48: _tom(156, -0.12),
    49: cymbal(420, 5200, 7.2, 0.11, 0.13, -0.3),
    50: _tom(186, -0.25),
    51: ride(380, 4.2, 0.3),
    52: cymbal(330, 3100, 2.8, 0.15, 0.19, 0.35),
    53: Drum(plate(1150, 6200, 8, 0.22, 1.7), (Burst(0.15, 0.1, 7000, 1),), pan=0.3),
    54: Drum(plate(5000, 10000, 10, 0.14, 0.3), (Burst(0.35, 0.2, 7600, 2, 0, 0.006),), pan=0.2),
    55: cymbal(1100, 7000, 1.7, 0.125, 0.17, -0.15),
    56: Drum(((562, 0.35, 0.3), (845, 0.3, 0.24), (1690, 0.1, 0.1), (2530, 0.08, 0.07)), (Burst(0.3, 0.015, 2500, 1),)),
    57: cymbal(350, 4400, 7.6, 0.11, 0.135, 0.3),
    58: Drum((), _RATTLE, pan=-0.3),
    59: ride(460, 3.6, -0.3),
    60: _skin(410, 0.7, 0.16, 0.9, 0.3),
    61: _skin(300, 0.7, 0.22, 0.8, 0.35),
    62: _skin(345, 0.6, 0.08, 1.5, -0.2, 0.6),
    63: _skin(325, 0.65, 0.4, 0.6, -0.2, 0.2),
    64: _skin(215, 0.7, 0.5, 0.6, -0.3, 0.2),
    65: _skin(370, 0.4, 0.55, 1.0, 0.2, 1.3),
    66: _skin(255, 0.4, 0.65, 1.0, 0.3, 1.3),
    67: _bell(930, 0.5, -0.3),
    68: _bell(690, 0.55, -0.3),
    69: Drum((), (Burst(0.9, 0.16, 8500, 1.4, 0.4, rise=0.025),), pan=-0.3),
    70: Drum((), (Burst(0.75, 0.11, 6400, 1.6, 0.3, 0.003),), pan=0.25),
    71: _whistle(2650, 0.3),
    72: _whistle(2250, 1.1),
    73: _scrape(0.009, 8),
    74: _scrape(0.019, 20),
    75: Drum(((2480, 0.55, 0.13), (6650, 0.08, 0.03)), (Burst(0.3, 0.008, 3000, 1),), pan=0.2),
    76: _wood(1020, 0.6, 0.1, 0.3),
    77: _wood(740, 0.65, 0.12, 0.35),
    78: _cuica(720, -0.3, 0.25),
    79: _cuica(270, 0.6, 0.45),
    80: _triangle(0.2),
    81: _triangle(2.6),
}
