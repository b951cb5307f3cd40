"""Which of a device's channels get the master, and which the cue."""

import os
import re
import subprocess
from typing import NamedTuple

import numpy as np

from tuiseq.dsp.jit.kernel import Audio
from tuiseq.playback.messages import SPLIT, CueChannels, Device

# These devices of ALSA take any number of channels, and mix those that the hardware lacks into the others.
_MIXING_DEVICES = ("default", "sysdefault", "pulse", "pipewire")


class Wiring(NamedTuple):
    channels: int = 2  # of the stream
    cue: CueChannels | None = None
    why_no_cue: str = ""  # if one was asked for
    positions: str = ""  # the sound server's names for the channels, if the cue goes through one

    def spread(self, audio: Audio) -> Audio:
        """Returns a block of the engine as the device's frames, shaped (frames, channels)."""
        if self.cue is None:
            return audio[:2].T if self.channels == 2 else np.asarray(audio[:2].mean(axis=0)[:, None])
        if self.cue == SPLIT:
            return np.asarray(audio.reshape(2, 2, -1).mean(axis=1).T)
        frames = np.zeros((audio.shape[1], self.channels), np.float32)
        frames[:, [0, 1, *(int(number) - 1 for number in self.cue)]] = audio.T
        return frames


def wiring_for(device: Device | None, cue: CueChannels | None) -> Wiring:
    """The wiring of a device or, with None, of the sound server. The cue is left out where the room could hear it."""
    channels = device.outputs if device else 2
    plain, positions = Wiring(min(channels, 2)), []
    if cue is None:
        return plain
    if device is None or (device.api == "ALSA" and device.name in _MIXING_DEVICES):
        if positions := _positions_on_server():
            channels = len(positions)
        elif cue != SPLIT:
            problem = "it is not known how many channels this output has"
            return plain._replace(why_no_cue=f"{problem}. Name the sound card itself with --device, or use --cue split")
    needed = 2 if cue == SPLIT else max(map(int, cue))
    if channels < needed:
        advice = "Choose another" + ", or use --cue split" * (channels > 1)
        return plain._replace(why_no_cue=f"it needs {needed} channels, and this output has {channels}. {advice}")
    return Wiring(2, cue) if cue == SPLIT else Wiring(len(positions) or needed, cue, positions=",".join(positions))


def _positions_on_server() -> list[str]:
    """The channel map of the sink that PulseAudio or PipeWire would play on. It is empty if none answers."""
    try:
        info, sinks = (
            subprocess.check_output(
                ["pactl", *words], text=True, errors="replace", env={**os.environ, "LC_ALL": "C"}, timeout=5
            )
            for words in (["info"], ["list", "sinks"])
        )
    except (OSError, subprocess.SubprocessError):
        return []
    default = re.search(r"(?m)^Default Sink: (.+)", info)
    maps = dict(re.findall(r"(?ms)^\tName: ([^\n]+).*?^\tChannel Map: ([^\n]+)", sinks))
    found = maps.get(os.environ.get("PULSE_SINK") or (default[1] if default else ""))
    return found.split(",") if found else []
