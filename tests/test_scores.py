import pytest

from tests.measure import RATE, decibels
from tests.sets import open_set
from tuiseq.disk import places
from tuiseq.disk.scores import scores_in
from tuiseq.export.rendering import Extent, Rendering

SCORES = places.bundled("scores")


@pytest.mark.parametrize(
    "path", [SCORES / "demo", SCORES / "acid-rain", *scores_in(SCORES)], ids=lambda path: path.name
)
def test_an_example_renders_without_a_warning_and_hardly_touches_the_limiter(path):
    liveset = open_set(path)
    assert [reading.describe() for reading in liveset.readings if reading.diagnostics] == []
    rendering = Rendering(liveset, RATE, Extent(), raw=False)
    assert -20 < decibels(max(abs(block).max() for block in rendering.blocks())) < 0
    assert rendering.engine.master.limiter.take_reduction() < 0.06  # half a decibel
