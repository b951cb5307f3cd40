import time
from pathlib import Path

import numpy as np
import soundfile

import tuiseq
from tests.measure import RATE, rms
from tests.sets import open_set
from tuiseq.playback.callback import Callback
from tuiseq.playback.messages import Start


def test_nan_infinity_and_runaway_feedback_stay_under_the_ceiling(write):
    soundfile.write("bad.wav", np.tile([np.nan, 1e30, -np.inf, 0.5, -3e38], RATE), RATE, "FLOAT")
    write("a.dj", "merge([1.0e30#partition(instrument(name:saw [a0 g9])) 1.0#wave('bad.wav')])")
    fx = ["gain:db=20", "delay:time=1,feedback=100,wet=100", "lowpass:q=20", "reverb:size=100", "echo:gain=95"] * 4
    out = tuiseq.render("a.dj", "bad.wav", fx=fx, tail=2)
    assert 0.5 < abs(out).max() < 1


def test_overload_sheds_voices_and_takes_them_back(write, monkeypatch):
    write("a.solfege", f"Speed: 480\nInstrument: violin\n[{'do re mi fa sol la si Do ' * 25}]4")
    liveset = open_set(Path())
    callback, real_clock = Callback(Start(liveset.mix, liveset.loops), RATE), time.thread_time

    def play(blocks):
        audio = np.hstack([callback(256, 0, False).copy() for _ in range(blocks)])
        return (
            callback.engine.polyphony.count(callback.engine.now),
            callback.statuses[-1].shedding,
            rms(audio[:, -2000:]),
        )

    monkeypatch.setattr("tuiseq.playback.callback.work_clock", lambda: real_clock() * 50)  # a far slower machine
    voices, shedding, level = play(120)
    assert shedding and 8 <= voices < 150 and level > 0.01
    monkeypatch.setattr("tuiseq.playback.callback.work_clock", lambda: real_clock() / 50)
    voices, shedding, _ = play(1500)
    assert not shedding and voices > 150
