"""Where the sound goes: PortAudio, else the system's player, else nowhere but in time."""

import subprocess
import sys
import threading
import time
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from tuiseq.dsp.kernel import Audio
from tuiseq.playback.audio_process import devices
from tuiseq.playback.messages import DeviceError, DeviceOptions

USUAL_RATES = (48000, 44100, 96000, 88200, 32000, 22050)
_PW_CAT = "--playback --format=f32 --channels=2 --rate={rate} --latency=40ms -"
PLAYERS = (
    f"pw-cat --raw {_PW_CAT}",  # PipeWire 1.4 needs this option, and 0.3 refuses it
    f"pw-cat {_PW_CAT}",
    "pacat --playback --raw --format=float32le --channels=2 --rate={rate} --latency-msec=40 --client-name=tuiseq",
    "aplay --quiet --file-type=raw --format=FLOAT_LE --channels=2 --rate={rate} --buffer-time=60000",
)
PLAYER_LATENCY_SECONDS = 0.06

# Given a number of frames, the seconds until they are heard, and whether the output ran dry, makes the next block.
Fill = Callable[[int, float, bool], Audio]


class Output(Protocol):
    name: str
    rate: int
    alive: bool  # until it fails
    stays: bool  # as in `Opened`

    def start(self, fill: Fill) -> None: ...


class PortAudioOutput:
    def __init__(self, options: DeviceOptions) -> None:
        device = devices.find_output(options.output)
        self.name, self.alive, portaudio = device.name, True, devices.portaudio()
        # The sound servers of Linux and the Sound Mapper of Windows move a stream to a new default by themselves.
        self.stays = not options.output and device.default and device.api == "Core Audio"
        # Without this, WASAPI refuses two channels on a device that has more.
        settings = portaudio.WasapiSettings(auto_convert=True) if "WASAPI" in device.api else None
        own = [device.rate] if min(USUAL_RATES) <= device.rate <= max(USUAL_RATES) else []
        # Enough to ride out a busy moment; half of that for someone who plays through it, and would feel the wait.
        # JACK takes no such wish: its server's period is the buffer.
        buffered, refusals = 4 if options.input else 8, []
        for self.rate in dict.fromkeys([*own, *USUAL_RATES, device.rate]):
            try:
                self._stream = portaudio.OutputStream(
                    device=device.index,
                    samplerate=self.rate,
                    channels=min(device.outputs, 2),
                    dtype="float32",
                    blocksize=options.block,
                    latency=max(device.latency, buffered * options.block / self.rate),
                    extra_settings=settings,
                    callback=self._callback,
                    finished_callback=self._finished,
                )
                break
            except portaudio.PortAudioError as error:
                refusals.append(error.args[0])
        else:
            raise DeviceError(f"the output device cannot be opened: {refusals[0]}")
        self._latency = float(self._stream.latency)

    def _finished(self) -> None:
        self.alive = False

    def start(self, fill: Fill) -> None:
        self._fill = fill
        try:
            self._stream.start()
        except devices.portaudio().PortAudioError:  # the device went while the kernels were loading
            self.alive = False

    def _callback(self, out: np.ndarray, frames: int, times: Any, flags: Any) -> None:
        ahead = times.outputBufferDacTime - times.currentTime
        # Some host APIs report no times, or wild ones.
        audio = self._fill(frames, ahead if 0 < ahead < 1 else self._latency, flags.output_underflow)
        out[:] = audio.T if out.shape[1] == 2 else audio.mean(axis=0)[:, None]


class PlayerOutput:
    """Feeds a player program through a pipe that is kept short, because all that is in it is latency."""

    stays = False

    def __init__(self, command_line: str, options: DeviceOptions) -> None:
        self.rate, self.alive, self._block = options.fallback_rate, True, options.block
        command = command_line.format(rate=self.rate).split()
        self.name = command[0]
        self._player = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, bufsize=0, pipesize=4096
        )
        # One that has no server to talk to exits before it has taken this much silence.
        self._write(np.zeros((2, self.rate // 5), np.float32))

    def start(self, fill: Fill) -> None:
        threading.Thread(target=self._feed, args=(fill,), name="player", daemon=True).start()

    def _feed(self, fill: Fill) -> None:
        # A player tells nothing of running dry, but it must have if it was left unfed for longer than it buffers.
        ran_dry, fed_at = False, time.monotonic()
        try:
            while True:
                self._write(fill(self._block, PLAYER_LATENCY_SECONDS, ran_dry))
                before, fed_at = fed_at, time.monotonic()
                ran_dry = fed_at - before > 2 * PLAYER_LATENCY_SECONDS + self._block / self.rate
        finally:
            self.alive = False

    def _write(self, audio: Audio) -> None:
        assert self._player.stdin
        data = memoryview(audio.T.astype("<f4").tobytes())
        while data:
            data = data[self._player.stdin.write(data) :]


class SilentOutput:
    stays = False

    def __init__(self, rate: int) -> None:
        self.name, self.rate, self.alive = "no sound", rate, True

    def start(self, fill: Fill) -> None:
        threading.Thread(target=self._keep_time, args=(fill,), name="clock", daemon=True).start()

    def _keep_time(self, fill: Fill) -> None:
        frames, due = 1024, time.monotonic()
        while True:
            fill(frames, frames / self.rate, False)  # a block ahead, as notes for other gear need
            due = max(due + frames / self.rate, time.monotonic() - 1)
            time.sleep(max(0, due - time.monotonic()))


def open_output(options: DeviceOptions) -> Output:
    """The best output that sounds. Raises `DeviceError` if there is none."""
    try:
        return PortAudioOutput(options)
    except DeviceError as error:
        failed: dict[str, None] = {}
        for player in PLAYERS if sys.platform == "linux" and not options.output else ():
            try:
                return PlayerOutput(player, options)
            except BrokenPipeError:
                failed[player.split()[0]] = None
            except OSError:  # it is not installed
                continue
        if failed:
            raise DeviceError(f"{', '.join(failed)} found no sound server or device, and {error}") from error
        raise
