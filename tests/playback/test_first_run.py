"""The audio process while it has not got every kernel."""

import time

import pytest

from tests.liveset.heard import (
    turn,
    turn_set,
)
from tests.measure import RATE, amplitude_at, rms
from tests.sets import chain, engine_for, open_set, play
from tests.waiting import wait_for
from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.playback.audio_process.compiling import Kernels
from tuiseq.settings.addresses import MASTER


def test_a_track_keeps_its_last_sound_until_all_of_the_new_one_is_loaded_and_nothing_else_waits(write):
    liveset = open_set(write("a.solfege", "Instrument: sine\nla"), write("b.solfege", "Instrument: saw\ndo"))
    unloaded = {"saw", "square", "lowpass"}
    engine = engine_for(liveset, unloaded=unloaded)
    turn(liveset, "a.solfege", instrument=INSTRUMENTS.patch("square"), gain=-6, effects=chain("gain:db=-20"))
    turn(liveset, MASTER, effects=chain("lowpass"))
    engine.set_mix(turn_set(liveset, tempo=60))
    assert set(engine.awaited) == unloaded
    left = play(engine, 4)[0, 4410:RATE]
    assert amplitude_at(left, 440) == pytest.approx(0.0626, rel=0.02) and rms(left) == pytest.approx(0.0443, rel=0.02)
    unloaded.clear()
    engine.set_up_again()
    left = play(engine, 1)[0, 4410:]
    assert not engine.awaited and amplitude_at(left, 1320) > 3e-4 and amplitude_at(left, 261.6) > 0.05


def test_the_rest_is_loaded_only_while_the_callback_is_idle(monkeypatch):
    monkeypatch.setattr("tuiseq.playback.audio_process.compiling.STARTUP_SECONDS", 1)
    kernels, busy, shown = Kernels(48000), [True], []
    kernels.load_now(["reverb"], shown.append)
    assert "reverb" not in kernels.missing and "tape" in kernels.missing
    kernels.missing = dict.fromkeys(("gain", "tape"))
    kernels.load_the_rest(lambda: busy[0])
    assert not any(kernels.request(["tape", "tape"], shown.append) or time.sleep(0.02) for _ in range(10))
    busy[0] = False
    wait_for(lambda: kernels.request(["tape"], shown.append))
    wait_for(lambda: not kernels.missing)
