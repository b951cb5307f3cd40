import numpy as np
import soundfile

import tuiseq
from tests.measure import RATE, envelope
from tests.sets import open_set
from tests.waiting import wait_for
from tuiseq.playback.connection import AudioProcess
from tuiseq.playback.messages import DeviceOptions
from tuiseq.playback.performance import Performance


def test_nan_infinity_and_runaway_feedback_stay_under_the_ceiling(write):
    soundfile.write("bad.wav", np.tile([np.nan, 1e30, -np.inf, 0.5, -3e38], RATE), RATE, "FLOAT")
    write("a.dj", "merge([1.0e30#partition(instrument(name:saw [a0 g9])) 1.0#wave('bad.wav')])")
    fx = ["gain:db=20", "delay:time=1,feedback=100,wet=100", "lowpass:q=20", "reverb:size=100", "echo:gain=95"] * 4
    out = tuiseq.render("a.dj", "bad.wav", fx=fx, tail=2)
    assert 0.5 < abs(out).max() < 1


def test_overload_sheds_voices_keeps_time_and_takes_them_back(write, jack):
    """At PortAudio's highest rate, 256 of the dearest voices are about three times too much for a core."""
    jack.start(384000)
    score = write("a.solfege", "Speed: 960\nInstrument: risset:release=8000\n" + "do/8 mi/8 sol/8 Do/8 " * 8)
    with Performance(open_set(score), AudioProcess(), DeviceOptions("system", block=8192)) as performance:
        wait_for(lambda: performance.status.shedding)
        before = performance.status
        audio, rate = jack.listen()
        after = wait_for(lambda: performance.status.since_jump > before.since_jump + 4 and performance.status)
        assert after.shedding and envelope(audio, 0.1, rate).min() > 0.01
        assert after.since_jump - before.since_jump > 0.75 * (after.made_at - before.made_at)
        write(score, "Instrument: sine\nla400")
        wait_for(lambda: not performance.status.shedding)
