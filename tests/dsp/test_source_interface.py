"""A channel makes the same calls on every instrument, and only those with a use for one act on it."""

import numpy as np
import pytest

from tests.sets import SOUNDING, Player
from tuiseq.dsp.samples import Role

SAMPLE = np.full((1, 44100), 0.5, np.float32)


@pytest.mark.parametrize("name", [name for name in SOUNDING if name not in ("gm", "sampler")])
def test_the_calls_meant_for_others_leave_a_synthesizer_as_it_was(name):
    player, sent = Player(name).note(49, 0.1), []
    instrument = player.instrument
    instrument.connect(lambda *message: sent.append(message), 0)
    instrument.send_values(0, again=True)
    instrument.pass_on(0, b"\xe0\x00\x70")
    instrument.stop_samples(0, spare_tails=False)
    assert instrument.play(SAMPLE, Role(), 0, 100, 0, 60, 1, 100, 0) is None
    assert not instrument.take_pan(50)
    assert instrument.take_peak() == 0
    assert not sent
    assert np.array_equal(player.play(0.1), Player(name).note(49, 0.1).play(0.1))


def test_a_sampler_plays_a_sample_until_it_is_stopped():
    player = Player("sampler")
    player.instrument.play(SAMPLE, Role(plays_out=True), 0, 100, 0, 60, 1, 100, 0)
    assert player.play(0.1)[:, -1].all()
    player.instrument.stop_samples(player.now, spare_tails=False)
    assert not player.play(0.1)[:, 1000:].any()


def test_a_soundfont_asks_for_a_glide_only_when_its_pan_changes():
    gm = Player("gm").instrument
    assert [gm.take_pan(pan) for pan in (0, 40, 40, 0)] == [False, True, False, True]
