"""Other gear follows a score's pickup, and its changes of tempo and metre."""

import numpy as np
import pytest

from tests.gear.bench import LATENCY, Bench, onsets
from tests.measure import RATE
from tests.sets import open_set
from tuiseq.playback.gear_messages import OscBeat, SyncBeat, SyncStart

TUNE = "Meter: 3/4\nInstrument: square\nlength: 5\nsol | do3 | [Meter: 2/4] re2 | [Speed: 60] mi2 | fa |]"


def test_the_clock_and_the_beats_follow(write, monkeypatch):
    bench = Bench(open_set(write("a.solfege", TUNE)), monkeypatch, send_clock=("out",), osc_out=("127.0.0.1", 9)).play(
        6
    )
    beats = [one for one in bench.sent if isinstance(one, OscBeat)][:9]
    assert [one[1:] for one in beats] == [(0, 3), (1, 1), (1, 2), (1, 3), (2, 1), (2, 2), (3, 1), (3, 2), (4, 1)]
    times = np.array([one.at for one in beats])
    assert times - times[0] == pytest.approx([0, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5], abs=1e-3)
    assert next(at for at, message in bench.midi if message == "fa") == pytest.approx(times[1], abs=0.003)
    pulses = np.array([at for at, message in bench.midi if message == "f8"])
    assert pulses[::24][:8] == pytest.approx(times[1:], abs=1e-3)
    assert "fc" not in [message for _, message in bench.midi]


def test_uneven_bars_stay_on_an_outside_beat(write, monkeypatch):
    bench = Bench(open_set(write("a.solfege", TUNE)), monkeypatch, sync="midi")
    bench.incoming += SyncBeat(120, 0, LATENCY + 0.5), SyncStart(0)
    heard = onsets(bench.play(10).audio) / RATE
    assert heard[:8] - 0.5 == pytest.approx([1, 1.5, 3, 4, 5, 5.5, 6, 7.5], abs=0.005)


def test_the_beats_have_the_printed_bars_each_time_round_under_a_pattern(write, monkeypatch):
    text = 'Meter: 2/4\nInstrument: sine\nsol | do2 | re |]\nInstrument: saw\n"c"'
    bench = Bench(open_set(write("a.solfege", text)), monkeypatch, osc_out=("127.0.0.1", 9)).play(5)
    assert [one[1] for one in bench.sent if isinstance(one, OscBeat)][:8] == [0, 1, 1, 2, 2, 1, 1, 2]
