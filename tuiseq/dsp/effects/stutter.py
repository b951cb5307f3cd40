from tuiseq.catalog.parameters import Choice, Number
from tuiseq.catalog.rhythms import Rhythm
from tuiseq.dsp.blocks.curves import blend, ease
from tuiseq.dsp.blocks.tempo_sync import synced_seconds
from tuiseq.dsp.effect import Effect
from tuiseq.dsp.jit.kernel import Audio, Records, Samples, fields, inline, kernel
from tuiseq.dsp.knobs import at, held

SLICES = ("1/64", "1/32", "1/24", "1/16", "1/12", "1/8", "1/6", "3/16", "1/4", "1/2")
LONGEST_SECONDS, SPLICE_SECONDS = 2, 0.002
LIVE = -1  # a read position that means the live input instead of the recording


@inline
def _heard(held_audio: Samples, position: int, x: float) -> float:
    return x if position == LIVE else float(held_audio[min(position, len(held_audio) - 1)])


@kernel
def _stutter(audio: Audio, knobs: Records, state: Records, memory: Audio, rate: float) -> None:
    """A beat repeat. It records all the input after a hit, so that the slice may grow or shrink while it repeats."""
    size, wet, splicing = knobs[0].slice.target, held(knobs[0].wet, 0), 1 / (SPLICE_SECONDS * rate)
    for side in range(2):
        own, samples, kept = state[side], audio[side], memory[side]
        age, frames, position, before, fading = own.age, own.frames, own.next - 1, own.before, own.fading
        for i in range(len(samples)):
            x = samples[i]
            if age < len(kept):
                kept[age] = x
            wanted = int(age % size) if size <= age < frames else LIVE
            if wanted != position:
                before, position, fading = position, wanted, 1.0
            y = blend(_heard(kept, position, x), _heard(kept, before, x), ease(fading))
            samples[i] = blend(x, y, at(wet, i))
            age, fading = age + 1, max(fading - splicing, 0.0)
            position, before = position + (position != LIVE), before + (before != LIVE)
        own.age, own.next, own.before, own.fading = age, position + 1, before, fading


class Stutter(Effect):
    name = "stutter"
    category = "Delay"
    summary = "Holds the first slice of each step of a pattern, and repeats it in time until the step ends"
    parameters = (
        Rhythm("pattern", "It repeats for the length of each x", "~ ~ ~ x"),
        Choice("slice", SLICES, "1/16", "The note value that is repeated"),
        Number("wet", 0, 100, 100, "%", "The share of the repeats in the output"),
    )
    channel_state = fields("fading", whole=("age", "frames", "next", "before"))
    run = _stutter

    def memory_frames(self) -> int:
        return round((LONGEST_SECONDS + 2 * SPLICE_SECONDS) * self.rate)

    def gap_seconds(self) -> float:
        return synced_seconds(self.values["slice"], self.bpm, 0, 2 * SPLICE_SECONDS, LONGEST_SECONDS)

    def controls(self) -> dict[str, float]:
        return super().controls() | {"slice": self.gap_seconds() * self.rate}

    def hit(self, age: int, frames: int) -> None:
        if frames and not age:  # a step that is joined late is skipped, since its start was not recorded
            self.state["age"], self.state["frames"] = 0, frames
