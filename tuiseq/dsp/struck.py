"""What a blow leaves behind: partials that each die at their own speed, and a burst of filtered noise."""

import math

import numpy as np
from numpy.typing import ArrayLike

from tuiseq.dsp.curves import SIXTY_DB, decayed, greater, half_sine, noise, noise_gain, wrapped
from tuiseq.dsp.envelope import add_note, sounding
from tuiseq.dsp.filters import filtered, tune
from tuiseq.dsp.instrument import Instrument
from tuiseq.dsp.kernel import Audio, Record, Records, Samples, Scratch, fields, inline, kernel, single

MAX_PARTIALS = 48
_FLOOR = 1.3e-4  # 78 dB down. It is taken off each level, which therefore reaches zero, and costs nothing from then on
_GONE = 9.0  # the factors of e that take a level of 1 safely under that
_NOISE = fields("level", "fall", "cutoff", "q", "highs", "flam", "band", "low")
STATE = np.dtype(
    [
        *((name, np.float64, MAX_PARTIALS) for name in ("steps", "levels", "falls", "lasts")),
        *((name, np.float64) for name in ("bend", "bend_frames", "pan")),
        ("partials", np.int64),
        ("noise", _NOISE),
    ],
    align=True,
)


@inline
def _noise_burst(tone: Samples, burst: Record, age: int, seed: int) -> None:
    """A flam strikes three times more before the burst proper, as the hands of a clap do."""
    tuning, band, low = tune(burst.cutoff, burst.q), burst.band, burst.low
    level, fall, highs, flam = burst.level, burst.fall, burst.highs, burst.flam
    for i in range(len(tone)):
        time = age + i - 3 * flam
        dying = time * fall if time >= 0 else 3 * ((time / flam) - np.floor(time / flam))
        out = filtered(noise(age + i, seed) * greater(decayed(dying) - _FLOOR, 0.0), tuning, band, low)
        band, low = out.band_state, out.low_state
        tone[i] = level * (out.band + highs * out.high)
    burst.band, burst.low = band, low


@kernel
def _play(
    out: Audio, now: int, notes: Records, states: Records, knobs: Records, scratch: Scratch, table: Samples, rate: float
) -> None:
    """Modal synthesis. The partials share a clock that starts fast, which bends their pitch down as on a drum."""
    singles = scratch.view(np.float32)
    for n in range(len(notes)):
        note, state = notes[n], states[n]
        first, frames, age = sounding(note, now, out)
        if not frames:
            continue
        tone, clock, ages = singles[0, :frames], scratch[1], singles[2, :frames]
        bend, settling = state.bend * state.bend_frames, 1 / greater(state.bend_frames, 1.0)
        for i in range(frames):
            tone[i], clock[i], ages[i] = (
                0,
                age + i + bend * (1 - math.exp(-(age + i) * settling) if bend else 0),
                age + i,
            )
        noisy = int(3 * state.noise.flam + 2 * _GONE / state.noise.fall) - age
        _noise_burst(tone[: max(noisy, 0)], state.noise, age, int(note.pitch))
        for partial in range(state.partials):
            step, level, fall = state.steps[partial], single(state.levels[partial]), single(state.falls[partial])
            if age < state.lasts[partial]:
                sign = math.copysign(single(1), level)
                for i in range(frames):
                    left = greater(abs(level) * decayed(ages[i] * fall) - single(_FLOOR), single(0))
                    tone[i] += sign * left * half_sine(wrapped(step * clock[i]))
        add_note(out, first, tone, note, age, state.pan)


class Struck(Instrument):
    """Times are the seconds that it takes to fall by 60 dB."""

    note_state = STATE
    resumes_notes = False
    run = _play

    def controls(self) -> dict[str, float]:
        return {"unused": 0}

    def set_partials(self, state: Record, hz: ArrayLike, levels: ArrayLike, seconds: ArrayLike) -> None:
        hz, levels, seconds = np.broadcast_arrays(hz, levels, seconds)
        kept = hz * (1 + state["bend"]) < min(0.48 * self.rate, 20000)
        state["partials"] = count = kept.sum()
        state["steps"][:count], state["levels"][:count] = hz[kept] / self.rate, levels[kept]
        state["falls"][:count] = SIXTY_DB / (seconds[kept] * self.rate)
        state["lasts"][:count] = (_GONE + np.log(abs(levels[kept]) + 1e-9)) / state["falls"][:count]

    def set_noise(self, state: Record, level: float, seconds: float, hz: float, q: float) -> None:
        burst = state["noise"]
        burst["level"] = level * noise_gain(self.rate)
        burst["fall"], burst["cutoff"], burst["q"] = SIXTY_DB / (seconds * self.rate), min(hz / self.rate, 0.4), q
