"""What the first release's instruments must keep: their raw samples, and their level."""

import pytest

import tuiseq
from tests.measure import loudness

# Measured on that release: the loudness, and the raw right side at these frames.
FRAMES = [300, 23000, 45000, 67000, 155000]
RELEASED = {
    "organ": (-22.4, [0.4558, -0.1394, 0.00383, -0.66228, 3.06956]),
    "piano": (-24.1, [-0.37115, -0.10238, -0.00685, 0.9059, 1.31313]),
    "violin": (-20.7, [0.29731, 0.0792, 0.08809, -0.93424, 0.09582]),
    "cello": (-20.8, [0.18828, 0.11877, 0.07487, -0.40741, 0.0522]),
    "flute": (-22.0, [0.16364, -0.06608, -0.01697, -0.12847, 0.52097]),
    "bass": (-22.5, [0.43837, -0.01889, 0.17594, -0.58711, 0.4017]),
    "pad": (-21.4, [0.19218, -0.08547, 0.1538, 0.24528, 0.30647]),
    "pluck": (-24.2, [0.35426, -0.01217, 0.17505, -0.52453, 0.42501]),
    "saw": (-23.7, [0.44238, -0.00737, 0.20867, -0.62539, 0.42398]),
    "drums": (-33.0, [1.09264, -0.07225, -0.08902, -0.06346, -0.00334]),
}


@pytest.mark.parametrize("name", RELEASED)
def test_an_instrument_keeps_its_raw_samples_and_its_level(write, name):
    score = write("a.solfege", f'Instrument: {name}\n"c2 f#2 [d2 c#3] <g4 d#3>"2 "c6?0"\nvelocity: "100 60 120"')
    level, samples = RELEASED[name]
    assert tuiseq.render(score, raw=True)[FRAMES, 1] == pytest.approx(samples, abs=2e-5)
    assert loudness(tuiseq.render(score, seconds=6, tail=1)) == pytest.approx(level, abs=1.5)
