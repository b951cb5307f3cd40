from pathlib import Path

import numpy as np
import pytest

import tuiseq
from tests.measure import RATE
from tests.sets import open_set
from tests.waiting import wait_for
from tuiseq.dsp.blocks.limiting import LOOKAHEAD
from tuiseq.playback.audio_process.callback import Callback
from tuiseq.playback.connection import AudioProcess
from tuiseq.playback.messages import DeviceOptions, Start, Transport
from tuiseq.playback.performance import Performance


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


def statuses(callback, blocks):
    for _ in range(blocks):
        callback(256, 0.05, False)
    return list(callback.statuses)


def test_the_end_of_the_loop_is_not_shown_while_its_start_is_on_its_way_to_the_ear(write, monkeypatch):
    liveset = open_set(write("a.solfege", "Speed: 60\nla400"))
    callback = Callback(Start(liveset.mix, liveset.loops), RATE)
    monkeypatch.setattr("time.monotonic", lambda: 1000)
    for command, beat in ((None, 0), (Transport("next bar"), 4), (Transport("rewind"), 0)):
        callback.commands.extend([command] if command else [])
        first = statuses(callback, 6)[0]
        callback.statuses.clear()
        assert first.beat_heard(first.lead) == pytest.approx(beat, abs=1e-4)


@pytest.mark.parametrize(("action", "is_heard"), [("pause", True), ("panic", False)])
def test_an_input_that_a_panic_has_shut_stays_shut_after_a_restart(write, action, is_heard):
    liveset = open_set(write("a.solfege", "rest4 do/99"))

    def started(**after):
        return Callback(Start(liveset.mix, liveset.loops, **after), RATE, lambda n: np.full(n, 0.1, np.float32))

    (old := started()).commands.append(Transport(action))
    new = started(after=statuses(old, 20)[-1])
    assert any(new(256, 0.05, False).any() for _ in range(20)) == is_heard
    new.commands.append(Transport("play"))
    assert any(new(256, 0.05, False).any() for _ in range(20))


def test_after_a_restart_a_loop_of_three_bars_keeps_its_place_against_one_of_four(write, monkeypatch):
    write("three.solfege", "Speed: 600\nla12")
    write("four.solfege", "Speed: 600\nla16")
    liveset = open_set(Path())
    last = statuses(Callback(Start(liveset.mix, liveset.loops), RATE), 400)[-1]
    monkeypatch.setattr("time.monotonic", lambda: last.heard_at + 0.5)
    first = statuses(Callback(Start(liveset.mix, liveset.loops, after=last), RATE), 6)[0]
    beats = 16 + last.lead.beat + 10 * (first.heard_at - last.heard_at + 5 * 256 / RATE)
    places = {position.beats: position.beat for position in first.positions.values()}
    assert places == pytest.approx({12: beats % 12, 16: beats % 16}, abs=0.01)
