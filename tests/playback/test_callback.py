from pathlib import Path

import numpy as np

import tuiseq
from tests.rig import wait_for
from tests.sets import open_set
from tuiseq.dsp.limiting import LOOKAHEAD
from tuiseq.playback.messages import DeviceOptions
from tuiseq.playback.performance import Performance
from tuiseq.playback.process import AudioProcess


def test_what_the_device_callback_played_equals_the_render(write, server):
    write("a.rtttl", "a:d=16,o=5,b=200:c,e,g,8c6")
    write("b.rtttl", "b:d=8,o=3,b=170:c,g,4c")
    effects = ["drive", "delay:time=40", "reverb:size=0"]
    played = []
    performance = Performance(open_set(Path(), fx=effects), AudioProcess(), DeviceOptions(), once=True)
    performance.listeners.append(played.append)
    with performance:
        wait_for(lambda: performance.status.finished or performance.failure)
    assert (performance.failure, performance.output.name) == (None, "default")
    rendered = tuiseq.render(".", fx=effects, rate=performance.output.rate)
    assert np.array_equal(np.hstack(played).T[LOOKAHEAD:][: len(rendered)], rendered)
