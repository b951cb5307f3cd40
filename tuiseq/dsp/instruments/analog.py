"""Synthesizers with a ladder filter, which can play one note at a time and slide to the next."""

import math
from typing import ClassVar

import numpy as np

from tuiseq.catalog.parameters import Choice, Number, Parameter
from tuiseq.dsp.blocks.bend import SEMITONE, Bend, follow_bend, semitones_at
from tuiseq.dsp.blocks.curves import (
    SIXTY_DB,
    blend,
    decayed,
    ease,
    flushed,
    greater,
    noise,
    noise_gain,
    pitch_to_hz,
    sine,
)
from tuiseq.dsp.blocks.envelope import add_note, attack, decay, filter_sweep, release, sounding, sustain
from tuiseq.dsp.blocks.ladder import LADDER, keep_poles, laddered, pole_gain, poles_of, resonance
from tuiseq.dsp.blocks.wavetables import CYCLE, cycle_for, look_up, wavetable
from tuiseq.dsp.instrument import Instrument, level_at
from tuiseq.dsp.jit.kernel import Audio, Record, Records, Samples, Scratch, fields, inline, kernel
from tuiseq.dsp.knobs import at, held, in_use

VIBRATO_HZ, VIBRATO_RISE_SECONDS = 5.5, 0.4
LEVEL_SECONDS = 0.004  # the time in which a slide reaches the new note's level
OSCILLATORS = 3  # the two main ones, and the sub
# A slide carries these over to the next note. The slide is the share by which the pitch is still off.
_CARRIED = ("turns", "slide", "level", "age", "opening", "closing", "tracking")
_OSCILLATOR = np.dtype([("ratio", np.float64), ("cycle", CYCLE)], align=True)


@inline
def _take_over(state: Record, last: Record, interval: float) -> None:
    state.turns, state.slide, state.level, state.age = last.turns, (1 + last.slide) * interval - 1, last.level, last.age
    state.opening, state.closing, state.tracking, state.slides = last.opening, last.closing, last.tracking, 0
    keep_poles(state.ladder, poles_of(last.ladder))


@inline
def _add_oscillator(
    tone: Scratch, scratch: Scratch, table: Samples, oscillator: Record, bend: Bend, phase: Record, level: Record
) -> None:
    if in_use(level):
        turns, own, waves, ratio = scratch[1], scratch[3], scratch[4].view(np.float32)[: len(tone)], oscillator.ratio
        for i in range(len(tone)):
            own[i] = turns[i] * ratio + at(phase, i)
        look_up(table, oscillator.cycle, bend, own, waves, scratch)
        for i in range(len(tone)):
            tone[i] += at(level, i) * waves[i]


@kernel
def _play(
    out: Audio, now: int, notes: Records, states: Records, knobs: Records, scratch: Scratch, table: Samples, rate: float
) -> None:
    """Subtractive synthesis: wavetable saws through a ladder filter.

    A pulse is a saw minus a delayed saw. A note that slides takes over the state of the one before it.
    """
    k, following, vibrato_step = knobs[0], 1 / (LEVEL_SECONDS * rate), VIBRATO_HZ / rate
    for n in range(len(notes)):
        note, state = notes[n], states[n]
        if state.slides and note.start < now + out.shape[1]:
            _take_over(state, states[n - 1], notes[n - 1].step / note.step)
        first, frames, note_age = sounding(note, now, out)
        if not frames:
            continue
        tone, turns, levels, gains, age = scratch[0, :frames], scratch[1], scratch[2], scratch[3], state.age
        vibrato, hiss, rising = held(k.vibrato, first), held(k.noise, first), 1 / (VIBRATO_RISE_SECONDS * rate)
        for i in range(frames):
            turns[i] = 1 + at(vibrato, i) * ease((age + i) * rising) * sine(vibrato_step * (age + i))
            tone[i] = at(hiss, i) * noise(note_age + i, note.seed)
        bend = follow_bend(note, note_age, frames, scratch)
        for i in range(frames if bend.is_bent else 0):
            turns[i] *= bend.speeds[i]
        phase, slide, level, gliding, step = state.turns, state.slide, state.level, state.gliding, note.step
        for i in range(frames):
            turns[i], phase, levels[i] = phase, phase + step * (1 + slide) * turns[i], level
            slide, level = slide * gliding, blend(level, state.gain, following)
        state.turns, state.slide, state.level, state.age = phase, flushed(slide), level, age + frames
        saws = k.first, k.first_pulse, k.second, k.second_pulse, k.sub, k.sub_pulse
        offsets = k.zero, k.width, k.zero, k.width, k.zero, k.half
        for number in range(len(saws)):
            oscillator, offset = state.oscillators[number // 2], held(offsets[number], first)
            _add_oscillator(tone, scratch, table, oscillator, bend, offset, held(saws[number], first))
        cutoff, sweep, stays = held(k.log_cutoff, first), held(k.sweep, first), held(k.sustain, first)
        opening, closing, tracking, falling = state.opening, state.closing, state.tracking, state.falling
        swelling, per_semitone = 1 / greater(state.attack, 1.0), SEMITONE * state.key_tracking
        for i in range(frames):
            tracked = tracking + per_semitone * semitones_at(bend, i)
            log_cutoff = at(cutoff, i) + tracked + at(sweep, i) * opening * decayed((age + i) * closing)
            gains[i] = pole_gain(decayed(greater(-log_cutoff, 0.0)))
            levels[i] *= ease((age + i) * swelling) * blend(decayed((age + i) * falling), 1.0, at(stays, i))
        poles, share = poles_of(state.ladder), held(k.resonance, first)
        for i in range(frames):
            low, poles = laddered(tone[i], gains[i], at(share, i), poles)
            tone[i] = low * levels[i]
        keep_poles(state.ladder, poles)
        add_note(out, first, tone, note, note_age, 0.0)


def _filter(cutoff: float, peak: float, sweep: float, sweep_time: float) -> tuple[Parameter, ...]:
    return (
        Number("cutoff", 40, 16000, cutoff, "Hz", "Where the filter comes to rest", "log"),
        resonance(peak),
        *filter_sweep(sweep, sweep_time),
    )


class _Analog(Instrument):
    category = "Synth"
    note_state = np.dtype(
        [
            *fields(*_CARRIED, "gain", "attack", "falling", "gliding", "key_tracking", whole=("slides",)).descr,
            ("oscillators", _OSCILLATOR, OSCILLATORS),
            ("ladder", LADDER),
        ],
        align=True,
    )
    run = _play
    fixed: ClassVar[dict[str, float]] = {}  # values for the parameters that a subclass does not declare
    key_tracking: ClassVar[float]
    _highest = 0.0  # the pitch that the newest note slides from

    def number(self, name: str) -> float:
        return self.fixed[name] if name in self.fixed else super().number(name)

    @property
    def is_mono(self) -> bool:
        return self.values.get("voices") != "poly"

    def table(self) -> Samples:
        return wavetable("saw")

    def controls(self) -> dict[str, float]:
        knobs = {name: self.number(name) / 100 for name in ("second", "sub", "width", "resonance", "sustain")}
        pulse, first = self.values["wave"] != "saw", 0.62 if self.values["wave"] != "saw" else 1
        return knobs | {
            "first": first,
            "first_pulse": -first * pulse,
            "zero": 0,
            "half": 0.5,
            "second": first * knobs["second"],
            "second_pulse": -first * pulse * knobs["second"],
            "sub": 0.8 * knobs["sub"],
            "sub_pulse": -0.8 * knobs["sub"],
            "noise": 2 * self.number("noise") / 100 * noise_gain(self.rate),
            "vibrato": 2 ** (self.number("vibrato") / 1200) - 1,
            "log_cutoff": math.log(self.number("cutoff") / self.rate),
            "sweep": self.number("sweep") * math.log(2),
        }

    def glide_time(self) -> float | None:
        """Return no glide in mono, where the kernel slides by itself."""
        return 0 if self.is_mono else super().glide_time()

    def slide_time(self) -> float:
        """Return the ms of the coming note's slide in mono."""
        return self.number("glide")

    def attack_frames(self, frames: int) -> float:
        return 0  # the kernel's own attack goes on through a slide

    def onset(self, state: Record, pitch: float) -> None:
        # The oscillators lie on either side of the pitch, with the louder one nearer, so that their sum is in tune.
        power, cents = (self.number("second") / 100) ** 2, self.number("detune")
        second = cents / (1 + power) + 100 * self.number("interval")
        state["oscillators"]["ratio"] = 2 ** (-cents * power / (1 + power) / 1200), 2 ** (second / 1200), 0.5
        self._fit_cycles(state, pitch)
        state["attack"], state["falling"] = self._frames_of("attack"), SIXTY_DB / self._in_frames("decay")
        state["closing"], state["key_tracking"] = 4 / self._in_frames("sweep_time"), self.key_tracking
        state["tracking"] = self.key_tracking * math.log(2) * (pitch - 60) / 12

    def start(
        self, frame: int, frames: int, pitch: float, gain: float, velocity: int = 100, side: int = 0, seed: int = 0
    ) -> tuple[int, int]:
        last = self.newest[0].copy() if self.is_mono and len(self.notes) else None
        begun = super().start(frame, frames, pitch, 1, 100, side, seed)
        state = self.newest[1]
        state["level"] = state["gain"] = gain * level_at(velocity)
        state["gliding"] = math.exp(-3 / (self.slide_time() * self.rate / 1000))
        self.apply_velocity(state, velocity)
        highest, self._highest = self._highest, pitch
        if last is not None:
            gap = frame - last["stop"] if not last["fade"] else math.inf
            if gap < 0:
                state["slides"], ending = 1, self.notes[-2]
                ending["stop"] = ending["end"] = ending["cut"] = frame
                ending["release"], self.newest[0]["group"] = 0, ending["group"]  # the kernel needs the two together
            elif gap == 0 and "voices" in self.values:
                state["slide"] = 2 ** ((last["pitch"] - pitch) / 12) - 1
            if gap <= 0:
                self._highest = max(pitch, last["pitch"])
                self._fit_cycles(state, max(self._highest, highest))
            self.cut(frame, slice(-1))
        return begun

    def apply_velocity(self, state: Record, velocity: int) -> None:
        """Set how far and how fast the filter opens, from a note's velocity."""
        state["opening"] = 0.3 + 0.007 * velocity
        state["tracking"] += 0.3 * math.log(velocity / 100)

    def _fit_cycles(self, state: Record, pitch: float) -> None:
        hz, oscillators = pitch_to_hz(pitch) * 2 ** (self.number("vibrato") / 1200), state["oscillators"]
        oscillators["cycle"] = [cycle_for(hz * ratio, self.rate) for ratio in oscillators["ratio"].tolist()]

    def _in_frames(self, name: str) -> float:
        return self.number(name) * self.rate / 1000


class Acid(_Analog):
    name = "acid"
    summary = "An acid bass, one note at a time. Notes that overlap slide, and a velocity over 100 is an accent"
    parameters = (
        Choice("wave", ("saw", "square"), "saw", "The oscillator"),
        *_filter(420, 78, 2.6, 480),
        Number("accent", 0, 100, 60, "%", "How much further an accent opens the filter, and how much sooner it shuts"),
        Number("glide", 1, 1000, 70, "ms", "How long a slide takes", "log"),
        attack(2),
        release(14),
    )
    fixed: ClassVar = {"width": 50, "decay": 9000, "sustain": 55} | dict.fromkeys(
        ("second", "detune", "interval", "sub", "noise", "vibrato"), 0
    )
    key_tracking = 0.2
    trim = 0.17

    def apply_velocity(self, state: Record, velocity: int) -> None:
        accent = self.number("accent") / 100 * (velocity > 100)
        state["opening"], state["closing"] = 1 + 0.6 * accent, state["closing"] * (1 + 1.5 * accent)
        state["tracking"] = self.key_tracking * math.log(2) * (self.notes["pitch"][-1] - 40) / 12


class Synth(_Analog):
    name = "synth"
    summary = "Two oscillators, a sub and noise, through a ladder filter with an envelope of its own"
    parameters = (
        Choice("wave", ("saw", "pulse"), "saw", "Of both oscillators"),
        Number("width", 5, 95, 50, "%", "Of the pulse; 50 is a square"),
        Number("detune", 0, 50, 9, "", "Cents between the oscillators"),
        Number("interval", -12, 24, 0, "", "Semitones from the first oscillator to the second", "whole"),
        Number("sub", 0, 100, 0, "%", "A square, an octave down"),
        Number("noise", 0, 100, 0, "%", "White noise"),
        *_filter(1500, 25, 2, 600),
        Number("vibrato", 0, 100, 0, "", "Cents; it sets in slowly"),
        Choice("voices", ("poly", "mono"), "poly", "In mono, a note glides from one that it touches or overlaps"),
        Number("glide", 1, 2000, 60, "ms", "How long that takes, unless the track has a glide", "log"),
        *(attack(4), decay(1500), sustain(75), release(140)),
    )
    fixed: ClassVar = {"second": 65}
    key_tracking = 0.6
    trim = 0.162

    def slide_time(self) -> float:
        return self.note_settings.glide or super().slide_time()
