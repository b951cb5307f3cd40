import math
from typing import NamedTuple

import numpy as np

from tuiseq.catalog.parameters import Choice, Drawbars, Number
from tuiseq.dsp.blocks.bend import Bend, clock, follow_bend, height_of, partial_gain
from tuiseq.dsp.blocks.curves import (
    SIXTY_DB,
    decayed,
    ease,
    half_sine,
    noise,
    pitch_to_hz,
    quarter_sine,
    sine,
    single_sine,
    wrapped,
)
from tuiseq.dsp.blocks.envelope import add_note, attack, release, sounding
from tuiseq.dsp.blocks.phase import PHASE, advance
from tuiseq.dsp.instrument import Instrument
from tuiseq.dsp.jit.kernel import Audio, Record, Records, Samples, Scratch, counted, inline, kernel, single
from tuiseq.dsp.knobs import Glide, at, held, in_use, single_at, single_if

HARMONICS = (1, 3, 2, 4, 6, 8, 10, 12, 16)  # each drawbar is a harmonic of the octave below the note
_WHEELS = np.array([*HARMONICS, 24, 32, 4 / 3])  # then the two that leak, and the low quint
SCANNER_HZ = 7.25
SCANNER_SWING_SECONDS = {"1": 0.00016, "2": 0.00028, "3": 0.00042}
CLICK_SECONDS = 0.0018
TOP_WHEEL_HZ = 5930
_FOLDED = single(0.7)  # the level of a drawbar that folds back
_CHUNK = 32
_TURNS, _LEVELS, _SINES, _COSINES = range(1, 5)  # rows of scratch


class _Turn(NamedTuple):
    """At frame i of the block, the phase is `start + step * (age + i)`."""

    start: float
    step: float
    age: float


class _Layer(NamedTuple):
    copy: Glide  # the level of the note itself, or of its chorus copy
    path: Glide  # the level of the dry path, or of the one through the scanner
    step: float


@inline
def _drawbar(knob: Record, harmonic: float, step: float, frames_left: float) -> Glide:
    """Return a drawbar's knob, silenced if its harmonic is too high. `step` is 1 at the limit of harmonic 1."""
    audible = harmonic * step < 1
    return Glide(knob.target * audible, knob.step * audible, frames_left)


@inline
def _add_wheels(
    tone: Samples, sines: Samples, cosines: Samples, layer: _Layer, k: Record, first: int, glides: bool
) -> None:
    """Add the nine drawbars' partials, all derived from one sine and one cosine by the angle-sum identities."""
    copy, path, step = layer
    left = k.h1.frames_left - first  # the knobs glide together, and the loop is quicker for knowing it
    h1, h2, h3 = _drawbar(k.h1, 1, step, left), _drawbar(k.h2, 2, step, left), _drawbar(k.h3, 3, step, left)
    h4, h6, h8 = _drawbar(k.h4, 4, step, left), _drawbar(k.h6, 6, step, left), _drawbar(k.h8, 8, step, left)
    h10, h12, h16 = _drawbar(k.h10, 10, step, left), _drawbar(k.h12, 12, step, left), _drawbar(k.h16, 16, step, left)
    # A wheel leaks into the one that shares its compartment, four octaves away.
    h24, h32, two = _drawbar(k.leakage, 24, step, left), _drawbar(k.leakage, 32, step, left), single(2)
    for i in range(len(tone)):
        s1, twice_c1 = sines[i], two * cosines[i]
        s2, twice_c2 = s1 * twice_c1, twice_c1 * twice_c1 - two
        s3, s4, twice_c4 = twice_c1 * s2 - s1, twice_c2 * s2, twice_c2 * twice_c2 - two
        s6, s8, twice_c8 = twice_c2 * s4 - s2, twice_c4 * s4, twice_c4 * twice_c4 - two
        s10, s12, s16 = twice_c4 * s6 - s2, twice_c4 * s8 - s4, twice_c8 * s8
        s24 = twice_c8 * s16 - s8
        low = single_if(glides, h1, i) * s1 + single_if(glides, h2, i) * s2 + single_if(glides, h3, i) * s3
        middle = single_if(glides, h4, i) * s4 + single_if(glides, h6, i) * s6 + single_if(glides, h8, i) * s8
        high = single_if(glides, h10, i) * s10 + single_if(glides, h12, i) * s12 + single_if(glides, h16, i) * s16
        leaked = single_if(glides, h24, i) * s24 + single_if(glides, h32, i) * (twice_c8 * s24 - s16)
        tone[i] += single_if(glides, copy, i) * single_if(glides, path, i) * (low + middle + high + leaked)


@inline
def _turn_scanned(scratch: Scratch, turn: _Turn, frames: int, swing: Glide, bend: Bend, now: int, rate: float) -> int:
    """Fill in a note's phases under vibrato, and the lowest wheel's sines and cosines. Returns their offset, 0."""
    singles, (start, step, age) = scratch.view(np.float32), turn
    turns, sines, cosines = scratch[_TURNS], singles[_SINES], singles[_COSINES]
    for i in range(frames):
        delay = at(swing, i) * bend.speeds[i] * (1 + single_sine(SCANNER_HZ / rate * (now + counted(i))))
        turns[i] = start + step * (age + counted(i) - delay)
    for i in range(frames):
        phase = wrapped(0.5 * turns[i])
        sines[i], cosines[i] = half_sine(phase), quarter_sine(single(0.25) - abs(phase))
    return 0


@inline
def _turn_steadily(scratch: Scratch, turn: _Turn, frames: int, with_phases: bool) -> int:
    """Fill in the same rows without vibrato, by rotating one chunk to the phase at which each chunk starts.

    Returns the offset at which the block starts in the sines and cosines.
    """
    singles, (start, step, age) = scratch.view(np.float32), turn
    turns, sines, cosines, shape = scratch[_TURNS], singles[_SINES], singles[_COSINES], singles[_LEVELS]
    for i in range(frames if with_phases else 0):
        turns[i] = start + step * (age + counted(i))
    lead, starts = int(age) % _CHUNK, shape[2 * _CHUNK :]
    chunks = (lead + frames + _CHUNK - 1) // _CHUNK
    for i in range(2 * _CHUNK):
        shape[i] = single_sine(0.5 * step * counted(i % _CHUNK) + 0.25 * (i >= _CHUNK))
    for i in range((2 * chunks + 15) & ~15):
        starts[i] = single_sine(0.5 * (start + step * (age - lead + counted((i >> 1) * _CHUNK))) + 0.25 * (i & 1))
    for chunk in range(chunks):
        sine, cosine, at = starts[2 * chunk], starts[2 * chunk + 1], np.uint64(chunk * _CHUNK)
        for i in range(np.uint64(_CHUNK)):
            across, along = shape[i], shape[i + np.uint64(_CHUNK)]
            sines[at + i], cosines[at + i] = sine * along + cosine * across, cosine * along - sine * across
    return lead


@inline
def _add_layer(tone: Samples, scratch: Scratch, lead: int, layer: _Layer, state: Record, k: Record, first: int) -> None:
    singles, (copy, path, step) = scratch.view(np.float32), layer
    turns, levels, sines, cosines = scratch[_TURNS], singles[_LEVELS], singles[_SINES, lead:], singles[_COSINES, lead:]
    if k.h1.frames_left > first:
        _add_wheels(tone, sines, cosines, layer, k, first, True)
    else:
        _add_wheels(tone, sines, cosines, layer, k, first, False)
    if state.folding_step or in_use(k.low_quint):
        quint = _drawbar(k.low_quint, 4 / 3, step, k.h1.frames_left - first)
        for i in range(len(tone)):
            levels[i] = single_at(copy, i) * single_at(path, i)
        for i in range(len(tone) if in_use(quint) else 0):
            tone[i] += levels[i] * at(quint, i) * sine(2 / 3 * turns[i])
        _add_folded(tone, turns, levels, state, k, first)


@inline
def _add_folded(tone: Samples, turns: Scratch, levels: Samples, state: Record, k: Record, first: int) -> None:
    """Add the foldback: a drawbar that would pass the top wheel plays one that is whole octaves lower."""
    drawbars = k.h1, k.h3, k.h2, k.h4, k.h6, k.h8, k.h10, k.h12, k.h16
    for number in range(len(drawbars)):
        knob, ratio = drawbars[number], state.folded[number]
        if ratio and in_use(knob):
            level, phase = held(knob, first), _phase(number)
            for i in range(len(tone)):
                tone[i] += _FOLDED * levels[i] * single_at(level, i) * single_sine(ratio * turns[i] + phase)


@inline
def _add_bent(
    tone: Samples, scratch: Scratch, layer: _Layer, bend: Bend, step: float, state: Record, k: Record, first: int
) -> None:
    """Add a bent note's wheels one by one, so that each can fade at Nyquist. They fold back as the unbent ones do."""
    turns, levels = scratch[_TURNS], scratch.view(np.float32)[_LEVELS]
    for i in range(len(tone)):
        turns[i] += step * bend.gained[i]
        levels[i] = single_at(layer.copy, i) * single_at(layer.path, i)
    drawbars = k.h1, k.h3, k.h2, k.h4, k.h6, k.h8, k.h10, k.h12, k.h16, k.leakage, k.leakage, k.low_quint
    for number in range(len(drawbars)):
        ratio, share, phase = 0.5 * _WHEELS[number], single(1), 0.0
        if _WHEELS[number] * state.folding_step >= 1:
            ratio, share, phase = state.folded[number] if number < len(HARMONICS) else 0.0, _FOLDED, _phase(number)
        if ratio and in_use(drawbars[number]):
            level, height = held(drawbars[number], first), height_of(ratio * step)
            for i in range(len(tone)):
                gain = share * levels[i] * single_at(level, i) * partial_gain(height, bend.speeds[i])
                tone[i] += gain * single_sine(ratio * turns[i] + phase)


@inline
def _phase(number: int) -> float:
    """Return a folded drawbar's phase, which keeps it out of step with the others on its wheel."""
    return 0.25 + 0.382 * number


@inline
def _add_click(out: Audio, first: int, frames: int, level: float, age: int, seed: int, rate: float) -> None:
    """Add the click of a key's contacts. It bypasses the envelope, which would not have risen before it is over."""
    length = CLICK_SECONDS * rate
    for i in range(max(-age, 0), min(frames, int(length) - age)):
        bounce = noise(age + i, seed) + noise(age + i + 1, seed)
        for side in range(2):
            out[side, first + i] += level * bounce * ease(1 - (age + i) / length)


@kernel
def _play(
    out: Audio, now: int, notes: Records, states: Records, knobs: Records, scratch: Scratch, table: Samples, rate: float
) -> None:
    """Additive synthesis of tonewheels. The vibrato scanner's swept delay is applied to each note's phase."""
    k, singles = knobs[0], scratch.view(np.float32)
    for n in range(len(notes)):
        note, state = notes[n], states[n]
        first, frames, age = sounding(note, now, out)
        if not frames:
            continue
        tone = singles[0, :frames]
        for i in range(frames):
            tone[i] = 0
        chorus_turns, chorus_count = advance(state.chorus, note.step + k.chorus.target, frames)
        bend = follow_bend(note, age, frames, scratch)
        gained = 0.0 if bend.is_bent else note.step * note.origin  # turns, in a bend that is over
        chorus = _Turn(chorus_turns + gained, state.chorus.step, chorus_count)
        for layer in range(4):
            is_copy, is_scanned = layer & 1, layer & 2
            copy, path = held(k.copy if is_copy else k.original, first), held(k.scanned if is_scanned else k.dry, first)
            if not in_use(copy) or not in_use(path):
                continue
            turn = chorus if is_copy else _Turn(gained, note.step, float(age))
            if is_scanned:
                lead = _turn_scanned(scratch, turn, frames, held(k.swing, first), bend, now + first, rate)
            else:
                needs_phases = bend.is_bent or bool(state.folding_step) or in_use(k.low_quint)
                lead = _turn_steadily(scratch, turn, frames, needs_phases)
            levels = _Layer(copy, path, max(turn.step, state.folding_step))
            if bend.is_bent:
                _add_bent(tone, scratch, levels, bend, note.step, state, k, first)
            else:
                _add_layer(tone, scratch, lead, levels, state, k, first)
        if state.percussion and not note.legato:
            level, step, fall = state.percussion, state.percussion_step, state.percussion_fall
            height = height_of(step)
            for i in range(frames):
                gain = level * partial_gain(height, bend.speeds[i])
                tone[i] += gain * decayed((age + i) * fall) * sine(step * clock(bend, i))
        add_note(out, first, tone, note, age, 0.0)
        if state.click:
            _add_click(out, first, frames, state.click * note.gain, age, note.seed, rate)
            _add_click(out, first, frames, 0.5 * state.click * note.gain, now + first - note.stop, note.seed + 1, rate)


def _on_a_wheel(hz: float) -> float:
    return math.ldexp(hz, -max(math.ceil(math.log2(hz / TOP_WHEEL_HZ)), 0))


class Organ(Instrument):
    name = "organ"
    category = "Keys"
    summary = "A tonewheel organ with nine drawbars"
    parameters = (
        Drawbars("drawbars", "888000000", "The level of each partial. Try 888000008, 888800000 or 800008888"),
        Choice("percussion", ("off", "2", "3"), "off", "A harmonic that strikes after a rest, but not in legato"),
        Choice("percussion_decay", ("fast", "slow"), "fast", "It falls by 60 dB in 1 s, or in 4 s"),
        Number("percussion_level", 0, 100, 80, "%", "How loud it strikes, against a full drawbar"),
        Choice("vibrato", ("off", "v1", "v2", "v3", "c1", "c2", "c3"), "off", "The scanner; c mixes it with the dry"),
        Number("chorus", 0, 50, 0, "Hz", "Adds a copy of each note, this much higher"),
        Number("click", 0, 100, 20, "%", "The noise of the key's contacts"),
        Number("leakage", 0, 100, 25, "%", "The faint whine of wheels that are not played"),
        Choice("quint", ("3/2", "2/3"), "3/2", "The second drawbar's ratio; 2/3 is the Virtual Hammond paper's"),
        attack(4),
        release(25),
    )
    note_state = np.dtype(
        [
            *((name, float) for name in ("percussion", "percussion_step", "percussion_fall", "click", "folding_step")),
            ("chorus", PHASE),
            ("folded", float, len(HARMONICS)),  # each folded drawbar's ratio to the note; 0 for the others
        ],
        align=True,
    )
    trim = 0.069
    run = _play

    def controls(self) -> dict[str, float]:
        digits = zip(HARMONICS, str(self.values["drawbars"]), strict=True)
        knobs = {f"h{harmonic}": int(digit) / 8 for harmonic, digit in digits} | {"low_quint": 0.0}
        if self.values["quint"] == "2/3":
            knobs["h3"], knobs["low_quint"] = 0, knobs["h3"]
        # A raw organ is the plain sum of its drawbars: it has no vibrato, leakage, click or foldback.
        vibrato, chorus = "off" if self.raw else str(self.values["vibrato"]), self.number("chorus")
        each = 0.72 if chorus and not self.raw else 1
        dry, scanned = {"o": (1, 0), "v": (0, 1), "c": (0.62, 0.62)}[vibrato[0]]
        swing = SCANNER_SWING_SECONDS.get(vibrato[1], 0) * self.rate
        layers = {"original": each, "copy": each * bool(chorus), "dry": dry, "scanned": scanned}
        leakage = 0 if self.raw else 0.03 * self.number("leakage") / 100
        return knobs | layers | {"chorus": chorus / self.rate, "swing": swing, "leakage": leakage}

    def onset(self, state: Record, pitch: float) -> None:
        state["click"] = 0 if self.raw else self.number("click") / 100
        hz = pitch_to_hz(pitch)
        if not self.raw and hz < TOP_WHEEL_HZ < 16 * hz:
            state["folding_step"] = hz / (2 * TOP_WHEEL_HZ)
            state["folded"] = [_on_a_wheel(hz * n / 2) / hz * (hz * n / 2 >= TOP_WHEEL_HZ) for n in HARMONICS]
        if self.values["percussion"] != "off":
            state["percussion_step"] = self.number("percussion") * pitch_to_hz(pitch) / self.rate
            state["percussion"] = self.number("percussion_level") / 100
            state["percussion_fall"] = SIXTY_DB / (self.rate * (1 if self.values["percussion_decay"] == "fast" else 4))
