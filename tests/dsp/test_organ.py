import numpy as np
import pytest

from tests.measure import hz_of, sine
from tests.sets import note

RATIOS = (1 / 2, 3 / 2, 1, 2, 3, 4, 5, 6, 8)


@pytest.mark.parametrize("pitch", [36, 69, 108])
def test_the_raw_organ_is_the_sum_of_its_drawbars_below_nyquist(pitch):
    partials = [(ratio * hz_of(pitch), int(digit) / 8) for ratio, digit in zip(RATIOS, "812345678", strict=True)]
    wanted = sum(sine(hz, amplitude=level) for hz, level in partials if hz < 22050)
    assert np.allclose(note("organ:drawbars=812345678", pitch, raw=True), wanted, atol=1e-4)
