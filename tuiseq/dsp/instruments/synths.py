"""The plain waves, and the synthesizers that put a swept low-pass after them."""

import math
from typing import ClassVar

from tuiseq.dsp.curves import SIXTY_DB, blend, decayed, pitch_to_hz
from tuiseq.dsp.envelope import add_note, attack, decay, release, sounding, sustain
from tuiseq.dsp.filters import filtered, settled, tune
from tuiseq.dsp.instrument import Instrument
from tuiseq.dsp.kernel import Audio, Record, Records, Samples, Scratch, fields, inline, kernel
from tuiseq.dsp.knobs import at, held, in_use
from tuiseq.dsp.parameters import Number, Parameter
from tuiseq.dsp.wavetables import look_up, row_for, wavetable

RETUNE_MASK = 15  # the filter is tuned on every 16th frame of a note


@inline
def _sweep(tone: Scratch, state: Record, k: Record, first: int, age: int) -> None:
    tuning, band, low = tune(state.cutoff, state.q), state.band, state.low
    for i in range(len(tone)):
        if (age + i) & RETUNE_MASK == 0:
            opening = at(k.sweep, first + i) * decayed((age + i) * state.closing)
            state.cutoff, state.q = math.exp(at(k.log_cutoff, first + i) + state.tracking + opening), at(k.q, first + i)
            tuning = tune(state.cutoff, state.q)
        out = filtered(tone[i], tuning, band, low)
        tone[i], band, low = out.low, out.band_state, out.low_state
    state.band, state.low = settled(band), settled(low)


@kernel
def _play(
    out: Audio, now: int, notes: Records, states: Records, knobs: Records, scratch: Scratch, table: Samples, rate: float
) -> None:
    """Subtractive synthesis: a wavetable, two detuned copies of it, a low-pass and a decay."""
    k = knobs[0]
    for n in range(len(notes)):
        note, state = notes[n], states[n]
        first, frames, age = sounding(note, now, out)
        if not frames:
            continue
        tone, cycle, step = scratch[0, :frames], table[state.row :], note.step
        for i in range(frames):
            tone[i] = look_up(cycle, step * (age + i))
        if in_use(k.copies):
            copies, sharp, flat = held(k.copies, first), step * (1 + state.detune), step * (1 - 0.83 * state.detune)
            for i in range(frames):
                both = look_up(cycle, sharp * (age + i) + 0.27) + look_up(cycle, flat * (age + i) + 0.77)
                tone[i] += at(copies, i) * both
        if state.q:
            _sweep(tone, state, k, first, age)
        level, falling = held(k.sustain, first), state.falling
        for i in range(frames):
            tone[i] *= 0.5 * blend(decayed((age + i) * falling), 1.0, at(level, i))
        add_note(out, first, tone, note, age, state.pan)


class _Wave(Instrument):
    category = "Wave"
    parameters: ClassVar[tuple[Parameter, ...]] = (attack(4), decay(600), sustain(100), release(40))
    note_state = fields("falling", "closing", "tracking", "detune", "pan", "cutoff", "q", "band", "low", whole=("row",))
    run = _play
    wave: ClassVar[str]

    def table(self) -> Samples:
        return wavetable(self.wave)

    def controls(self) -> dict[str, float]:
        return {
            "sustain": 1 if self.raw else self.number("sustain") / 100,
            "copies": 0,
            "log_cutoff": 0,
            "sweep": 0,
            "q": 0,
        }

    def onset(self, state: Record, pitch: float) -> None:
        state["row"] = row_for(pitch_to_hz(pitch), self.rate)
        state["falling"] = SIXTY_DB / (self.number("decay") / 1000 * self.rate)


class Square(_Wave):
    name = wave = "square"
    summary = "A band-limited square wave: hollow, with odd harmonics"
    trim = 0.138


class Saw(_Wave):
    name = wave = "saw"
    summary = "A band-limited sawtooth: bright, with every harmonic"
    trim = 0.225


class Triangle(_Wave):
    name = wave = "triangle"
    summary = "A band-limited triangle wave: soft, with faint odd harmonics"
    trim = 0.294


def _filter(cutoff: float, q: float, sweep: float, sweep_time: float, detune: float) -> tuple[Parameter, ...]:
    return (
        Number("cutoff", 40, 16000, cutoff, "Hz", "Where the filter comes to rest, for middle C", "log"),
        Number("q", 0.5, 8, q, "", "The filter's resonance", "log"),
        Number("sweep", -4, 6, sweep, "", "How many octaves above its cutoff the filter starts"),
        Number("sweep_time", 10, 10000, sweep_time, "ms", "How long the filter takes to come to rest", "log"),
        Number("detune", 0, 40, detune, "", "Cents between the oscillator and its two quieter copies"),
    )


class _Synth(_Wave):
    category = "Synth"
    wave = "saw"
    width: ClassVar[float] = 0  # how far neighbouring notes stand apart in the stereo field

    def controls(self) -> dict[str, float]:
        return super().controls() | {
            "copies": 0.42 * min(self.number("detune") / 4, 1),
            "log_cutoff": math.log(self.number("cutoff") / self.rate),
            "sweep": self.number("sweep") * math.log(2),
            "q": self.number("q"),
        }

    def onset(self, state: Record, pitch: float) -> None:
        super().onset(state, pitch)
        state["closing"] = 4 / (self.number("sweep_time") / 1000 * self.rate)
        state["tracking"] = math.log(2) * (pitch - 60) / 12 * (0.9 if pitch > 60 else 0.35)
        state["detune"], state["pan"] = 2 ** (self.number("detune") / 1200) - 1, self.width * math.sin(2.4 * pitch)
        state["cutoff"], state["q"] = 0.1, 1


class Bass(_Synth):
    name = "bass"
    summary = "A round synth bass, with a quick bite at the start of each note"
    parameters = (*_filter(420, 1.2, 2.6, 260, 0), attack(3), decay(1200), sustain(70), release(45))
    trim = 0.344


class Pad(_Synth):
    name = "pad"
    summary = "Slow, wide, detuned saws whose filter opens as the note goes on"
    parameters = (*_filter(1700, 0.8, -1.6, 1400, 11), attack(220), decay(4000), sustain(85), release(700))
    trim = 0.312
    width = 0.45


class Pluck(_Synth):
    name = "pluck"
    summary = "A bright pick that darkens and dies away"
    parameters = (*_filter(700, 1.1, 3.6, 300, 0), attack(1), decay(2200), sustain(0), release(160))
    trim = 0.469
    width = 0.2
