import pytest

from tuiseq.catalog.catalog import EFFECTS, INSTRUMENTS
from tuiseq.wording import HintedError

CUTOFF, TIME = EFFECTS["lowpass"].parameter("cutoff"), EFFECTS["delay"].parameter("time")


@pytest.mark.parametrize(
    ("parameter", "text", "value"), [(CUTOFF, "1.2k", 1200), (CUTOFF, "80 Hz", 80), (TIME, "0.3s", 300)]
)
def test_a_typed_value_may_carry_its_unit(parameter, text, value):
    assert parameter.parse(text) == value


def test_frequencies_step_by_ratio_and_stop_at_the_ends():
    assert [CUTOFF.nudge(hz, 6) for hz in (100, 4000, 15000)] == [200, 8000, 20000]


@pytest.mark.parametrize(
    ("catalog", "spec", "words"),
    [
        (EFFECTS, "revreb", "did you mean 'reverb'"),
        (EFFECTS, "lowpass:cutof=5", "did you mean 'cutoff'"),
        (EFFECTS, "lowpass:cutoff=5", "from 20 to 20000 Hz"),
        (EFFECTS, "lowpass:cutoff=nan", "from 20 to 20000 Hz"),
        (EFFECTS, "lowpass:800", "param=value"),
        (INSTRUMENTS, "organ:drawbars=999", "nine digits"),
    ],
)
def test_a_wrong_spec_says_what_is_allowed(catalog, spec, words):
    with pytest.raises(HintedError, match=words):
        catalog.parse(spec)


def test_a_level_that_rounds_to_nothing_has_no_sign():
    assert EFFECTS["gain"].parameters[0].show(round(-0.001, 2)) == "0 dB"
