from tuiseq.catalog.parameters import Number, Parameter
from tuiseq.dsp.blocks.curves import blend, clamp, flushed
from tuiseq.dsp.blocks.delay_line import HEAD, read_head, ring_frames
from tuiseq.dsp.blocks.tempo_sync import sync, synced_seconds
from tuiseq.dsp.effect import LOUDEST_INPUT, Effect
from tuiseq.dsp.jit.kernel import Audio, Record, Records, Samples, inline, kernel
from tuiseq.dsp.knobs import at, held

LONGEST_SECONDS = 2


@inline
def _fed_and_heard(x: float, delayed: float, feedback: Record, dry: Record, wet: Record, i: int) -> tuple[float, float]:
    fed = flushed(clamp(x + at(feedback, i) * delayed, -LOUDEST_INPUT, LOUDEST_INPUT))
    return fed, x * at(dry, i) + delayed * at(wet, i)


@inline
def _delay_side(
    samples: Samples, ring: Samples, head: Record, time: float, feedback: Record, dry: Record, wet: Record, rate: float
) -> None:
    first, whole, mask = 0, int(time), len(ring) - 1
    while first < len(samples):
        position = head.position + first
        writing, reading = position & mask, (position - whole - 1) & mask
        # While the time stands still, a stretch that neither wraps nor reads what it writes is vectorized.
        frames = min(len(samples) - first, whole, len(ring) - writing, mask - reading)
        if frames and head.fading <= 0 and head.distance == time:
            part, into = samples[first : first + frames], ring[writing:]
            older, newer = ring[reading:], ring[reading + 1 :]
            for i in range(frames):
                delayed = blend(newer[i], older[i], time - whole)
                into[i], part[i] = _fed_and_heard(part[i], delayed, feedback, dry, wet, first + i)
            first += frames
        else:
            delayed = read_head(ring, position, head, time, rate)
            ring[writing], samples[first] = _fed_and_heard(samples[first], delayed, feedback, dry, wet, first)
            first += 1
    head.position += len(samples)


@kernel
def _delay(audio: Audio, knobs: Records, state: Records, memory: Audio, rate: float) -> None:
    """A feedback delay for each channel, read with linear interpolation."""
    k = knobs[0]
    for side in range(2):
        time = (k.right_time if side else k.left_time).target
        feedback = held(k.right_feedback if side else k.left_feedback, 0)
        dry, wet = held(k.right_dry if side else k.left_dry, 0), held(k.right_wet if side else k.left_wet, 0)
        _delay_side(audio[side], memory[side], state[side], time, feedback, dry, wet, rate)


def _time(prefix: str, default: float) -> Number:
    return Number(f"{prefix}time", 1, 1000 * LONGEST_SECONDS, default, "ms", "The time between repeats", "log")


def _delay_parameters(prefix: str = "") -> tuple[Parameter, ...]:
    return (
        _time(prefix, 300),
        Number(f"{prefix}feedback", 0, 100, 30, "%", "How much of each repeat comes round again"),
        Number(f"{prefix}wet", 0, 100, 30, "%", "The share of repeats in the output"),
        sync(f"{prefix}sync", "the time"),
    )


class _Delay(Effect):
    category = "Delay"
    channel_state = HEAD
    run = _delay
    prefixes = ("", "")  # of the left side's parameters, and of the right side's

    def memory_frames(self) -> int:
        return ring_frames(LONGEST_SECONDS, self.rate)

    def gap_seconds(self) -> float:
        return max(map(self.seconds, self.prefixes))

    def seconds(self, prefix: str) -> float:
        free = self.number(f"{prefix}time") / 1000
        return synced_seconds(self.values[f"{prefix}sync"], self.bpm, free, 0.001, LONGEST_SECONDS)

    def side(self, prefix: str) -> dict[str, float]:
        feedback, wet = self.number(f"{prefix}feedback") / 100, self.number(f"{prefix}wet") / 100
        return {"time": round(self.seconds(prefix) * self.rate, 6), "feedback": feedback, "dry": 1 - wet, "wet": wet}

    def controls(self) -> dict[str, float]:
        sides = zip(("left", "right"), map(self.side, self.prefixes), strict=True)
        return {f"{name}_{knob}": value for name, side in sides for knob, value in side.items()}


class Delay(_Delay):
    name = "delay"
    summary = "Repeats the sound, each time more quietly"
    parameters = _delay_parameters()


class TwinDelay(_Delay):
    name = "twin-delay"
    summary = "A delay of its own for each channel"
    prefixes = ("left_", "right_")
    parameters = (*_delay_parameters("left_"), *_delay_parameters("right_"))


class Echo(_Delay):
    name = "echo"
    summary = "Adds repeats to the sound, which stays at its full level"
    parameters = (
        _time("", 250),
        Number("gain", 0, 95, 40, "%", "Each repeat against the one before"),
        sync("sync", "the time"),
    )

    def side(self, prefix: str) -> dict[str, float]:
        gain = self.number("gain") / 100
        return {"time": round(self.seconds("") * self.rate, 6), "feedback": gain, "dry": 1, "wet": gain}
