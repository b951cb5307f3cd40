"""Which device plays. Other systems are stood in for by giving this one's devices their names."""

import importlib.util
import os
import subprocess
from pathlib import Path

import pytest

from tests.waiting import wait_for
from tuiseq.playback.audio_process import devices
from tuiseq.playback.messages import Device, DeviceError

DRONE = "Instrument: sine\nla400"
WINDOWS = [
    ("Microsoft Sound Mapper - Output", "MME", False),
    ("Speakers (USB Audio)", "MME", True),
    ("Headphones (USB Audio)", "MME", False),
    ("Headphones (USB Audio)", "Windows WASAPI", False),
    ("Speakers (USB Audio)", "Windows WASAPI", True),
]
# The real PortAudio, under the name that it has on a Mac. As there, it learns the default only when it starts.
AS_ON_A_MAC = """
import pathlib
exec(pathlib.Path({real!r}).read_text())
real_apis, real_initialize = query_hostapis, _initialize
def query_hostapis(index=None):
    return real_apis() if index is None else real_apis(index) | {{"name": "Core Audio"}}
def _initialize():
    real_initialize()
    names = [device["name"] for device in query_devices()]
    default.device = None, names.index(pathlib.Path({chosen!r}).read_text())
_initialize()
"""


@pytest.mark.parametrize(
    ("name", "index"),
    [
        (None, 0),
        ("headph", 2),
        ("Speakers (USB Audio)", 1),
        ("wasapi", 4),
        ("WASAPI headphones", 3),
        ("Headphones (USB Audio) (Windows WASAPI)", 3),
    ],
)
def test_windows_gets_the_device_that_follows_the_default_unless_one_is_named(monkeypatch, name, index):
    listed = [Device(n, name, 0, 2, 48000, 0.1, n == 1, api, first) for n, (name, api, first) in enumerate(WINDOWS)]
    monkeypatch.setattr(devices, "all_devices", lambda: listed)
    assert devices.find_output(name).index == index
    with pytest.raises(DeviceError):
        devices.find_output("mapper wasapi")


def test_a_device_is_chosen_by_its_api(write, server, jack, terminal):
    jack.start(32000)
    terminal.run(str(write("a.solfege", DRONE)), "--no-ui", "--device", "jack")
    terminal.wait_for_text("Playing on system at 32000 Hz")


def test_the_sound_server_moves_the_music_to_a_new_default(write, server, terminal):
    subprocess.run(["pactl", "set-default-sink", "mic"], check=True)
    terminal.run(str(write("a.solfege", DRONE)))
    terminal.next_bar()
    assert not server.heard().any()
    subprocess.run(["pactl", "set-default-sink", "out"], check=True)
    server.wait_for_pitch(440)


def test_on_a_mac_tuiseq_moves_it_and_leaves_no_process(write, server, terminal, private_home, monkeypatch):
    chosen = private_home / "default"
    chosen.write_text("speakers")
    real = importlib.util.find_spec("sounddevice").origin
    Path(private_home, "sounddevice.py").write_text(AS_ON_A_MAC.format(real=real, chosen=str(chosen)))
    monkeypatch.setenv("PYTHONPATH", str(private_home), prepend=os.pathsep)
    with server.alsa_config.open("a") as config:
        config.write("pcm.speakers { type pulse device mic }\npcm.phones { type pulse device out }\n")
    terminal.run(str(write("a.solfege", DRONE)), "--no-ui")
    terminal.wait_for_text("Playing on speakers")
    chosen.write_text("phones")
    terminal.wait_for_text("Playing on phones")
    server.wait_for_pitch(440)
    wait_for(lambda: sum("default_watch" in command for command in terminal.processes().values()) == 1)
    terminal.press("C-c")
    wait_for(lambda: not terminal.processes())
