"""Plays audio that was recorded or bounced, sample for sample."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np

from tuiseq.dsp.instrument import FADE_SECONDS
from tuiseq.dsp.jit.kernel import Audio


class Sound(Protocol):
    """Finite audio at the engine's rate, of one channel or two."""

    @property
    def frames(self) -> int: ...

    def reader(self, first: int) -> Callable[[int], Audio]:
        """Returns a function that reads on from frame `first`, given a number of frames at each call."""


@dataclass(eq=False)
class Stored:
    """A sound whose samples are all in one array."""

    audio: Audio
    path: Path | None = None  # of a temporary file that holds them, which another process can map

    @property
    def frames(self) -> int:
        return int(self.audio.shape[1])

    def reader(self, first: int) -> Callable[[int], Audio]:
        def read(frames: int) -> Audio:
            nonlocal first
            first += frames
            return self.audio[:, first - frames : first]

        return read


@dataclass
class _Playing:
    read: Callable[[int], Audio]
    gain: np.float32 | Audio  # or one for each side
    start: int
    due: int  # the frame at which its event in the score is over
    end: int
    fade_in: int
    fade_out: int
    cut: bool
    follows_tempo: bool


class ClipPlayer:
    """Plays a channel's clips. The engine and the keyboard use it as they use an `Instrument`."""

    sounds, is_mono = True, False

    def __init__(self, rate: int) -> None:
        self.by_hand: set[int] = set()  # the serial numbers of the clips that are held on a keyboard
        self._fade = round(FADE_SECONDS * rate)
        self.playing: dict[int, _Playing] = {}
        self._serial = 0

    @property
    def silent_from(self) -> int:
        return max((clip.end for clip in self.playing.values()), default=0)

    @property
    def held_until(self) -> int:
        """The frame by which the clips that are cut off at the end of their event have ended."""
        return max((clip.due for clip in self.playing.values() if clip.cut), default=0)

    def start(
        self,
        sound: Sound,
        frame: int,
        frames: int,
        missed: int,
        gain: float,
        cut: bool,
        soft: bool,
        side: int,
        edge: int,
        follows_tempo: bool = False,
    ) -> tuple[int, int]:
        """Starts a clip. Returns its serial number, and the frame at which it will have ended.

        Even a seamless loop is faded over `edge` frames, since under an outside clock its passes may not meet exactly.
        """
        left = max(sound.frames - missed, 0)
        heard = min(left, frames) if cut else left
        fades = self._fade if missed else edge, min(self._fade if soft and heard < left else edge, heard)
        self._serial += 1
        if heard:
            times = frame, frame + frames, frame + heard
            self.playing[self._serial] = _Playing(
                sound.reader(missed), _gain_on(side, gain), *times, *fades, cut, follows_tempo
            )
        return self._serial, frame + heard

    def steal(self, frame: int, serial: int) -> None:
        if (clip := self.playing.get(serial)) and clip.end > frame + self._fade:
            clip.end, clip.fade_out = frame + self._fade, self._fade

    def release(self, frame: int, serial: int) -> None:
        self.by_hand.discard(serial)
        self.steal(frame, serial)

    def stop(self, frame: int, spare_tails: bool) -> None:
        for serial, clip in self.playing.items():
            if not spare_tails or clip.due > frame:
                self.steal(frame, serial)

    def stop_following(self, frame: int) -> None:
        """Fades out the clips that follow the tempo, since each starts again where its beat has got to."""
        for serial, clip in self.playing.items():
            if clip.follows_tempo and clip.due > frame:
                self.steal(frame, serial)

    def process(self, out: Audio, now: int) -> None:
        until = now + out.shape[1]
        for serial, clip in list(self.playing.items()):
            first, last = max(clip.start, now), min(clip.end, until)
            if first < last:
                audio = clip.read(last - first) * clip.gain
                if first < clip.start + clip.fade_in:
                    audio *= _ramp(np.arange(first, last) - clip.start, clip.fade_in)
                if last > clip.end - clip.fade_out:
                    audio *= _ramp(clip.end - 1 - np.arange(first, last), clip.fade_out)
                out[:, first - now : last - now] += audio
            if clip.end <= until:
                del self.playing[serial]


def _gain_on(side: int, gain: float) -> np.float32 | Audio:
    return np.array([[1 - side], [1 + side]], np.float32) * np.float32(gain * 0.5**0.5) if side else np.float32(gain)


def _ramp(distances: np.ndarray, frames: int) -> np.ndarray:
    return np.asarray(np.minimum(distances / frames, 1), np.float32)
