import numpy as np
import pytest

from tests.measure import RATE
from tests.sets import open_set
from tuiseq.export.rendering import Rendering, RenderLength


@pytest.fixture
def heard(write):
    def heard(text, seconds=1.5, name="a.solfege"):
        liveset = open_set(write(name, text))
        liveset.require_no_errors()
        return np.hstack([one.copy() for one in Rendering(liveset, RATE, RenderLength(1, seconds, 0), False).blocks()])

    return heard
