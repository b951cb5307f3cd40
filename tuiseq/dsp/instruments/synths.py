"""The plain waves, and the synthesizers that put a swept low-pass after them."""

import math
from typing import ClassVar

import numpy as np

from tuiseq.catalog.parameters import Number, Parameter
from tuiseq.dsp.blocks.bend import SEMITONE, Bend, clock, follow_bend, semitones_at
from tuiseq.dsp.blocks.curves import SIXTY_DB, blend, decayed, greater, noise, pitch_to_hz
from tuiseq.dsp.blocks.envelope import add_wide_note, attack, decay, filter_sweep, release, sounding, sustain
from tuiseq.dsp.blocks.filters import Tuning, filtered, settled, tune
from tuiseq.dsp.blocks.powers import exponential
from tuiseq.dsp.blocks.wavetables import CYCLE, cycle_for, look_up, wavetable
from tuiseq.dsp.instrument import Instrument
from tuiseq.dsp.jit.kernel import Audio, Record, Records, Samples, Scratch, counted, fields, inline, kernel, single
from tuiseq.dsp.knobs import at, held, in_use, single_at

RETUNE_FRAMES = 16  # counted from the start of a note
MOST_COPIES = 6
LOW_TRACKING, HIGH_TRACKING = 0.35, 0.9  # how closely the filter follows the pitch, below and above middle C
_NUMBERS = ("falling", "closing", "tracking", "phase_spread", "pan")
_OF_THE_FILTER = ("a1", "a2", "a3", "band", "low", "wide_band", "wide_low")

# Each detuned copy's share of the detuning, its phase, and its mid and side levels. Both sides must average in tune.
Copies = tuple[tuple[float, float, float, float], ...]


@inline
def _plan_sweep(
    scratch: Scratch, note: Record, state: Record, k: Record, bend: Bend, first: int, age: int, frames: int
) -> None:
    """Work out all the filter's tunings for a block in one vectorized loop. The first may hold over from the last."""
    log_cutoff, sweep, q = held(k.log_cutoff, first), held(k.sweep, first), held(k.q, first)
    lead, tracking, closing = age % RETUNE_FRAMES, state.tracking + 0.4 * note.log_velocity, state.closing
    above = note.pitch - 60
    a1, a2, a3, count = scratch[2], scratch[3], scratch[4], (lead + frames - 1) // RETUNE_FRAMES + 1
    for n in range(count):
        i = n * RETUNE_FRAMES - lead
        opening = at(sweep, i) * decayed((age + counted(i)) * closing)
        semitones = semitones_at(bend, i)
        high = greater(above + semitones, 0.0) - greater(above, 0.0)
        tracked = tracking + SEMITONE * (LOW_TRACKING * (semitones - high) + HIGH_TRACKING * high)
        _, a1[n], a2[n], a3[n] = tune(exponential(at(log_cutoff, i) + tracked + opening), at(q, i))
    if lead:
        a1[0], a2[0], a3[0] = state.a1, state.a2, state.a3
    state.a1, state.a2, state.a3 = a1[count - 1], a2[count - 1], a3[count - 1]


@inline
def _sweep(tone: Samples, wide: Samples, scratch: Scratch, state: Record, age: int) -> None:
    band, low, wide_band, wide_low = state.band, state.low, state.wide_band, state.wide_low
    for n, start in enumerate(range(-(age % RETUNE_FRAMES), len(tone), RETUNE_FRAMES)):
        tuning = Tuning(0.0, scratch[2, n], scratch[3, n], scratch[4, n])
        for i in range(np.uint64(max(start, 0)), np.uint64(min(start + RETUNE_FRAMES, len(tone)))):
            a, b = filtered(tone[i], tuning, band, low), filtered(wide[i], tuning, wide_band, wide_low)
            tone[i], band, low = a.low, a.band_state, a.low_state
            wide[i], wide_band, wide_low = b.low, b.band_state, b.low_state
    state.band, state.low = settled(band), settled(low)
    state.wide_band, state.wide_low = settled(wide_band), settled(wide_low)


@inline
def _oscillate(
    waves: Samples, scratch: Scratch, table: Samples, cycle: Record, bend: Bend, step: float, phase: float
) -> None:
    turns = scratch[2]
    for i in range(len(waves)):
        turns[i] = step * clock(bend, i) + phase
    look_up(table, cycle, bend, turns, waves, scratch)


@kernel
def _play(
    out: Audio, now: int, notes: Records, states: Records, knobs: Records, scratch: Scratch, table: Samples, rate: float
) -> None:
    """Subtractive synthesis: a wavetable, detuned copies of it to either side, a low-pass and a decay."""
    k, singles = knobs[0], scratch.view(np.float32)
    for n in range(len(notes)):
        note, state = notes[n], states[n]
        first, frames, age = sounding(note, now, out)
        if not frames:
            continue
        tone, wide, waves = singles[0, :frames], singles[1, :frames], singles[3, :frames]
        bend, copies, width = follow_bend(note, age, frames, scratch), held(k.copies, first), held(k.width, first)
        _oscillate(tone, scratch, table, state.cycle, bend, note.step, 0.0)
        for i in range(frames):
            wide[i] = 0
        for number in range(state.copy_count if in_use(k.copies) else 0):
            copy = state.copies[number]
            phase, middle, side = copy.phase + state.phase_spread * noise(number, note.seed), copy.middle, copy.side
            _oscillate(waves, scratch, table, state.cycle, bend, note.step * copy.ratio, phase)
            for i in range(frames):
                wave = single_at(copies, i) * waves[i]
                tone[i] += single(middle) * wave
                wide[i] += single_at(width, i) * single(side) * wave
        if state.closing:
            _plan_sweep(scratch, note, state, k, bend, first, age, frames)
            _sweep(tone, wide, scratch, state, age)
        level, fall = held(k.sustain, first), state.falling
        for i in range(frames):
            gain = single(0.5) * blend(decayed((age + counted(i)) * fall), single(1), single_at(level, i))
            tone[i], wide[i] = tone[i] * gain, wide[i] * gain
        add_wide_note(out, first, tone, wide, note, age, state.pan)


class _Wave(Instrument):
    category = "Wave"
    parameters: ClassVar[tuple[Parameter, ...]] = (attack(4), decay(600), sustain(100), release(40))
    note_state = np.dtype(
        [
            *((name, np.float64) for name in (*_NUMBERS, *_OF_THE_FILTER)),
            ("cycle", CYCLE),
            ("copy_count", np.int64),
            ("copies", fields("ratio", "phase", "middle", "side"), MOST_COPIES),
        ],
        align=True,
    )
    run = _play
    wave: ClassVar[str]

    def table(self) -> Samples:
        return wavetable(self.wave)

    def controls(self) -> dict[str, float]:
        unused = dict.fromkeys(("copies", "width", "log_cutoff", "sweep", "q"), 0.0)
        return unused | {"sustain": 1 if self.raw else self.number("sustain") / 100}

    def onset(self, state: Record, pitch: float) -> None:
        state["cycle"] = cycle_for(pitch_to_hz(pitch), self.rate)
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
        *filter_sweep(sweep, sweep_time),
        Number("detune", 0, 40, detune, "", "Cents between the oscillator and its two quieter copies"),
    )


class _Synth(_Wave):
    category = "Synth"
    wave = "saw"
    spread: ClassVar[float] = 0  # how far neighbouring notes stand apart in the stereo field
    copies: ClassVar[Copies] = ((1, 0.27, 1, 0), (-0.83, 0.77, 1, 0))

    def controls(self) -> dict[str, float]:
        return super().controls() | {
            "copies": 0.42 * min(self.number("detune") / 4, 1),
            "width": 1,
            "log_cutoff": math.log(self.number("cutoff") / self.rate),
            "sweep": self.number("sweep") * math.log(2),
            "q": self.number("q"),
        }

    def onset(self, state: Record, pitch: float) -> None:
        super().onset(state, pitch)
        state["closing"] = 4 / (self.number("sweep_time") / 1000 * self.rate)
        state["tracking"] = math.log(2) * (pitch - 60) / 12 * (HIGH_TRACKING if pitch > 60 else LOW_TRACKING)
        detune, state["copy_count"] = 2 ** (self.number("detune") / 1200) - 1, len(self.copies)
        state["copies"][: len(self.copies)] = [(1 + share * detune, *others) for share, *others in self.copies]
        state["pan"] = self.spread * math.sin(2.4 * pitch)


class Bass(_Synth):
    name = "bass"
    summary = "A round synth bass, with a quick bite at the start of each note"
    parameters = (*_filter(420, 1.2, 2.6, 260, 0), attack(3), decay(1200), sustain(70), release(45))
    trim = 0.344


class Pad(_Synth):
    name = "pad"
    summary = "Slow, wide, detuned saws whose filter opens as the note goes on"
    parameters = (*_filter(1700, 0.8, -1.6, 1400, 11), attack(220), decay(4000), sustain(85), release(700))
    trim = 0.29
    spread = 0.45
    copies = (*_Synth.copies, (1.45, 0.5, 0, 0.9), (-1.4, 0.1, 0, 0.9))


class Pluck(_Synth):
    name = "pluck"
    summary = "A bright pick that darkens and dies away"
    parameters = (*_filter(700, 1.1, 3.6, 300, 0), attack(1), decay(2200), sustain(0), release(160))
    trim = 0.469
    spread = 0.2


class Supersaw(_Synth):
    name = "supersaw"
    summary = "Seven detuned saws, spread in stereo"
    parameters = (
        Number("detune", 0, 60, 24, "", "Cents from the middle saw to the outermost"),
        Number("width", 0, 100, 80, "%", "From mono to full stereo"),
        *_filter(9000, 0.7, 0, 400, 0)[:-1],
        *(attack(6), decay(1500), sustain(85), release(180)),
    )
    trim = 0.135
    copies = tuple((share, 0, 1, (-1) ** n) for n, share in enumerate((1, -1.02, -0.68, 0.65, -0.3, 0.35)))

    def controls(self) -> dict[str, float]:
        return super().controls() | {"copies": 0.62, "width": self.number("width") / 100}

    def onset(self, state: Record, pitch: float) -> None:
        super().onset(state, pitch)
        state["phase_spread"] = 0.5
