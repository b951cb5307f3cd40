"""The callback with other gear, on a clock that the test moves: minutes of drift take a moment."""

from collections import deque

import numpy as np

from tests.measure import RATE
from tuiseq.playback.audio_process.callback import Callback
from tuiseq.playback.gear.sync.bridge import joined
from tuiseq.playback.gear_messages import GearOptions, TimedMidi
from tuiseq.playback.messages import Start
from tuiseq.settings.channels import Mix, MixChange

LATENCY = 0.04


class Bench:
    is_open = True

    def __init__(self, liveset, monkeypatch, block=256, drift=0.0, jitter=0.0, once=False, live_input=None, **options):
        """It stands in for the `GearClient`. The device's clock is slow by the share `drift`."""
        self.options, self.incoming, self.sent = GearOptions(**options), deque(), []
        self._block, self._drift, self._jitter, self._generator = block, drift, jitter, np.random.default_rng(1)
        self.callback = Callback(Start(liveset.mix, liveset.loops, once), RATE, live_input)
        self.callback._join = lambda engine, bridge: joined(self, engine, bridge)
        self.engine, self._blocks, self._late = self.callback.engine, [], 0.0
        monkeypatch.setattr("time.perf_counter", lambda: self.now + self._late)
        monkeypatch.setattr("tuiseq.playback.audio_process.callback.work_clock", lambda: 0)

    @property
    def now(self):
        return self.engine.now / RATE * (1 + self._drift)

    @property
    def audio(self):
        return np.hstack(self._blocks)

    @property
    def midi(self):
        """With their times, and in the order in which they leave."""
        found = [(one.at, one.message.hex(" ")) for one in self.sent if isinstance(one, TimedMidi)]
        return sorted(found, key=lambda pair: (round(pair[0], 7), pair[1][0] != "8"))

    def heard_at(self, frame):
        """Of one in `audio`."""
        return frame / RATE * (1 + self._drift) + LATENCY

    def send(self, messages):
        self.sent += messages

    def play(self, seconds, *commands):
        self.callback.commands += (MixChange(one) if isinstance(one, Mix) else one for one in commands)
        for _ in range(max(round(seconds * RATE / self._block), 1)):
            self._late = self._generator.uniform(-self._jitter, self._jitter)
            self._blocks.append(self.callback(self._block, LATENCY, False).copy())
        return self


def onsets(audio, level=1e-3, gap=0.02):
    loud = np.flatnonzero(np.abs(audio).max(axis=0) > level)
    return loud[np.diff(loud, prepend=-RATE) > gap * RATE]
