"""Instruments that a bow or a breath keeps going."""

import math
from typing import ClassVar, NamedTuple

import numpy as np

from tuiseq.dsp.curves import TAU, decayed, ease, noise, noise_gain, pitch_to_hz, sine
from tuiseq.dsp.envelope import add_note, attack, release, sounding
from tuiseq.dsp.filters import settled
from tuiseq.dsp.instrument import Instrument
from tuiseq.dsp.kernel import Audio, Record, Records, Samples, Scratch, fields, inline, kernel
from tuiseq.dsp.knobs import at, held
from tuiseq.dsp.parameters import Number, Parameter
from tuiseq.dsp.wavetables import look_up, row_for, wavetable

VIBRATO_WAIT_SECONDS, VIBRATO_RISE_SECONDS = 0.22, 0.45
WIDEST_VIBRATO = 1.3  # radians; beyond this the pitch itself would be weaker than its side bands
RESONANCES = 4
_RESONANCE = fields("gain", "a1", "a2", "last", "before")
_NUMBERS = ("vibrato", "vibrato_step", "into_body", "direct", "dullness", "dull", "burst", "burst_fall")
_HISTORY = 2  # samples of input that the resonances look back

Body = tuple[tuple[float, float, float], ...]  # Hz, q, level


class _Resonance(NamedTuple):
    """A band-pass biquad, in direct form 1."""

    gain: float
    a1: float
    a2: float
    last: float
    before: float


@inline
def _rung(r: Record, x: float) -> _Resonance:
    return _Resonance(r.gain, r.a1, r.a2, (r.gain * x - r.a2 * r.before) - r.a1 * r.last, r.last)


@inline
def _taken(r: Record) -> _Resonance:
    return _Resonance(r.gain, r.a1, r.a2, r.last, r.before)


@inline
def _through_body(tone: Scratch, fed: Scratch, state: Record) -> None:
    """All four resonances and the low-pass in one loop, so that each fills the others' waits."""
    a, b, c, d = _taken(state.body[0]), _taken(state.body[1]), _taken(state.body[2]), _taken(state.body[3])
    dull, dullness, last, before = state.dull, state.dullness, state.fed[0], state.fed[1]
    for i in range(len(tone)):
        x, last, before = fed[i] - before, fed[i], last
        a, b, c, d = _rung(a, x), _rung(b, x), _rung(c, x), _rung(d, x)
        tone[i] = dull = dull * dullness + (tone[i] + (a.last + b.last) + (c.last + d.last)) * (0.5 - 0.5 * dullness)
    state.dull, state.fed[0], state.fed[1] = settled(dull), last, before
    for index, r in enumerate((a, b, c, d)):
        state.body[index].last, state.body[index].before = settled(r.last), settled(r.before)


def _resonance(cutoff: float, q: float, level: float) -> _Resonance:
    alpha = math.sin(TAU * cutoff) / (2 * q)
    return _Resonance(
        level * alpha / (1 + alpha), -2 * math.cos(TAU * cutoff) / (1 + alpha), (1 - alpha) / (1 + alpha), 0, 0
    )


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
        swell = scratch[2]
        # Apart from the table's loop, which cannot be vectorized.
        for i in range(frames):
            time = float(age + i)
            swing = depth * ease((time - wait) * rise) * sine(speed * time + 0.1 * sine(0.13 * speed * time))
            tone[i], swell[i] = step * (time + swing), 1 + 8 * speed * TAU * swing
        for i in range(frames):
            fed[i] = noise(age + i, seed) * at(hiss, i) * (1 + burst * decayed((age + i) * burst_fall))
        for i in range(frames):
            wave = look_up(cycle, tone[i]) * swell[i]
            tone[i], fed[i] = direct * wave, fed[i] + into_body * wave
        _through_body(tone, fed, state)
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
        [
            *((name, np.float64) for name in _NUMBERS),
            ("row", np.int64),
            ("fed", np.float64, _HISTORY),
            ("body", _RESONANCE, RESONANCES),
        ],
        align=True,
    )
    run = _play
    highs_hz: ClassVar[float]

    def set_up(self, state: Record, hz: float, body: Body, vibrato_hz: float, widest_cents: float) -> None:
        state["row"], state["vibrato_step"] = row_for(hz, self.rate), vibrato_hz / self.rate
        swing = min(hz * (2 ** (widest_cents / 2400) - 1) / vibrato_hz, WIDEST_VIBRATO)
        state["vibrato"] = self.number("vibrato") / 50 * swing / TAU * self.rate / hz  # frames ahead or behind
        highs = self.highs_hz * 2 ** (self.number("brightness") / 25 - 2)
        state["dullness"] = np.exp(-TAU * max(highs, hz) / self.rate)
        state["body"] = [_resonance(min(centre / self.rate, 0.45), q, level) for centre, q, level in body]


class _Bowed(_Sustained):
    body: ClassVar[Body]  # the air inside, the plates, and the hill that the bridge makes

    def table(self) -> Samples:
        return wavetable("saw")

    def controls(self) -> dict[str, float]:
        return {"noise": 0.11 * self.number("bow") / 100 * noise_gain(self.rate)}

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
        return {"noise": 0.4 * self.number("breath") / 100 * noise_gain(self.rate)}

    def onset(self, state: Record, pitch: float) -> None:
        hz = pitch_to_hz(pitch)
        self.set_up(state, hz, ((hz, 9, 1.0), (2 * hz, 12, 1.2), (3 * hz, 12, 0.8), (3400, 0.8, 0.3)), 5.0, 16)
        state["direct"], state["burst"], state["burst_fall"] = 1, 5, 1 / (0.05 * self.rate)
