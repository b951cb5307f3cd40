"""The base of struck and plucked instruments: partials that each decay at their own rate, and bursts of noise.

A decay time is the number of seconds that it takes to fall by 60 dB.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tuiseq.dsp.blocks.bend import FADED_AT, Bend, clock, follow_bend, highest_hz, partial_gain
from tuiseq.dsp.blocks.curves import SIXTY_DB, decayed, ease, greater, lesser, noise, noise_gain, single_sine
from tuiseq.dsp.blocks.envelope import add_wide_note, sounding
from tuiseq.dsp.blocks.filters import BUTTERWORTH_Q, filtered, tune
from tuiseq.dsp.instrument import Instrument
from tuiseq.dsp.jit.kernel import Audio, Record, Records, Samples, Scratch, fields, inline, kernel, single

MAX_PARTIALS, MAX_BURSTS = 128, 4
_FLOOR = 1.3e-4  # -78 dB. Subtracting it takes each level to exactly zero, after which the partial can be skipped
_GONE = 9.0  # exp(-_GONE) is safely under the floor
_RETUNE_FRAMES = 64
_HIGHEST_BURST = 0.4  # cycles per frame
_CHUNK = 32
_BURST = fields(
    *("level", "fall", "cutoff", "q", "highs", "flam", "flams", "rise", "top", "darkening", "wide"),
    *("band", "low", "top_band", "top_low", "speed"),
)
_FOR_EACH_PARTIAL = ("steps", "levels", "falls", "wide", "velocity_powers", "heights", "phases", "lasts")
# A drum starts above its pitch by the share `drop`. Only the first partials are `playable` without a bend down.
# From hit to hit, `variation` randomizes the levels, `detune` the pitch, and `phase_spread` the phases.
STATE = np.dtype(
    [
        *((name, np.float64, MAX_PARTIALS) for name in _FOR_EACH_PARTIAL),
        *((name, np.float64) for name in ("drop", "drop_frames", "pan", "variation", "detune", "phase_spread")),
        *((name, np.int64) for name in ("partials", "playable", "burst_count", "bends_bursts")),
        ("bursts", _BURST, MAX_BURSTS),
    ],
    align=True,
)


class Burst(NamedTuple):
    level: float
    seconds: float
    hz: float
    q: float
    highs: float = 0  # how much of the noise above its band is heard too
    flam: float = 0  # seconds between the short strokes that precede the main burst, as in a clap
    flams: int = 3
    rise: float = 0  # seconds
    top: float = 0  # the starting cutoff of a low-pass after the band, in Hz; 0 for none
    darkening: float = 0  # that cutoff falls as top / (1 + darkening * seconds)
    wide: bool = False  # whether it goes to the side signal (left minus right) instead of the mid


@inline
def _strike(state: Record, note: Record, speed: float) -> None:
    """Set up a note's partials. A higher velocity is brighter at the same power, and the seed varies each hit."""
    before, after, tuning = 1e-30, 1e-30, 1 + state.detune * noise(0, note.seed)
    state.drop_frames *= speed  # it is counted on the note's clock
    for n in range(state.partials):
        if n < state.playable:
            before += state.levels[n] ** 2
        state.levels[n] *= math.exp(state.velocity_powers[n] * note.log_velocity) * (
            1 + state.variation * noise(2 * n + 1, note.seed)
        )
        if n < state.playable:
            after += state.levels[n] ** 2
        state.falls[n] /= note.ring
        state.steps[n] *= tuning
        state.phases[n] = state.phase_spread * noise(2 * n + 2, note.seed)
    for n in range(state.partials):
        state.levels[n] *= math.sqrt(before / after)
        state.lasts[n] = (_GONE + math.log(abs(state.levels[n]) + 1e-9)) / state.falls[n]
    colour = math.exp(0.25 * note.log_velocity)
    for n in range(state.burst_count):
        burst = state.bursts[n]
        burst.cutoff, burst.top = burst.cutoff * colour, burst.top * colour
        burst.fall, burst.darkening = burst.fall / note.ring, burst.darkening / note.ring
        burst.highs *= colour
        burst.level /= math.sqrt(colour)


@inline
def _add_burst(tone: Samples, fed: Scratch, burst: Record, age: int, seed: int, speeds: Samples) -> None:
    """Add a burst of filtered noise. Its filters follow `speeds`, unless that is empty."""
    level, fall, highs, flam, rising = burst.level, burst.fall, burst.highs, burst.flam, 1 / greater(burst.rise, 1e-9)
    flams, top = burst.flams * flam, burst.top
    for i in range(len(tone)):
        time = age + i - flams
        dying = time * fall if time >= 0 else 3 * ((time / flam) - np.floor(time / flam))
        fed[i] = noise(age + i, seed) * greater(decayed(dying) - _FLOOR, 0.0) * ease((age + i + 1) * rising)
    tuning, done = tune(lesser(burst.cutoff * burst.speed, _HIGHEST_BURST), burst.q), 0
    band, low, top_band, top_low = burst.band, burst.low, burst.top_band, burst.top_low
    while done < len(tone):
        tuned_at = age + done - (age + done) % _RETUNE_FRAMES
        if len(speeds) and tuned_at == age + done and speeds[done] != burst.speed:
            burst.speed = speeds[done]
            tuning = tune(lesser(burst.cutoff * burst.speed, _HIGHEST_BURST), burst.q)
        dulling = tune(top * burst.speed / (1 + burst.darkening * tuned_at), BUTTERWORTH_Q)
        part, source = tone[done : tuned_at + _RETUNE_FRAMES - age], fed[done:]
        for i in range(len(part)):
            out = filtered(source[i], tuning, band, low)
            x = level * (out.band + highs * out.high)
            dulled = filtered(x, dulling, top_band, top_low)
            band, low, top_band, top_low = out.band_state, out.low_state, dulled.band_state, dulled.low_state
            part[i] += dulled.low if top else x
        done += len(part)
    burst.band, burst.low, burst.top_band, burst.top_low = band, low, top_band, top_low


@inline
def _add_moving(tone: Samples, wide: Samples, times: Scratch, ages: Samples, bend: Bend, state: Record, n: int) -> None:
    """Add a partial whose pitch moves, which must be worked out at every frame."""
    step, phase, level, fall = state.steps[n], state.phases[n], single(state.levels[n]), single(state.falls[n])
    sign = math.copysign(single(1), level)
    share, height = sign * single(state.wide[n]), state.heights[n]
    for i in range(len(tone)):
        left = greater(abs(level) * decayed(ages[i] * fall) - single(_FLOOR), single(0))
        wave = left * partial_gain(height, bend.speeds[i]) * single_sine(step * times[i] + phase)
        tone[i] += sign * wave
        wide[i] += share * wave


@inline
def _add_steady(tone: Samples, wide: Samples, working: Samples, note: Record, state: Record, n: int, age: int) -> None:
    """Add a partial of steady pitch, by rotating one chunk of it to the phase at which each chunk starts.

    `age` must be a whole number of chunks.
    """
    step, phase = state.steps[n] * note.speed, state.phases[n] + state.steps[n] * note.origin
    level, fall = single(state.levels[n]) * partial_gain(state.heights[n], single(note.speed)), single(state.falls[n])
    chunks, share = len(tone) // _CHUNK, single(state.wide[n])
    for i in range(2 * _CHUNK):
        frame = np.int32(i % _CHUNK)
        working[i] = decayed(single(frame) * fall) * single_sine(step * frame + 0.25 * (i < _CHUNK))
    starts = working[2 * _CHUNK :]
    for i in range((2 * chunks + 15) & ~15):
        time = age + (i >> 1) * _CHUNK
        left = math.copysign(greater(abs(level) * decayed(single(time) * fall) - single(_FLOOR), single(0)), level)
        starts[i] = left * single_sine(step * time + phase + 0.25 * (i & 1))
    for chunk in range(chunks):
        sine, cosine, at = starts[2 * chunk], starts[2 * chunk + 1], np.uint64(chunk * _CHUNK)
        for i in range(np.uint64(_CHUNK)):
            wave = sine * working[i] + cosine * working[i + np.uint64(_CHUNK)]
            tone[at + i] += wave
            wide[at + i] += share * wave


@kernel
def _play(
    out: Audio, now: int, notes: Records, states: Records, knobs: Records, scratch: Scratch, table: Samples, rate: float
) -> None:
    """Modal synthesis. The partials share a clock, which on a drum starts fast so that their pitch drops."""
    singles = scratch.view(np.float32)
    for n in range(len(notes)):
        note, state = notes[n], states[n]
        first, frames, age = sounding(note, now, out)
        if not frames:
            continue
        bend = follow_bend(note, age, frames, scratch)
        if not age:
            _strike(state, note, bend.speeds[0])
        lead, is_steady = age % _CHUNK, not (state.drop or bend.is_moving)
        whole = (lead + frames + _CHUNK - 1) // _CHUNK * _CHUNK
        for i in range(whole):
            singles[0, i] = singles[3, i] = 0
        tone, wide = singles[0, lead : lead + frames], singles[3, lead : lead + frames]
        times, ages, speeds = scratch[1], singles[2], bend.speeds[: frames * state.bends_bursts]
        drop, settling = state.drop * state.drop_frames, 1 / greater(state.drop_frames, 1.0)
        for i in range(0 if is_steady else frames):
            ages[i], time = age + i, clock(bend, i)
            times[i] = time + drop * (1 - math.exp(-time * settling) if drop else 0)
        for number in range(state.burst_count):
            burst, seed = state.bursts[number], note.seed + number
            noisy = max(int(burst.flams * burst.flam + 1.25 * _GONE / burst.fall) - age, 0)
            _add_burst((wide if burst.wide else tone)[:noisy], scratch[4], burst, age, seed, speeds)
        slowest = min(bend.speeds[0], bend.speeds[frames - 1])
        for partial in range(state.partials if bend.is_bent else state.playable):
            if age - lead >= state.lasts[partial] or state.heights[partial] * slowest > 1.001 * FADED_AT:
                continue
            if is_steady:
                _add_steady(singles[0, :whole], singles[3], singles[2], note, state, partial, age - lead)
            else:
                _add_moving(tone, wide, times, ages, bend, state, partial)
        add_wide_note(out, first, tone, wide, note, age, state.pan)


class Struck(Instrument):
    note_state = STATE
    resumes_notes = False
    run = _play

    def controls(self) -> dict[str, float]:
        return {"unused": 0}

    def set_partials(
        self,
        state: Record,
        hz: ArrayLike,
        levels: ArrayLike,
        seconds: ArrayLike,
        velocity_powers: ArrayLike = 0,
        wide: ArrayLike = 0,
    ) -> None:
        """Store a note's partials. Those that are too high to play come last, and sound only if it is bent down.

        Each level is scaled by the velocity to its power in `velocity_powers`. `wide` is 1 for left and -1 for right.
        """
        rows = np.empty((6, np.size(hz)))
        rows[0], rows[1], rows[2], rows[3], rows[4] = hz, levels, seconds, wide, velocity_powers
        rows[5] = rows[0] * (1 + state["drop"]) / highest_hz(self.rate)
        rows, state["playable"] = rows[:, np.argsort(rows[5] > 1, kind="stable")], np.count_nonzero(rows[5] <= 1)
        rows[0], rows[2] = rows[0] / self.rate, SIXTY_DB / (rows[2] * self.rate)
        state["partials"] = count = rows.shape[1]
        for name, row in zip(_FOR_EACH_PARTIAL, rows, strict=False):
            state[name][:count] = row

    def set_bursts(self, state: Record, bursts: Iterable[Burst], tuning: float = 1, length: float = 1) -> None:
        rate = self.rate
        for number, (level, seconds, hz, q, highs, flam, flams, rise, top, darkening, wide) in enumerate(bursts):
            shape = level * noise_gain(rate), SIXTY_DB / (seconds * length * rate), hz * tuning / rate, q, highs
            times = flam * rate, flams, rise * rate, top * tuning / rate, darkening / (length * rate)
            state["bursts"][number], state["burst_count"] = (*shape, *times, wide, 0, 0, 0, 0, 1), number + 1
