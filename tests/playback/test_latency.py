import os
import re
import signal
import time

import pytest

from tests.sets import open_set
from tests.waiting import wait_for
from tuiseq.engine.polyphony import MAX_VOICES
from tuiseq.playback.audio_process.callback import Callback
from tuiseq.playback.audio_process.overload import DropoutWatch
from tuiseq.playback.connection import AudioProcess
from tuiseq.playback.messages import DeviceOptions, Start
from tuiseq.playback.performance import Performance

DRONE = "Instrument: sine\nla400"
RATE, BLOCK = 48000, 256


@pytest.mark.parametrize(
    ("options", "low", "high"),
    [([], 44, 48), (["--input", "default"], 5, 15), (["--midi-in", "keys"], 5, 15), (["--latency", "100"], 95, 105)],
)
def test_the_buffer_is_short_for_one_who_plays_along(write, server, cli, options, low, high):
    """The device rounds it to whole blocks."""
    said = cli("play", write("a.rtttl", "a:b=900:c"), *options).err
    assert low < int(re.search(r"with a buffer of (\d+) ms", said)[1]) < high


@pytest.mark.parametrize("latency", ["1", "501", "nan", "soon"])
def test_a_latency_that_cannot_be(write, cli, latency):
    assert "--latency" in cli("play", write("a.rtttl", "a::c"), "--latency", latency, code=2).err


def stall_twice(performance):
    for _ in range(2):
        time.sleep(0.5)
        before = performance.status.dropouts
        os.kill(performance.supervisor.process.pid, signal.SIGSTOP)
        time.sleep(0.4)
        os.kill(performance.supervisor.process.pid, signal.SIGCONT)
        wait_for(lambda before=before: performance.status.dropouts > before)


@pytest.mark.parametrize("through", ["default", "pacat"])
def test_the_buffer_grows_after_dropouts_and_outlives_the_process(write, server, request, through):
    if through == "pacat":
        request.getfixturevalue("no_portaudio")
    with Performance(open_set(write("a.solfege", DRONE)), AudioProcess(), DeviceOptions()) as performance:
        server.wait_for_pitch(440)
        first, process = performance.output, performance.supervisor.process
        stall_twice(performance)
        wait_for(lambda: any("the output's buffer is now" in notice.text for notice in performance.notices))
        server.wait_for_pitch(440)
        assert first.name == through and performance.supervisor.process is process
        os.kill(process.pid, signal.SIGKILL)
        again = wait_for(lambda: (output := performance.output) is not first and output)
        assert again.latency > 1.5 * first.latency


def test_a_latency_that_was_asked_for_stays(write, server):
    with Performance(open_set(write("a.solfege", DRONE)), AudioProcess(), DeviceOptions(latency=0.04)) as performance:
        server.wait_for_pitch(440)
        stall_twice(performance)
        server.wait_for_pitch(440)
        assert not performance.notices and not performance.supervisor.device.grown_to


@pytest.mark.parametrize(("seconds", "grows"), [([5], False), ([5, 70], False), ([5, 70, 99], True)])
def test_one_dropout_is_an_accident(seconds, grows):
    watch = DropoutWatch(3)
    assert not watch.needs_longer_buffer(3, 4)
    assert any(watch.needs_longer_buffer(4 + n, at) for n, at in enumerate(seconds)) == grows


def test_a_stall_that_several_blocks_report_is_one_dropout(write):
    liveset = open_set(write("a.solfege", DRONE))
    callback = Callback(Start(liveset.mix, liveset.loops), RATE)
    for number in range(100):
        callback(BLOCK, 0.04, number in (0, 10, 11, 14, 90))
    assert callback.dropouts == 2


@pytest.mark.parametrize(
    ("slack", "loads", "sheds"),
    [
        (0.043, [7], False),
        (0.043, [2.5] * 3, False),
        (0.043, [1.6] * 6, False),
        (0.043, ([3, 3] + [0.15] * 10) * 20, False),
        (0.043, [30], False),  # a dropout, but over
        (0.043, [1.6] * 10, True),
        (0.043, [0.95] * 50, True),
        (0, [3, 3], False),
        (0, [0.9] * 3, True),
    ],
)
def test_notes_are_shed_only_when_the_buffer_is_running_out(write, slack, loads, sheds):
    liveset = open_set(write("a.solfege", f"Instrument: sine\n[{'do re mi fa sol la si ' * 10}]400"))
    callback = Callback(Start(liveset.mix, liveset.loops), RATE)
    callback(BLOCK, slack, False)
    polyphony, callback.shedder.slack_seconds = callback.engine.polyphony, slack
    for load in [0.15] * 3 + loads:
        callback.shedder.note_block(load * polyphony.count(BLOCK) / 70 * BLOCK / RATE, BLOCK / RATE, BLOCK)
    assert (polyphony.count(BLOCK) < 70, polyphony.limit < MAX_VOICES) == (sheds, sheds)
    assert polyphony.count(BLOCK) >= 35
