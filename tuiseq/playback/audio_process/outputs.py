"""The outputs, best first: PortAudio, a player program of the system, and a silent one that only keeps time."""

import math
import subprocess
import sys
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from tuiseq.dsp.jit.kernel import Audio
from tuiseq.playback.audio_process import devices
from tuiseq.playback.audio_process.wiring import Wiring, wiring_for
from tuiseq.playback.messages import Device, DeviceError, DeviceOptions

USUAL_RATES = (48000, 44100, 96000, 88200, 32000, 22050)
_PW_CAT = "--playback --format=f32 --channels=2 --rate={rate} --latency={ms}ms -"
PLAYERS = (
    f"pw-cat --raw {_PW_CAT}",  # PipeWire 1.4 needs this option, and 0.3 refuses it
    f"pw-cat {_PW_CAT}",
    "pacat --playback --raw --format=float32le --channels=2 --rate={rate} --latency-msec={ms} --client-name=tuiseq",
    "aplay --quiet --file-type=raw --format=FLOAT_LE --channels=2 --rate={rate} --buffer-time={ms}000",
)
# A sound server would mix the cue into the room wherever the sink's channels are not those that ALSA assumes.
_FOR_A_CUE = PLAYERS[2].replace("--channels=2", "--channels={channels} --channel-map={positions} --no-remix")
PIPE_SECONDS = 0.02  # the latency that the pipe to a player adds
SILENT_BLOCK = 1024

# Given a number of frames, the seconds until they are heard, and whether the output ran dry, makes the next block.
Fill = Callable[[int, float, bool], Audio]


class Output(ABC):
    name: str
    rate: int
    latency: float  # seconds
    buffer = 0.0  # the seconds of buffer that were asked for, or 0 if this output cannot choose
    alive = True  # False once the output has failed or been closed
    stays = False  # whether it is the system's default, and will not move when the default changes

    wiring = Wiring()
    _fed_at = math.inf

    @abstractmethod
    def start(self, fill: Fill) -> None: ...

    def close(self) -> None:
        """Stops the output. An output that has a buffer returns only after its last call of `fill`."""
        self.alive = False

    def _has_run_dry(self, frames: int) -> bool:
        """Whether more time has passed since the last block than the buffer can have covered.

        A player program never reports an underrun, and ALSA's plugins do not always.
        """
        before, self._fed_at = self._fed_at, time.monotonic()
        return self._fed_at - before > 2 * self.latency + frames / self.rate


class PortAudioOutput(Output):
    def __init__(self, device: Device, wiring: Wiring, options: DeviceOptions) -> None:
        self.name, self.wiring, portaudio = device.name, wiring, devices.portaudio()
        # The sound servers of Linux and the Sound Mapper of Windows move a stream to a new default by themselves.
        self.stays = not options.output and device.default and device.api == "Core Audio"
        # Without this, WASAPI refuses two channels on a device that has more.
        settings = portaudio.WasapiSettings(auto_convert=True) if "WASAPI" in device.api else None
        own = [device.rate] if min(USUAL_RATES) <= device.rate <= max(USUAL_RATES) else []
        # A JACK server's period sets the buffer, and is also the best block size.
        on_jack, refusals = "JACK" in device.api, []
        for self.rate in dict.fromkeys([*own, *USUAL_RATES, device.rate]):
            self.buffer = 0 if on_jack else options.latency or max(device.latency, options.buffer_seconds(self.rate))
            try:
                with devices.alsa_periods(self.buffer * self.rate / options.block_frames):
                    self._stream = portaudio.OutputStream(
                        device=device.index,
                        samplerate=self.rate,
                        channels=wiring.channels,
                        dtype="float32",
                        blocksize=(options.block or 0) if on_jack else options.block_frames,
                        latency=self.buffer or device.latency,
                        extra_settings=settings,
                        callback=self._callback,
                        finished_callback=self._finished,
                    )
                break
            except portaudio.PortAudioError as error:
                refusals.append(error.args[0])
        else:
            raise DeviceError(f"the output device cannot be opened: {refusals[0]}")
        self.latency = float(self._stream.latency)

    def _finished(self) -> None:
        self.alive = False

    def start(self, fill: Fill) -> None:
        self._fill = fill
        try:
            self._stream.start()
        except devices.portaudio().PortAudioError:  # the device went while the kernels were loading
            self.alive = False

    def close(self) -> None:
        self._stream.stop()
        self._stream.close()

    def _callback(self, out: np.ndarray, frames: int, times: Any, flags: Any) -> None:
        ahead = times.outputBufferDacTime - times.currentTime
        ran_dry = (self._has_run_dry(frames) and self.buffer > 0) or flags.output_underflow
        # Some host APIs report no times, or wild ones.
        audio = self._fill(frames, ahead if 0 < ahead < 1 else self.latency, ran_dry)
        out[:] = self.wiring.spread(audio)


class PlayerOutput(Output):
    """Feeds a player program through a pipe that is kept short, because all that is in it is latency."""

    def __init__(self, command_line: str, wiring: Wiring, options: DeviceOptions) -> None:
        self.rate, self._block, self.wiring = options.fallback_rate, options.block_frames, wiring
        self.buffer = options.buffer_seconds(self.rate)
        self.latency = self.buffer + PIPE_SECONDS
        command = command_line.format(rate=self.rate, ms=round(1000 * self.buffer), **wiring._asdict()).split()
        self.name = command[0]
        self._player = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, bufsize=0, pipesize=2048 * wiring.channels
        )
        # A player that has no server to talk to exits before it has taken this much silence.
        self._write(np.zeros((4, self.rate // 5), np.float32))

    def start(self, fill: Fill) -> None:
        self._feeder = threading.Thread(target=self._feed, args=(fill,), name="player", daemon=True)
        self._feeder.start()

    def close(self) -> None:
        super().close()
        self._feeder.join()
        self._player.communicate()

    def _feed(self, fill: Fill) -> None:
        try:
            while self.alive:
                self._write(fill(self._block, self.latency, self._has_run_dry(self._block)))
        finally:
            self.alive = False

    def _write(self, audio: Audio) -> None:
        assert self._player.stdin
        data = memoryview(self.wiring.spread(audio).astype("<f4").tobytes())
        while data:
            data = data[self._player.stdin.write(data) :]


class SilentOutput(Output):
    def __init__(self, rate: int) -> None:
        self.name, self.rate = "no sound", rate
        self.latency = SILENT_BLOCK / rate  # notes for other gear must be known a block ahead

    def start(self, fill: Fill) -> None:
        threading.Thread(target=self._keep_time, args=(fill,), name="clock", daemon=True).start()

    def _keep_time(self, fill: Fill) -> None:
        due = time.monotonic()
        while self.alive:
            fill(SILENT_BLOCK, self.latency, False)
            due = max(due + self.latency, time.monotonic() - 1)
            time.sleep(max(0, due - time.monotonic()))


def open_output(options: DeviceOptions) -> Output:
    """Opens the best output that makes sound. Raises `DeviceError` if there is none."""
    try:
        device = devices.find_output(options.output)
        if (wiring := wiring_for(device, options.cue)).positions:
            try:
                return PlayerOutput(_FOR_A_CUE, wiring, options)
            except OSError:
                wiring = Wiring(why_no_cue="pacat, which plays it through the sound server, did not start")
        return PortAudioOutput(device, wiring, options)
    except DeviceError as error:
        failed: dict[str, None] = {}
        wiring = wiring_for(None, options.cue)
        for player in (
            ([_FOR_A_CUE] if wiring.positions else PLAYERS) if sys.platform == "linux" and not options.output else ()
        ):
            try:
                return PlayerOutput(player, wiring, options)
            except BrokenPipeError:
                failed[player.split()[0]] = None
            except OSError:  # it is not installed
                continue
        if failed:
            raise DeviceError(f"{', '.join(failed)} found no sound server or device, and {error}") from error
        raise
