"""Shepard and Risset tones: octaves under a fixed bell curve of loudness, which seem to rise or fall for ever."""

import math

import numpy as np

from tuiseq.catalog.parameters import Choice, Number
from tuiseq.dsp.blocks.bend import follow_bend, semitones_at
from tuiseq.dsp.blocks.curves import blend, decayed, ease, pitch_to_hz, sine
from tuiseq.dsp.blocks.envelope import add_note, attack, release, sounding
from tuiseq.dsp.instrument import Instrument
from tuiseq.dsp.jit.kernel import Audio, Record, Records, Samples, Scratch, fields, inline, kernel
from tuiseq.dsp.knobs import at, held

PARTIALS = 9
MIDDLE = PARTIALS // 2
LN2 = math.log(2)
SIGMA = Number("sigma", 0.05, 1, 0.3, "", "The width of the bell, in decades")


@inline
def _nearest_places(turns: float, shift: float) -> tuple[float, float]:
    while abs(shift) > 0.5:
        turns, shift = (turns / 2, shift - 1) if shift > 0 else (turns * 2, shift + 1)
    return turns, shift


@kernel
def _play(
    out: Audio, now: int, notes: Records, states: Records, knobs: Records, scratch: Scratch, table: Samples, rate: float
) -> None:
    """Risset's glissando. Each partial's phase is a power of two times the lowest one's, which is integrated.

    When the partials have moved half an octave from their places, each takes over its neighbour's place. The lowest
    phase is halved or doubled to match, so no partial jumps. A bend moves the partials, and the bell too if that
    stands at the note's pitch.
    """
    k = knobs[0]
    for n in range(len(notes)):
        note, state = notes[n], states[n]
        first, frames, age = sounding(note, now, out)
        tone, phases, shifts, steps = scratch[0, :frames], scratch[1], scratch[2], scratch[3]
        turns, shift, speed = state.turns, state.shift, k.speed.target
        bend, bent = follow_bend(note, age, frames, scratch), state.bent
        shifts_partials = not state.bends_bell and (bend.is_bent or bent != 0)
        for i in range(frames):
            if shifts_partials:
                moved = semitones_at(bend, i) / 12
                turns, shift = _nearest_places(turns, shift + (moved - bent))
                bent = moved
            centre = blend(at(k.log_centre, first + i), state.log_centre, at(k.follows_note, first + i))
            step = math.exp(centre + (shift - MIDDLE) * LN2) * (1.0 if shifts_partials else bend.speeds[i])
            tone[i], phases[i], shifts[i], steps[i] = 0, turns, shift, step
            turns, shift = _nearest_places(turns + step, shift + speed)
            turns -= np.floor(turns)
        state.turns, state.shift, state.bent = turns, shift, bent
        steepness = held(k.steepness, first)
        for partial in range(PARTIALS):
            ratio = float(1 << partial)
            for i in range(frames):
                octaves = abs(shifts[i] + (partial - MIDDLE))
                taper = ease(2 * (MIDDLE + 0.5 - octaves)) * ease(20 * (0.48 - ratio * steps[i]))
                distance = octaves * at(steepness, i)
                tone[i] += decayed(distance * distance) * taper * sine(ratio * phases[i])
        add_note(out, first, tone, note, age, 0.0)


class _Illusion(Instrument):
    category = "Illusion"
    note_state = fields(
        "turns", "shift", "log_centre", "bends_bell", "bent"
    )  # `bent` is the octaves of bend in `shift`
    trim = 0.091
    run = _play

    def controls(self) -> dict[str, float]:
        steepness = math.log10(2) / (math.sqrt(2) * self.number("sigma"))
        return {"steepness": steepness, "speed": 0, "log_centre": 0, "follows_note": 1}


class Risset(_Illusion):
    name = "risset"
    summary = "Risset's endless glissando, for as long as the note lasts"
    parameters = (
        Number("period", 0.1, 120, 5, "s", "The time that a partial takes to move an octave", "log"),
        SIGMA,
        Choice("direction", ("down", "up"), "down", "Which way it glides"),
        Number("centre", 0, 8000, 0, "Hz", "The middle of the bell; 0 is the note's pitch"),
        attack(30),
        release(200),
    )

    def controls(self) -> dict[str, float]:
        return super().controls() | {
            "speed": (1 if self.values["direction"] == "up" else -1) / (self.number("period") * self.rate),
            "log_centre": math.log((self.number("centre") or 440) / self.rate),
            "follows_note": not self.number("centre"),
        }

    def onset(self, state: Record, pitch: float) -> None:
        state["log_centre"], state["bends_bell"] = math.log(pitch_to_hz(pitch) / self.rate), not self.number("centre")


class Shepard(_Illusion):
    name = "shepard"
    summary = "Shepard tones: a scale that comes back to where it began"
    parameters = (
        SIGMA,
        Number("centre", 50, 8000, 440, "Hz", "The middle of the bell", "log"),
        attack(10),
        release(90),
    )

    def onset(self, state: Record, pitch: float) -> None:
        octaves = math.log2(pitch_to_hz(pitch) / self.number("centre"))
        state["log_centre"], state["shift"] = math.log(self.number("centre") / self.rate), octaves - round(octaves)
