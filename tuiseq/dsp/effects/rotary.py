import numpy as np

from tuiseq.catalog.parameters import Choice, Number
from tuiseq.catalog.patch import Values
from tuiseq.dsp.blocks.curves import blend, flushed, sine
from tuiseq.dsp.blocks.delay_line import read, ring_frames, write
from tuiseq.dsp.blocks.filters import filtered, settled, tune
from tuiseq.dsp.effect import Effect
from tuiseq.dsp.jit.kernel import Audio, Records, fields, kernel
from tuiseq.dsp.knobs import at

CROSSOVER_HZ = 800
RPM = {"slow": (40, 36), "fast": (423, 357), "stop": (0, 0)}
# The horn, then the drum.
SPEED_UP_SECONDS, SLOW_DOWN_SECONDS = np.array([0.16, 4.1]), np.array([0.32, 1.4])
RADIUS_SECONDS = np.array([0.00042, 0.00025])  # the time that sound takes to cross it
BEAMING = np.array([0.42, 0.26])  # how much louder it is when it faces a microphone
MICROPHONE_TURNS = 0.17  # to either side


@kernel
def _rotary(audio: Audio, knobs: Records, state: Records, memory: Audio, rate: float) -> None:
    """A crossover into two rotors with inertia. Each microphone hears a delay and a level that follow the angle."""
    k, left, right, split = knobs[0], audio[0], audio[1], state[0]
    tuning = tune(CROSSOVER_HZ / rate, 0.5)
    for i in range(len(left)):
        bands = filtered(0.5 * (left[i] + right[i]), tuning, split.band, split.low)
        split.band, split.low = bands.band_state, bands.low_state
        heard_left = heard_right = 0.0
        for which in range(2):
            rotor, ring = state[which], memory[which]
            # The two halves of a second-order crossover add up flat when one is inverted.
            write(ring, split.position, flushed(bands.low if which else -bands.high))
            wanted = (k.drum if which else k.horn).target
            lag = SPEED_UP_SECONDS[which] if wanted > rotor.speed else SLOW_DOWN_SECONDS[which]
            rotor.speed = flushed(blend(rotor.speed, wanted, 1 / (lag * rate)))
            rotor.turns += -rotor.speed if which else rotor.speed
            to_left, to_right = sine(rotor.turns + MICROPHONE_TURNS), sine(rotor.turns - MICROPHONE_TURNS)
            radius, beaming = RADIUS_SECONDS[which] * rate, BEAMING[which]
            heard_left += (1 + beaming * to_left) * read(ring, split.position, radius * (1.01 - to_left))
            heard_right += (1 + beaming * to_right) * read(ring, split.position, radius * (1.01 - to_right))
        split.position += 1
        left[i], right[i] = blend(left[i], heard_left, at(k.wet, i)), blend(right[i], heard_right, at(k.wet, i))
    split.band, split.low = settled(split.band), settled(split.low)


class Rotary(Effect):
    name = "rotary"
    category = "Modulation"
    summary = "A rotating speaker, whose horn and drum take their time to change speed"
    parameters = (
        Choice("speed", ("stop", "slow", "fast"), "slow", "How fast the rotors turn"),
        Number("wet", 0, 100, 100, "%", "The share of the speaker in the output"),
    )
    channel_state = fields("speed", "turns", "band", "low", whole=("position",))
    run = _rotary

    def __init__(self, rate: int, values: Values, bpm: float = 120, raw: bool = False) -> None:
        super().__init__(rate, values, bpm, raw)
        self.state["speed"] = self.controls()["horn"], self.controls()["drum"]

    def memory_frames(self) -> int:
        return ring_frames(2.1 * RADIUS_SECONDS.max(), self.rate)

    def controls(self) -> dict[str, float]:
        horn, drum = (rpm / 60 / self.rate for rpm in RPM[str(self.values["speed"])])
        return super().controls() | {"horn": horn, "drum": drum}
