from tuiseq.catalog.parameters import Number
from tuiseq.dsp.blocks.delay_line import read, ring_frames, write
from tuiseq.dsp.blocks.filters import BUTTERWORTH_Q, filtered, settled, tune
from tuiseq.dsp.effect import Effect
from tuiseq.dsp.jit.kernel import Audio, Records, fields, kernel
from tuiseq.dsp.knobs import at, is_gliding

LATE_SECONDS = 0.0113  # too soon to be heard as an echo


@kernel
def _widen(audio: Audio, knobs: Records, state: Records, memory: Audio, rate: float) -> None:
    """Mid/side processing that leaves the mid alone. A delayed copy of the mid is added to the side, to widen mono."""
    k, own, left, right, ring = knobs[0], state[0], audio[0], audio[1], memory[0]
    band, low, late = own.band, own.low, float(int(LATE_SECONDS * rate))
    tuning = tune(k.bass.target, BUTTERWORTH_Q)
    for i in range(len(left)):
        if is_gliding(k.bass, i):
            tuning = tune(at(k.bass, i), BUTTERWORTH_Q)
        middle, side = (left[i] + right[i]) / 2, (left[i] - right[i]) / 2
        write(ring, own.position + i, middle)
        wide = filtered(side + at(k.spread, i) * read(ring, own.position + i, late), tuning, band, low)
        band, low, side = wide.band_state, wide.low_state, at(k.width, i) * wide.high
        left[i], right[i] = middle + side, middle - side
    own.band, own.low, own.position = settled(band), settled(low), own.position + len(left)


class Width(Effect):
    name = "width"
    category = "Modulation"
    summary = "From mono to wider than life; heard in mono, it changes nothing"
    parameters = (
        Number("width", 0, 200, 130, "%", "Scales the difference between the sides"),
        Number("spread", 0, 100, 30, "%", "How much difference is made from the middle, which widens a mono sound"),
        Number("bass", 20, 1000, 150, "Hz", "What is under this goes to the middle", "log"),
    )
    channel_state = fields("band", "low", whole=("position",))
    run = _widen

    def memory_frames(self) -> int:
        return ring_frames(LATE_SECONDS, self.rate)

    def gap_seconds(self) -> float:
        return LATE_SECONDS
