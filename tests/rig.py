"""Real parts to test against: a private PulseAudio server whose null sink is recorded, and a terminal."""

import ctypes.util
import os
import shlex
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from tests.measure import RATE, peak_hz

TMUX = shutil.which("tmux")


# Root may read and write anything, so it gives that up where a test needs a refusal.
AS_A_USER = ["setpriv", "--bounding-set=-dac_override,-dac_read_search"] if os.geteuid() == 0 else []


def require(*programs, libraries=(), alsa_plugin=False):
    missing = [program for program in programs if not shutil.which(program)]
    missing += [f"lib{name}" for name in libraries if not ctypes.util.find_library(name)]
    if alsa_plugin and not any(Path("/usr").glob("lib*/**/alsa-lib/libasound_module_pcm_pulse.so")):
        missing.append("ALSA's pulse plugin")
    if missing:
        pytest.skip(f"needs {', '.join(missing)}; .ci/run lists the Debian packages")


def wait_for(condition, seconds=60, explain=lambda: ""):
    """The condition's first true value. The time allowed is generous: it only bounds a failure."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"it never happened\n{explain()}"
        time.sleep(0.02)
    return value


class SoundServer:
    def __init__(self, folder):
        self.folder, self._processes = folder, []
        self.alsa_config = folder / "alsa.conf"
        self.alsa_config.write_text("pcm.!default { type pulse }\nctl.!default { type pulse }\n")
        self.environment = {
            "PULSE_SERVER": f"unix:{folder}/socket",
            "XDG_RUNTIME_DIR": str(folder),
            "ALSA_CONFIG_PATH": str(self.alsa_config),
        }

    def start(self):
        socket, recording = self.folder / "socket", self.folder / "heard"
        socket.unlink(missing_ok=True)
        modules = [
            f"module-native-protocol-unix socket={socket} auth-anonymous=1",
            *(f"module-null-sink sink_name={name} rate={RATE} format=float32le norewinds=1" for name in ("out", "mic")),
        ]
        options = ["-n", "--exit-idle-time=-1", "--use-pid-file=no", *(f"--load={module}" for module in modules)]
        self.run("pulseaudio", *options, env=os.environ | {"HOME": str(self.folder)})
        wait_for(lambda: subprocess.run(["pactl", "set-default-sink", "out"], capture_output=True).returncode == 0)
        subprocess.run(["pactl", "set-default-source", "mic.monitor"], check=True)
        with recording.open("wb") as file:
            form = ["--format=float32le", "--channels=1", f"--rate={RATE}", "--latency-msec=20"]
            self.run("parec", "--device=out.monitor", *form, stdout=file)

    def run(self, *command, **options):
        self._processes.append(subprocess.Popen(command, stderr=subprocess.DEVNULL, **options))

    def stop(self):
        while self._processes:
            process = self._processes.pop()
            process.kill()
            process.wait()

    def heard(self):
        data = (self.folder / "heard").read_bytes()
        return np.frombuffer(data[: len(data) // 4 * 4], "<f4")

    def wait_for_pitch(self, hz, within=3):
        """Wait for a quarter of a second of this pitch, all of it new."""
        since = len(self.heard())

        def sounding():
            last = self.heard()[since:][-RATE // 4 :]
            return len(last) == RATE // 4 and abs(last).max() > 0.01 and abs(peak_hz(last) - hz) < within

        wait_for(sounding, explain=lambda: f"wanted {hz} Hz, in {len(self.heard())} frames")


def _without_control(path, flags):
    return os.open(path, flags | os.O_NOCTTY)


class Terminal:
    def __init__(self, folder):
        self.folder = folder

    def tmux(self, *arguments):
        command = [TMUX, "-u", "-f", os.devnull, "-S", self.folder / "socket", *arguments]
        return subprocess.run(command, capture_output=True, encoding="utf-8").stdout

    def run(self, *arguments, size=(120, 36), prefix=()):
        """Run tuiseq, and keep the terminal open after it ends."""
        folder, command = (
            shlex.quote(str(self.folder)),
            shlex.join([*prefix, sys.executable, "-m", "tuiseq", *arguments]),
        )
        script = f"/bin/stty -g >{folder}/before; {command}; code=$?; "
        script += f"echo $code >{folder}/code; read never"
        self.tmux("new", "-d", "-x", str(size[0]), "-y", str(size[1]), "/bin/sh", "-c", f"trap : INT; {script}")

    def processes(self):
        """The command line of each process that came of this terminal, by its id."""
        found = {}
        for folder in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                if f"TMUX={self.folder}/socket".encode() in (folder / "environ").read_bytes():
                    found[int(folder.name)] = (folder / "cmdline").read_text()
        return {pid: command for pid, command in found.items() if "read never" not in command}

    def press(self, *keys):
        self.tmux("send-keys", *keys)

    def screen(self, colours=False):
        return self.tmux("capture-pane", "-p", *["-e"] * colours)

    def wait_for_text(self, text, present=True):
        wait_for(lambda: (text in self.screen()) == present, explain=self.screen)

    def exit_code(self):
        code = self.folder / "code"
        return int(wait_for(lambda: code.exists() and code.read_text(), explain=self.screen))

    def is_sane(self):
        """Whether the modes are as they were: line editing, main screen, a cursor, no mouse reports."""
        flags = self.tmux("display", "-p", "#{alternate_on}#{cursor_flag}#{mouse_any_flag}").strip()
        with open(self.tmux("display", "-p", "#{pane_tty}").strip(), "rb", opener=_without_control) as tty:
            modes = subprocess.run(["/bin/stty", "-g"], stdin=tty, capture_output=True, text=True).stdout
        return flags == "010" and (self.folder / "before").read_text() == modes

    def close(self):
        self.tmux("kill-server")
