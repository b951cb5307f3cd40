"""The first release's instruments must keep their level, since users have balanced their sets around it."""

import pytest

import tuiseq
from tests.measure import loudness

# The loudness, as measured on that release.
RELEASED = {"organ": -22.4, "piano": -24.1, "violin": -20.7, "cello": -20.8, "flute": -22.0, "bass": -22.5}
RELEASED |= {"pad": -21.4, "pluck": -24.2, "saw": -23.7, "drums": -33.0}


@pytest.mark.parametrize("name", RELEASED)
def test_an_instrument_keeps_its_level(write, name):
    score = write("a.solfege", f'Instrument: {name}\n"c2 f#2 [d2 c#3] <g4 d#3>"2 "c6?0"\nvelocity: "100 60 120"')
    assert loudness(tuiseq.render(score, seconds=6, tail=1)) == pytest.approx(RELEASED[name], abs=1.5)
