import shutil
import signal
import time

import pytest

from tests.requirements import require
from tests.sets import open_set
from tests.waiting import wait_for
from tuiseq.playback.connection import AudioProcess
from tuiseq.playback.messages import DeviceOptions
from tuiseq.playback.performance import Performance

DRONE = "Instrument: sine\nSpeed: 240\nla4000"  # a bar lasts a second


@pytest.fixture
def only(private_home):
    """A prefix for a command that is to find no program but this one."""

    def only(program):
        require(program)
        (private_home / program).symlink_to(shutil.which(program))
        return "env", f"PATH={private_home}"

    return only


@pytest.mark.parametrize("through", ["portaudio", "pacat", "aplay"])
def test_the_sound_server_dies_and_comes_back(write, server, terminal, request, only, through):
    if through != "portaudio":
        request.getfixturevalue("no_portaudio")
    terminal.run(str(write("a.solfege", DRONE)), prefix=only(through) if through != "portaudio" else ())
    server.wait_for_pitch(440)
    terminal.wait_for_text("▶")
    first, began = terminal.skip_bars(30), time.monotonic()
    server.stop()
    terminal.wait_for_text("No sound" if through == "portaudio" else f"No sound: {through} found no sound server")
    silent = terminal.bar()
    wait_for(lambda: terminal.bar() > silent + 1)
    server.start()
    server.wait_for_pitch(440)
    terminal.wait_for_text("No sound", present=False)
    assert terminal.next_bar() - first == pytest.approx(time.monotonic() - began, abs=1)


def test_the_sound_server_freezes_and_thaws(write, server, terminal):
    terminal.run(str(write("a.solfege", DRONE)))
    server.wait_for_pitch(440)
    first, began = terminal.skip_bars(30), time.monotonic()
    server.send_signal(signal.SIGSTOP)
    terminal.wait_for_text("The sound stalled")
    time.sleep(2)
    server.send_signal(signal.SIGCONT)
    wait_for(lambda: terminal.bar() > first + 4)
    server.wait_for_pitch(440)
    assert terminal.next_bar() - first == pytest.approx(time.monotonic() - began, abs=1)


def test_the_sound_server_dies_between_the_opening_of_the_device_and_its_start(write, server):
    liveset = open_set(write("a.solfege", DRONE))
    with Performance(liveset, AudioProcess(), DeviceOptions()) as performance:
        wait_for(lambda: performance.output)
        server.stop()
        wait_for(lambda: performance.status.playing and performance.output and performance.output.missing, seconds=30)
        server.start()
        server.wait_for_pitch(440)


def test_a_mono_device_that_refuses_every_usual_rate_goes_and_comes_back_at_another(write, jack, terminal):
    jack.start(192000)
    terminal.run(str(write("a.solfege", DRONE)), "--no-ui", "--device", "system")
    terminal.wait_for_text("Playing on system at 192000 Hz")
    jack.wait_for_pitch(440)
    jack.stop()
    terminal.wait_for_text("No sound")
    jack.start(32000)
    terminal.wait_for_text("Playing on system at 32000 Hz")
    jack.wait_for_pitch(440)


def test_an_input_that_refuses_the_outputs_rate_is_resampled(write, server, jack, terminal):
    jack.start(32000)
    server.run("jack_simple_client")  # two sines, the first of 200 samples
    wait_for(lambda: "simple" in jack.ports())
    terminal.run(str(write("a.solfege", "rest4 do/99 rest999")), "--device", "default", "--input", "simple")
    terminal.wait_for_text("input")
    server.wait_for_pitch(32000 / 200)


def test_the_output_comes_back_while_the_input_is_still_gone(write, server, jack, terminal):
    jack.start(44100)
    terminal.run(str(write("a.solfege", DRONE)), "--device", "default", "--input", "system")
    server.wait_for_pitch(440)
    jack.stop()
    terminal.wait_for_text("No input")
    server.stop()
    terminal.wait_for_text("No sound")
    server.start()
    server.wait_for_pitch(440)
    terminal.wait_for_text("No input")
    jack.start(44100)
    terminal.wait_for_text("No input", present=False)


@pytest.mark.parametrize("option", ["--device", "--input"])
def test_a_wrong_name_gives_the_right_one(write, cli, server, option):
    assert "did you mean 'default'" in cli("play", write("t.rtttl", "t::c"), option, "defualt", code=1).err
