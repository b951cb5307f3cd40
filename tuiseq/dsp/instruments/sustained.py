"""Instruments that a bow or a breath keeps going."""

import math
from typing import ClassVar, NamedTuple

import numpy as np

from tuiseq.catalog.parameters import Number, Parameter
from tuiseq.dsp.blocks.bend import Bend, clock, follow_bend
from tuiseq.dsp.blocks.curves import TAU, decayed, lesser, noise, noise_gain, pitch_to_hz, single_ease, single_sine
from tuiseq.dsp.blocks.envelope import add_side, attack, release, sounding
from tuiseq.dsp.blocks.filters import settled
from tuiseq.dsp.blocks.vowels import FORMANTS, VOWEL
from tuiseq.dsp.blocks.wavetables import CYCLE, cycle_for, look_up, wavetable
from tuiseq.dsp.instrument import Instrument
from tuiseq.dsp.jit.kernel import Audio, Record, Records, Samples, Scratch, counted, fields, inline, kernel, single
from tuiseq.dsp.knobs import held, single_at

VIBRATO_WAIT_SECONDS, VIBRATO_RISE_SECONDS = 0.22, 0.45
WIDEST_VIBRATO = 1.3  # radians; beyond this the pitch itself would be weaker than its side bands
RESONANCES = 4
RETUNE_FRAMES = 16  # while the pitch moves; counted from the start of a note
_RESONANCE = fields("gain", "a1", "a2", "last", "before")
_NUMBERS = ("vibrato", "vibrato_step", "into_body", "direct", "dullness", "burst", "burst_fall")
_OF_THE_COPIES = ("copy_level", "detune", "phase_spread", "shimmer", "drift_step", "sway")
_HISTORY = 2  # samples of input that the resonances look back
# A side's `speed` is the bend that its resonances are tuned to.
_SIDE = np.dtype(
    [*fields("dull", "speed").descr, ("fed", np.float64, _HISTORY), ("body", _RESONANCE, RESONANCES)], align=True
)
DRIFT_HZ = 0.55
_DETUNINGS = (-1.0, 1.05, 2.4, -2.5, -1.4, 1.45)  # left and right in turn, so that each side is in tune

Body = tuple[tuple[float, float, float], ...]  # Hz, q, level


class _Resonance(NamedTuple):
    """A band-pass biquad, in direct form 1. Its gain comes last, where it costs nothing."""

    gain: float
    a1: float
    a2: float
    last: float
    before: float


@inline
def _resonate(r: Record, x: float) -> _Resonance:
    return _Resonance(r.gain, r.a1, r.a2, (x - r.a2 * r.before) - r.a1 * r.last, r.last)


@inline
def _copied(r: Record) -> _Resonance:
    return _Resonance(r.gain, r.a1, r.a2, r.last, r.before)


@inline
def _through_body(tone: Scratch, fed: Scratch, state: Record, dullness: float) -> None:
    """Filter a tone through the four resonances and the low-pass. Two at a time hide latency, and fit the registers."""
    a, b, last, before = _copied(state.body[0]), _copied(state.body[1]), state.fed[0], state.fed[1]
    for i in range(len(tone)):
        fed[i], last, before = fed[i] - before, fed[i], last
        a, b = _resonate(a, fed[i]), _resonate(b, fed[i])
        tone[i] = tone[i] + a.gain * a.last + b.gain * b.last
    c, d, dull = _copied(state.body[2]), _copied(state.body[3]), state.dull
    for i in range(len(tone)):
        c, d = _resonate(c, fed[i]), _resonate(d, fed[i])
        dull = dull * dullness + (tone[i] + c.gain * c.last + d.gain * d.last)
        tone[i] = dull * (0.5 - 0.5 * dullness)
    state.dull, state.fed[0], state.fed[1] = settled(dull), last, before
    for index, r in enumerate((a, b, c, d)):
        state.body[index].last, state.body[index].before = settled(r.last), settled(r.before)


@inline
def _resonance(cutoff: float, q: float, level: float) -> _Resonance:
    cutoff = lesser(cutoff, 0.45)
    alpha = math.sin(TAU * cutoff) / (2 * q)
    a0 = 1 + alpha
    return _Resonance(level * alpha / a0, -2 * math.cos(TAU * cutoff) / a0, (1 - alpha) / a0, 0.0, 0.0)


@inline
def _through_bent_body(tone: Scratch, fed: Scratch, state: Record, side: Record, bend: Bend, dullness: float) -> None:
    """Filter a tone through the body, whose first resonances may follow the pitch, as those of a pipe do."""
    done, follows = 0, bend.is_moving and state.following_count > 0
    while done < len(tone):
        lead = (int(bend.age) + done) % RETUNE_FRAMES if follows else 0
        if not lead and bend.speeds[done] != side.speed:
            side.speed = bend.speeds[done]
            for n in range(state.following_count):
                own, r = state.following[n], side.body[n]
                r.gain, r.a1, r.a2, _, _ = _resonance(max(own.cutoff * side.speed, own.lowest), own.q, own.level)
        end = done + RETUNE_FRAMES - lead if follows else len(tone)
        _through_body(tone[done:end], fed[done:], side, dullness)
        done = end


@inline
def _add_copy(
    waves: Samples, turns: Scratch, scratch: Scratch, table: Samples, state: Record, bend: Bend, seed: int, number: int
) -> None:
    """Add a copy that drifts against the note, as a reflection or another singer does, so the harmonics shimmer."""
    ratio, own, copy = 1 + state.detune * _DETUNINGS[number], scratch[0], scratch[1].view(np.float32)[: len(waves)]
    slow, quick = state.drift_step * (1 + 0.3 * noise(0, seed)), state.vibrato_step * (1 + 0.1 * noise(1, seed))
    start, phase = noise(2, seed), 0.25 - 0.5 * (number & 1) + state.phase_spread * noise(3, seed)
    shimmer, level = single(state.shimmer), single(state.copy_level)
    for i in range(len(waves)):
        time = bend.age + counted(i)
        drift = single_sine(slow * time + start) + single(0.5) * single_sine(2.37 * slow * time - start)
        own[i] = turns[i] * ratio + phase + (single(0.1) * drift + shimmer * single_sine(quick * time + start))
    look_up(table, state.cycle, bend, own, copy, scratch)
    for i in range(len(waves)):
        waves[i] += level * copy[i]


@kernel
def _play(
    out: Audio, now: int, notes: Records, states: Records, knobs: Records, scratch: Scratch, table: Samples, rate: float
) -> None:
    """Source-filter synthesis: a wavetable with a late vibrato, and a burst of noise, through resonances."""
    wait, rise, singles = VIBRATO_WAIT_SECONDS * rate, 1 / (VIBRATO_RISE_SECONDS * rate), scratch.view(np.float32)
    for n in range(len(notes)):
        note, state = notes[n], states[n]
        first, frames, age = sounding(note, now, out)
        if not frames:
            continue
        tone, fed, turns = scratch[0, :frames], scratch[1, :frames], scratch[2]
        swell, bursts, plain, waves = singles[3], singles[3, frames:], singles[4, :frames], singles[4, frames:][:frames]
        bend, step, speed = follow_bend(note, age, frames, scratch), note.step, state.vibrato_step
        depth, sway = single(state.vibrato), single(state.sway)
        sway_step, start = 1.3 * state.drift_step, noise(0, note.seed)
        for i in range(frames):
            time = age + counted(i)
            grown = depth * single_ease((time - wait) * rise)
            swing = grown * single_sine(speed * time + 0.1 * single_sine(0.13 * speed * time))
            pressure = single(1) + sway * single_ease(time * rise) * single_sine(sway_step * time + start)
            waves[i], swell[i] = swing, (single(1) + single(8 * speed * TAU) * swing) * pressure
        for i in range(frames):
            turns[i] = step * (clock(bend, i) + waves[i] * bend.speeds[i])
        hiss, burst, burst_fall = held(knobs[0].noise, first), single(state.burst), state.burst_fall
        for i in range(frames):
            bursts[i] = single_at(hiss, i) * (single(1) + burst * decayed((age + counted(i)) * burst_fall))
        look_up(table, state.cycle, bend, turns, plain, scratch)
        into_body, direct = single(state.into_body), single(state.direct)
        dullness = state.dullness ** math.exp(0.35 * note.log_velocity)
        for side in range(2):
            for i in range(frames):
                waves[i] = plain[i]
            for number in range(side, 2 * state.copies, 2):
                _add_copy(waves, turns, scratch, table, state, bend, note.seed + 1 + number, number)
            seed = note.seed + side
            for i in range(frames):
                wave = waves[i] * swell[i]
                tone[i], fed[i] = direct * wave, single(noise(age + i, seed)) * bursts[i] + into_body * wave
            _through_bent_body(tone, fed, state, state.sides[side], bend, dullness)
            add_side(out, side, first, tone, note, age, 0.0)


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
            *((name, np.float64) for name in (*_NUMBERS, *_OF_THE_COPIES)),
            ("cycle", CYCLE),
            ("copies", np.int64),  # on each side
            ("sides", _SIDE, 2),
            ("following_count", np.int64),
            ("following", fields("cutoff", "q", "level", "lowest"), RESONANCES),
        ],
        align=True,
    )
    run = _play
    highs_hz: ClassVar[float]

    def attack_frames(self, frames: int) -> float:
        """Lengthen the attack of a long note, which a player begins more gently."""
        return super().attack_frames(frames) * min(max(frames / (0.6 * self.rate), 1), 3)

    def set_up(self, state: Record, hz: float, body: Body, vibrato_hz: float, widest_cents: float) -> None:
        state["cycle"], state["vibrato_step"] = cycle_for(hz, self.rate), vibrato_hz / self.rate
        swing = min(hz * (2 ** (widest_cents / 2400) - 1) / vibrato_hz, WIDEST_VIBRATO)
        state["vibrato"] = self.number("vibrato") / 50 * swing / TAU * self.rate / hz  # frames ahead or behind
        highs = self.highs_hz * 2 ** (self.number("brightness") / 25 - 2)
        state["dullness"] = np.exp(-TAU * max(highs, hz) / self.rate)
        state["sides"]["body"] = [_resonance(centre / self.rate, q, level) for centre, q, level in body]
        state["sides"]["speed"] = 1
        state["copies"], state["copy_level"], state["drift_step"], state["sway"] = 1, 0.5, DRIFT_HZ / self.rate, 0.15
        state["shimmer"] = 0.02 * self.number("vibrato") / 50

    def set_following(self, state: Record, resonances: Body, lowest_hz: float = 0) -> None:
        """Let the body's first resonances follow a bend from these tunings, but go no lower than `lowest_hz`."""
        rows = [(centre / self.rate, q, level, lowest_hz / self.rate) for centre, q, level in resonances]
        state["following"][: len(rows)], state["following_count"] = rows, len(rows)


def _loudness(hz: float, body: Body, direct: float, harmonics: int) -> float:
    """Estimate the level of a saw wave after these resonances."""
    n = np.arange(1, harmonics + 1)
    s = 1j * hz * n
    response = direct + sum(level / (1 + q * (s / centre + centre / s)) for centre, q, level in body)
    return float(np.linalg.norm(np.abs(response) / n))


class _Bowed(_Sustained):
    body: ClassVar[Body]  # the air inside, the plates, and the hill that the bridge makes

    def table(self) -> Samples:
        return wavetable("saw")

    def controls(self) -> dict[str, float]:
        return {"noise": 0.11 * self.number("bow") / 100 * noise_gain(self.rate)}

    def onset(self, state: Record, pitch: float) -> None:
        hz = pitch_to_hz(pitch)
        self.set_up(state, hz, self.body, 5.3 + pitch / 150, 30)
        # The level is only partly evened out, so a note on a resonance still stands out, as on a real instrument.
        levelling = _loudness(hz, self.body, 0.3, 8) ** -0.7
        state["into_body"], state["direct"] = levelling, 0.3 * levelling
        state["burst"], state["burst_fall"] = 9, 1 / (0.06 * self.rate)


class Violin(_Bowed):
    name = "violin"
    summary = "A violin: the scrape of the bow, a wooden body and a late vibrato"
    parameters = _parameters("bow", "The noise of the bow", 60, 140)
    body = ((285, 7, 1.0), (490, 5, 1.3), (1080, 4, -0.7), (2700, 2.2, 1.9))
    highs_hz = 4500
    trim = 0.36


class Cello(_Bowed):
    name = "cello"
    summary = "A cello: like the violin, with a far larger body"
    parameters = _parameters("bow", "The noise of the bow", 80, 200)
    body = ((103, 6, 1.0), (195, 4, 1.4), (420, 3.5, -1.0), (1500, 2, 1.6))
    highs_hz = 2600
    trim = 0.385


class Flute(_Sustained):
    name = "flute"
    summary = "A flute: a nearly pure tone in breath, with a puff at the start"
    parameters = _parameters("breath", "The noise of the air", 50, 90)
    highs_hz = 6000
    trim = 0.218

    def table(self) -> Samples:
        return wavetable("flute")

    def controls(self) -> dict[str, float]:
        return {"noise": 0.4 * self.number("breath") / 100 * noise_gain(self.rate)}

    def onset(self, state: Record, pitch: float) -> None:
        hz = pitch_to_hz(pitch)
        pipe = (hz, 9, 1.0), (2 * hz, 12, 1.2), (3 * hz, 12, 0.8)
        self.set_up(state, hz, (*pipe, (3400, 0.8, 0.3)), 5.0, 16)
        self.set_following(state, pipe)
        state["direct"], state["burst"], state["burst_fall"] = 1, 5, 1 / (0.05 * self.rate)


class Choir(_Sustained):
    name = "choir"
    summary = "Several voices on one vowel"
    parameters = (VOWEL, *_parameters("breath", "The noise of the air", 90, 380))
    highs_hz = 3200
    trim = 0.2

    def table(self) -> Samples:
        return wavetable("saw")

    def controls(self) -> dict[str, float]:
        return {"noise": 0.9 * self.number("breath") / 100 * noise_gain(self.rate)}

    def onset(self, state: Record, pitch: float) -> None:
        hz, size = pitch_to_hz(pitch), 2 ** (min(max(pitch - 57, -12), 15) / 75)  # high voices have smaller mouths
        first, *others = ((centre * size, q, level) for centre, q, level in FORMANTS[str(self.values["vowel"])])
        # A singer opens her mouth until its first resonance is no lower than the note.
        body = ((max(first[0], hz), *first[1:]), *others)
        self.set_up(state, hz, body, 5.4, 18)
        self.set_following(state, ((hz, *first[1:]),), lowest_hz=first[0])
        levelling = 1 / _loudness(hz, body, 0.04, 40)
        state["into_body"], state["direct"] = levelling, 0.04 * levelling
        state["copies"], state["copy_level"], state["detune"], state["phase_spread"] = 3, 0.8, 0.0028, 0.5
        state["shimmer"] = 0.8 * state["vibrato"] * hz / self.rate
