"""Instruments that a bow or a breath keeps going."""

from typing import ClassVar

import numpy as np

from tuiseq.dsp.curves import TAU, decayed, ease, noise, pitch_to_hz, sine
from tuiseq.dsp.filters import filtered, settled, tune
from tuiseq.dsp.instrument import Instrument, add_note, attack, release, sounding
from tuiseq.dsp.kernel import Audio, Record, Records, Samples, Scratch, fields, inline, kernel
from tuiseq.dsp.knobs import at, held
from tuiseq.dsp.parameters import Number, Parameter
from tuiseq.dsp.wavetables import look_up, row_for, wavetable

VIBRATO_WAIT_SECONDS, VIBRATO_RISE_SECONDS = 0.22, 0.45
WIDEST_VIBRATO = 1.3  # radians; beyond this the pitch itself would be weaker than its side bands
RESONANCES = 4
_RESONANCE = fields("cutoff", "q", "level", "band", "low")
_NUMBERS = ("vibrato", "vibrato_step", "into_body", "direct", "dullness", "dull", "burst", "burst_fall")

Body = tuple[tuple[float, float, float], ...]  # Hz, q, level


@inline
def _ring(tone: Scratch, fed: Scratch, one: Record, other: Record) -> None:
    """Two at once, so that each fills the other's waits."""
    tuning_a, band_a, low_a, level_a = tune(one.cutoff, one.q), one.band, one.low, one.level
    tuning_b, band_b, low_b, level_b = tune(other.cutoff, other.q), other.band, other.low, other.level
    for i in range(len(tone)):
        a, b = filtered(fed[i], tuning_a, band_a, low_a), filtered(fed[i], tuning_b, band_b, low_b)
        band_a, low_a, band_b, low_b = a.band_state, a.low_state, b.band_state, b.low_state
        tone[i] += level_a * a.band + level_b * b.band
    one.band, one.low, other.band, other.low = settled(band_a), settled(low_a), settled(band_b), settled(low_b)


@kernel
def _play(
    out: Audio, now: int, notes: Records, states: Records, knobs: Records, scratch: Scratch, table: Samples, rate: float
) -> None:
    """Source and filter: a wavetable with a late vibrato, and noise that is loudest at first, through resonances."""
    wait, rise = VIBRATO_WAIT_SECONDS * rate, 1 / (VIBRATO_RISE_SECONDS * rate)
    for n in range(len(notes)):
        note, state = notes[n], states[n]
        first, frames, age = sounding(note, now, out)
        if not frames:
            continue
        tone, fed, cycle = scratch[0, :frames], scratch[1, :frames], table[state.row :]
        step, depth, speed, seed = note.step, state.vibrato, state.vibrato_step, note.serial
        hiss, burst, burst_fall = held(knobs[0].noise, first), state.burst, state.burst_fall
        into_body, direct = state.into_body, state.direct
        for i in range(frames):
            time = float(age + i)
            swing = depth * ease((time - wait) * rise) * sine(speed * time + 0.1 * sine(0.13 * speed * time))
            wave = look_up(cycle, step * (time + swing)) * (1 + 8 * speed * TAU * swing)
            fed[i] = into_body * wave + noise(age + i, seed) * at(hiss, i) * (1 + burst * decayed(time * burst_fall))
            tone[i] = direct * wave
        for pair in range(0, RESONANCES, 2):
            _ring(tone, fed, state.body[pair], state.body[pair + 1])
        dull, dullness = state.dull, state.dullness
        for i in range(frames):
            tone[i] = dull = dull * dullness + tone[i] * (0.5 - 0.5 * dullness)
        state.dull = settled(dull)
        add_note(out, first, tone, note, age, 0.0)


def _parameters(noise_name: str, noise_help: str, rise: float, fall: float) -> tuple[Parameter, ...]:
    return (
        Number("vibrato", 0, 100, 50, "%", "The depth of the vibrato, which sets in late"),
        Number(noise_name, 0, 100, 40, "%", noise_help),
        Number("brightness", 0, 100, 50, "%", "How much of the highs is left"),
        attack(rise),
        release(fall),
    )


class _Sustained(Instrument):
    category = "Acoustic"
    note_state = np.dtype(
        [*((name, np.float64) for name in _NUMBERS), ("row", np.int64), ("body", _RESONANCE, RESONANCES)], align=True
    )
    run = _play
    highs_hz: ClassVar[float]

    def set_up(self, state: Record, hz: float, body: Body, vibrato_hz: float, widest_cents: float) -> None:
        state["row"], state["vibrato_step"] = row_for(hz, self.rate), vibrato_hz / self.rate
        swing = min(hz * (2 ** (widest_cents / 2400) - 1) / vibrato_hz, WIDEST_VIBRATO)
        state["vibrato"] = self.number("vibrato") / 50 * swing / TAU * self.rate / hz  # frames ahead or behind
        highs = self.highs_hz * 2 ** (self.number("brightness") / 25 - 2)
        state["dullness"] = np.exp(-TAU * max(highs, hz) / self.rate)
        state["body"] = [(min(centre / self.rate, 0.45), q, level, 0, 0) for centre, q, level in body]


class _Bowed(_Sustained):
    body: ClassVar[Body]  # the air inside, the plates, and the hill that the bridge makes

    def table(self) -> Samples:
        return wavetable("saw")

    def controls(self) -> dict[str, float]:
        return {"noise": 0.11 * self.number("bow") / 100 * (self.rate / 44100) ** 0.5}

    def onset(self, state: Record, pitch: float) -> None:
        hz = pitch_to_hz(pitch)
        self.set_up(state, hz, self.body, 5.3 + pitch / 150, 30)
        # Half of the way to level: a note that falls on a resonance stands out, as on a real instrument, but not far.
        n = np.arange(1, 9)
        s = 1j * hz * n
        response = 0.3 + sum(level / (1 + q * (s / centre + centre / s)) for centre, q, level in self.body)
        evening = float(np.linalg.norm(np.abs(response) / n)) ** -0.7
        state["into_body"], state["direct"] = evening, 0.3 * evening
        state["burst"], state["burst_fall"] = 9, 1 / (0.06 * self.rate)


class Violin(_Bowed):
    name = "violin"
    summary = "A violin: the scrape of the bow, a wooden body and a late vibrato"
    parameters = _parameters("bow", "The noise of the bow", 60, 140)
    body = ((285, 7, 1.0), (490, 5, 1.3), (1080, 4, -0.7), (2700, 2.2, 1.9))
    highs_hz = 4500
    trim = 0.388


class Cello(_Bowed):
    name = "cello"
    summary = "A cello: like the violin, with a far larger body"
    parameters = _parameters("bow", "The noise of the bow", 80, 200)
    body = ((103, 6, 1.0), (195, 4, 1.4), (420, 3.5, -1.0), (1500, 2, 1.6))
    highs_hz = 2600
    trim = 0.413


class Flute(_Sustained):
    name = "flute"
    summary = "A flute: a nearly pure tone in breath, with a puff at the start"
    parameters = _parameters("breath", "The noise of the air", 50, 90)
    highs_hz = 6000
    trim = 0.237

    def table(self) -> Samples:
        return wavetable("flute")

    def controls(self) -> dict[str, float]:
        return {"noise": 0.4 * self.number("breath") / 100 * (self.rate / 44100) ** 0.5}

    def onset(self, state: Record, pitch: float) -> None:
        hz = pitch_to_hz(pitch)
        self.set_up(state, hz, ((hz, 9, 1.0), (2 * hz, 12, 1.2), (3 * hz, 12, 0.8), (3400, 0.8, 0.3)), 5.0, 16)
        state["direct"], state["burst"], state["burst_fall"] = 1, 5, 1 / (0.05 * self.rate)
