import math

from tuiseq.catalog.parameters import Number
from tuiseq.dsp.blocks.bend import follow_bend
from tuiseq.dsp.blocks.curves import clamp, decayed, lesser, noise
from tuiseq.dsp.blocks.envelope import add_wide_note, attack, release, sounding
from tuiseq.dsp.blocks.filters import filtered, tune
from tuiseq.dsp.instrument import Instrument
from tuiseq.dsp.jit.kernel import Audio, Record, Records, Samples, Scratch, fields, kernel
from tuiseq.dsp.knobs import at, held

RETUNE_MASK = 15
HIGHEST_HZ = 16000


@kernel
def _play(
    out: Audio, now: int, notes: Records, states: Records, knobs: Records, scratch: Scratch, table: Samples, rate: float
) -> None:
    """White noise through a state-variable band-pass, which sweeps from the note's pitch until the note ends."""
    k, highest = knobs[0], lesser(HIGHEST_HZ / rate, 0.42)
    for n in range(len(notes)):
        note, state = notes[n], states[n]
        first, frames, age = sounding(note, now, out)
        if not frames:
            continue
        if note.stop != state.stop:  # on the first block, and after a change of tempo
            state.progress = lesser(state.progress + state.pace * (age - state.since), 1.0)
            left = note.stop - note.start - age
            state.pace, state.since, state.stop = (1 - state.progress) / left if left > 0 else 0.0, age, note.stop
        tone, wide, width = scratch[0, :frames], scratch[1, :frames], held(k.width, first)
        pace, swell, begun, moved = state.pace, state.swell, state.progress, age - state.since
        for i in range(frames):
            progress = lesser(begun + (moved + i) * pace, 1.0)
            level = decayed(abs(swell) * (1 - progress if swell > 0 else progress))
            tone[i], wide[i] = level * noise(age + i, note.seed), level * at(width, i) * noise(age + i, note.seed + 1)
        tuning, gain, speeds = tune(state.cutoff, state.q), state.gain, follow_bend(note, age, frames, scratch).speeds
        band, low, wide_band, wide_low = state.band, state.low, state.wide_band, state.wide_low
        for i in range(frames):
            if (age + i) & RETUNE_MASK == 0:
                cutoff = note.step * speeds[i] * math.exp(state.sweep * lesser(begun + (moved + i) * pace, 1.0))
                state.cutoff, state.q = clamp(cutoff, 20 / rate, highest), at(k.q, first + i)
                tuning = tune(state.cutoff, state.q)
                state.gain = gain = math.sqrt(1 + tuning.a1 / (tuning.a2 * tuning.damping))  # evens out the loudness
            a, b = filtered(tone[i] * gain, tuning, band, low), filtered(wide[i] * gain, tuning, wide_band, wide_low)
            tone[i], band, low = a.band, a.band_state, a.low_state
            wide[i], wide_band, wide_low = b.band, b.band_state, b.low_state
        state.band, state.low, state.wide_band, state.wide_low = band, low, wide_band, wide_low
        add_wide_note(out, first, tone, wide, note, age, 0.0)


class Noise(Instrument):
    name = "noise"
    category = "Synth"
    summary = "A band of noise that sweeps from the note's pitch for as long as the note lasts: a long one is a riser"
    parameters = (
        Number("sweep", -8, 8, 4.5, "", "The octaves that it rises; below 0 it falls"),
        Number("swell", -60, 60, 15, "dB", "How much it grows; below 0 it dies away"),
        Number("q", 0.5, 20, 1.6, "", "From a hiss to a whistle", "log"),
        Number("width", 0, 100, 70, "%", "From mono to full stereo"),
        attack(8),
        release(120),
    )
    note_state = fields(
        *("sweep", "swell", "progress", "pace", "cutoff", "q", "gain", "band", "low", "wide_band", "wide_low"),
        whole=("since", "stop"),
    )
    trim = 0.155
    run = _play

    def join(self, missed: int) -> None:
        super().join(missed)
        note, state = self.newest
        state["progress"] = missed / (missed + note["stop"] - note["start"])

    def onset(self, state: Record, pitch: float) -> None:
        state["sweep"], state["swell"] = self.number("sweep") * math.log(2), self.number("swell") / 20 * math.log(10)
        state["cutoff"], state["q"] = 0.1, 1
