"""Real sound servers, private to a test, whose output is recorded."""

import os
import subprocess
from contextlib import suppress

import numpy as np
import soundfile

from tests.measure import RATE, peak_hz
from tests.waiting import wait_for

# JACK has room for eight names, and one whose server was killed is freed only by its next use.
JACK_SERVER = f"tuiseq-test-{os.environ.get('PYTEST_XDIST_WORKER', 'alone')}"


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

    def send_signal(self, number):
        self._processes[0].send_signal(number)

    def stop(self):
        while self._processes:
            process = self._processes.pop()
            process.kill()
            process.wait()

    def heard(self, since=0):
        """Returns what has been recorded from this frame on."""
        with (self.folder / "heard").open("rb") as file:
            file.seek(4 * since)
            data = file.read()
        return np.frombuffer(data[: len(data) // 4 * 4], "<f4")

    def wait_for_pitch(self, hz, within=3):
        """Wait for a quarter of a second of this pitch, all of it new."""
        since = len(self.heard())

        def sounding():
            last = self.heard(since)[-RATE // 4 :]
            return len(last) == RATE // 4 and abs(last).max() > 0.01 and abs(peak_hz(last) - hz) < within

        wait_for(sounding, explain=lambda: f"wanted {hz} Hz, in {len(self.heard())} frames", pause=0.05)


class Jack:
    """A mono device named `system` that takes one rate only. PulseAudio would convert whatever it is given."""

    def __init__(self, folder):
        self._recording, self._process = folder / "heard.wav", None

    def start(self, rate):
        command = ["jackd", "-n", JACK_SERVER, "-d", "dummy", "-r", str(rate), "-p", "8192", "-C", "1", "-P", "1"]
        self._process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        wait_for(lambda: "system:playback_1" in self.ports())

    def stop(self):
        if self._process:
            self._process.terminate()
            self._process.wait()

    def ports(self):
        return self._run("jack_lsp")

    def listen(self):
        """A second of what PortAudio sends it, and its rate."""
        wait_for(lambda: "PortAudio:out_0" in self.ports())
        self._run("jack_rec", "-f", self._recording, "-d", "1", "-B", "1000000", "PortAudio:out_0")
        return soundfile.read(self._recording)

    def wait_for_pitch(self, hz):
        def sounding():
            with suppress(soundfile.SoundFileError):
                audio, rate = self.listen()
                return len(audio) and abs(audio).max() > 0.01 and abs(peak_hz(audio, rate) - hz) < 3
            return False

        wait_for(sounding)

    def _run(self, *command):
        return subprocess.run(command, capture_output=True, text=True, timeout=30).stdout
