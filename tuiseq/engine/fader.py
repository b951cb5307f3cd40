"""Gain, pan and choice of channel, with a peak meter after them."""

from tuiseq.dsp.blocks.curves import decibels_to_gain, greater, pan_gains
from tuiseq.dsp.jit.kernel import Audio, Records, inline, kernel
from tuiseq.dsp.knobs import Knobs, at, held

_GAINS = ("left_to_left", "right_to_left", "left_to_right", "right_to_right")
_CHANNELS = {"stereo": (1, 0, 0, 1), "left": (1, 0, 1, 0), "right": (0, 1, 0, 1)}


def balance(decibels: float, pan: float = 0, channel: str = "stereo") -> dict[str, float]:
    """Returns how much of each input side reaches each output side. Pan keeps the power, and the centre at unity."""
    left, right = (decibels_to_gain(decibels) * side for side in pan_gains(pan))
    sides = zip(_GAINS, (left, left, right, right), _CHANNELS[channel], strict=True)
    return {name: side * on for name, side, on in sides}


def rotation(decibels: float, pan: float) -> dict[str, float]:
    """Returns gains that turn the whole stereo image, where `balance` fades one side out. On mono they agree.

    Sound that is turned past a speaker comes out of phase, so the source must place none there.
    """
    left, right = (decibels_to_gain(decibels) * side for side in pan_gains(pan))
    cosine, sine = (right + left) / 2, (right - left) / 2
    return dict(zip(_GAINS, (cosine, -sine, sine, cosine), strict=True))


UNITY = balance(0)
SILENCE = dict.fromkeys(UNITY, 0.0)


@inline
def _peak(audio: Audio) -> float:
    left, right, peak = audio[0], audio[1], 0.0
    for i in range(len(left)):
        peak = greater(greater(abs(left[i]), abs(right[i])), peak)
    return peak


@kernel
def peak_of(audio: Audio) -> float:
    return _peak(audio)


@kernel
def apply_gains(audio: Audio, knobs: Records, metered: bool) -> float:
    """Applies the gains to a block, in place. Returns its peak if it is `metered`, and otherwise 0."""
    k, left, right = knobs[0], audio[0], audio[1]
    left_to_left, right_to_left = held(k.left_to_left, 0), held(k.right_to_left, 0)
    left_to_right, right_to_right = held(k.left_to_right, 0), held(k.right_to_right, 0)
    for i in range(len(left)):
        left[i], right[i] = (
            left[i] * at(left_to_left, i) + right[i] * at(right_to_left, i),
            left[i] * at(left_to_right, i) + right[i] * at(right_to_right, i),
        )
    return _peak(audio) if metered else 0.0


class Fader:
    def __init__(self, gains: dict[str, float], rate: int, metered: bool) -> None:
        self._knobs, self._metered = Knobs(gains, rate), metered
        self._passes_through = gains == UNITY
        self._peak = 0.0

    @property
    def gliding(self) -> bool:
        return bool(self._knobs.frames_left)

    def set(self, gains: dict[str, float], at_once: bool = False) -> None:
        self._knobs.glide_to(gains, 0 if at_once else None)
        self._passes_through = gains == UNITY

    def knobs_to_move(self) -> Knobs:
        """Returns the knobs, for a glide to be planned on them. The fader stops bypassing them at unity gain."""
        self._passes_through = False
        return self._knobs

    def process(self, audio: Audio) -> None:
        knobs = self._knobs
        if knobs.frames_left or not self._passes_through:
            peak = apply_gains(audio, knobs.records, self._metered)
            if knobs.frames_left:
                knobs.advance(audio.shape[1])
        else:
            peak = self._metered and peak_of(audio)
        if peak > self._peak:
            self._peak = peak

    def skip(self, frames: int) -> None:
        self._knobs.advance(frames)

    def take_peak(self) -> float:
        """Returns the highest level since the last call."""
        peak, self._peak = self._peak, 0.0
        return peak
