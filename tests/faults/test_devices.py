import re
import time
from pathlib import Path

import pytest

from tests.rig import wait_for

DRONE = "Instrument: sine\nSpeed: 240\nla4000"


def bar_shown(terminal):
    return int(wait_for(lambda: re.search(r"▶ +(\d+)\.", terminal.screen()))[1])


@pytest.mark.parametrize("through", ["portaudio", "pacat"])
def test_the_sound_server_dies_and_comes_back(write, server, terminal, request, through):
    if through == "pacat":
        request.getfixturevalue("no_portaudio")
    terminal.run(str(write("a.solfege", DRONE)))
    server.wait_for_pitch(440)
    wait_for(lambda: bar_shown(terminal))
    terminal.press(*"]" * 30)
    wait_for(lambda: bar_shown(terminal) > 30)
    first, began = bar_shown(terminal), time.monotonic()
    server.stop()
    terminal.wait_for_text("No sound")
    silent = bar_shown(terminal)
    wait_for(lambda: bar_shown(terminal) > silent + 1)
    server.start()
    server.wait_for_pitch(440)
    terminal.wait_for_text("No sound", present=False)
    if through == "portaudio":  # through a player program, the place is not always kept; see docs/limits.md
        wait_for(lambda: abs(bar_shown(terminal) - first - (time.monotonic() - began)) < 5)  # a bar lasts a second


# ALSA's plug-ins take any rate and channel count, so the real PortAudio is made to look like a poorer device.
POOR_DEVICE = """
import sys
if "tuiseq.playback.child" in sys.orig_argv:
    import sounddevice

    def open_stream(samplerate, channels, real=sounddevice.OutputStream, **rest):
        return real(samplerate if samplerate == 32000 else 1e9, channels=1 if channels == 1 else 999, **rest)

    def query(*arguments, real=sounddevice.query_devices, **options):
        found = real(*arguments, **options)
        return found if arguments else [device | {"max_output_channels": 1} for device in found]

    sounddevice.OutputStream, sounddevice.query_devices = open_stream, query
"""


def test_a_mono_device_that_refuses_its_own_rate(write, server, terminal, private_home, monkeypatch):
    Path(private_home, "sitecustomize.py").write_text(POOR_DEVICE)
    monkeypatch.setenv("PYTHONPATH", str(private_home))
    terminal.run(str(write("a.solfege", DRONE)), "--no-ui")
    terminal.wait_for_text("Playing on default at 32000 Hz")
    server.wait_for_pitch(440)


@pytest.mark.parametrize("option", ["--device", "--input"])
def test_a_wrong_name_gives_the_right_one(write, cli, server, option):
    assert "did you mean 'default'" in cli("play", write("t.rtttl", "t::c"), option, "defualt", code=1).err
