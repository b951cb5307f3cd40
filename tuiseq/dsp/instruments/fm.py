import math

import numpy as np

from tuiseq.catalog.parameters import Choice, Number
from tuiseq.dsp.blocks.curves import SIXTY_DB, TAU, blend, decayed, lesser, single_sine
from tuiseq.dsp.blocks.envelope import add_note, attack, decay, release, sounding, sustain
from tuiseq.dsp.instrument import Instrument
from tuiseq.dsp.jit.kernel import Audio, Record, Records, Samples, Scratch, fields, inline, kernel, single
from tuiseq.dsp.knobs import held, single_at

_ROUTES = ("four_to_three", "four_to_one", "three_to_two", "three_to_one", "two_to_one", "three_out")
_RATIOS = ("ratio_b", "ratio_c", "ratio_d")
# Each route's share of the index.
ALGORITHMS = {
    "fork": (0.3, 0, 0, 0.4, 1, 0),
    "stack": (0.3, 0, 0.4, 0, 1, 0),
    "fan": (0, 0.3, 0, 0.4, 1, 0),
    "pairs": (0.6, 0, 0, 0, 1, 0.7),
}
LASTING = 0.3  # the share of the index that a held note keeps
_QUIET_ENOUGH = -9.8  # the logarithm of what may pass Nyquist: 85 dB down


@inline
def _aliases(state: Record, index: float, fourth: float, feedback: float, room: float) -> bool:
    """Estimate whether a partial at `room` times the pitch is audible, from the wave's growth off the real axis."""
    for step in range(14):
        y = 12 / room * 1.35**step
        four = state.ratio_d * y
        for _ in range(2):
            four = state.ratio_d * y + feedback * math.sinh(lesser(four, 40.0))
        four = fourth * math.sinh(lesser(four, 40.0))
        three = state.ratio_c * y + state.four_to_three * four
        bent = index * math.sinh(lesser(three, 40.0))
        two = index * math.sinh(lesser(state.ratio_b * y + state.three_to_two * bent, 40.0))
        one = y + state.two_to_one * two + state.three_to_one * bent + state.four_to_one * four
        if max(one, three if state.three_out else 0.0) - room * y < _QUIET_ENOUGH:
            return False
    return True


@inline
def _limit_modulation(state: Record, wanted: float, room: float) -> None:
    """Limit a note's modulation just enough that nothing aliases. Feedback gives way first, then operator D."""
    index, fourth, feedback = 24.0, 24.0, state.feedback
    while index > 1e-3 and _aliases(state, index, 0.0, 0.0, room):
        index *= 0.8
    while fourth > 1e-3 and _aliases(state, lesser(index, wanted), fourth, 0.0, room):
        fourth *= 0.7
    while feedback > 1e-3 and _aliases(state, lesser(index, wanted), lesser(fourth, wanted), feedback, room):
        feedback *= 0.5
    state.most_index, state.most_fourth = index * (index > 1e-3), fourth * (fourth > 1e-3)
    state.feedback = feedback * (feedback > 1e-3)


@inline
def _operator(turns: float, bend: float) -> float:
    return single_sine(turns + bend)


@kernel
def _play(
    out: Audio, now: int, notes: Records, states: Records, knobs: Records, scratch: Scratch, table: Samples, rate: float
) -> None:
    """Four-operator phase modulation. Feedback is two passes of operator D on itself, so that the loop vectorizes."""
    singles, turn = scratch.view(np.float32), single(1 / TAU)
    for n in range(len(notes)):
        note, state = notes[n], states[n]
        first, frames, age = sounding(note, now, out)
        if not frames:
            continue
        if not age:
            _limit_modulation(state, knobs[0].index.target * math.exp(0.9 * note.log_velocity), 0.5 / note.step)
        tone, fours, step = singles[0, :frames], singles[1, :frames], note.step
        index, level, most = held(knobs[0].index, first), held(knobs[0].sustain, first), single(state.most_index)
        brightening, closing, falling = single(math.exp(0.9 * note.log_velocity)), state.closing, state.falling
        step2, step3, step4 = step * state.ratio_b, step * state.ratio_c, step * state.ratio_d
        feedback = single(state.feedback) * turn
        two_to_one, three_out = single(state.two_to_one), single(state.three_out)
        four_to_three, four_to_one = single(state.four_to_three), single(state.four_to_one)
        three_to_two, three_to_one = single(state.three_to_two), single(state.three_to_one)
        for i in range(frames):
            turns = step4 * (age + i)
            fours[i] = _operator(turns, feedback * _operator(turns, feedback * _operator(turns, single(0))))
        loudness = single((step < 0.5) / math.sqrt(1 + state.three_out**2))
        three_out, most_fourth = three_out * single(step3 < 0.5), single(state.most_fourth)
        for i in range(frames):
            time, opening = age + i, single_at(index, i) * brightening
            bright = blend(decayed(time * closing), single(1), single(LASTING))
            depth = lesser(opening, most) * bright * turn
            four = fours[i] * lesser(opening, most_fourth) * bright * bright * turn
            three = _operator(step3 * time, four_to_three * four)
            two = _operator(step2 * time, three_to_two * depth * three)
            one = _operator(step * time, depth * (two_to_one * two + three_to_one * three) + four_to_one * four)
            envelope = blend(decayed(time * falling), single(1), single_at(level, i))
            tone[i] = (one + three_out * three) * loudness * envelope
        add_note(out, first, tone, note, age, 0.0)


class Fm(Instrument):
    name = "fm"
    category = "Synth"
    summary = "Four sine operators that bend each other. Whole ratios are harmonic, and others ring like metal"
    parameters = (
        Choice("algorithm", tuple(ALGORITHMS), "fork", "fork is B→A←C←D, stack D→C→B→A, fan all into A, pairs B→A D→C"),
        Number("index", 0, 12, 1.8, "", "How far they bend: the brightness. Velocity opens it"),
        Number("index_time", 10, 10000, 700, "ms", "How long it takes to fall to a third", "log"),
        Number("ratio_b", 0.5, 16, 2, "", "The pitch of operator B, against the note", step=0.5),
        Number("ratio_c", 0.5, 16, 1, "", "The pitch of operator C, against the note", step=0.5),
        Number("ratio_d", 0.5, 16, 7, "", "The pitch of operator D, against the note", step=0.5),
        Number("feedback", 0, 100, 15, "%", "Of operator D into itself"),
        *(attack(2), decay(2500), sustain(45), release(160)),
    )
    note_state = fields(*_ROUTES, *_RATIOS, "feedback", "closing", "falling", "most_index", "most_fourth")
    trim = 0.12
    run = _play

    def onset(self, state: Record, pitch: float) -> None:
        for name, share in zip(_ROUTES, ALGORITHMS[str(self.values["algorithm"])], strict=True):
            state[name] = share
        for name in _RATIOS:
            state[name] = self.number(name)
        state["feedback"] = 1.3 * self.number("feedback") / 100
        state["closing"] = 4 / (self.number("index_time") / 1000 * self.rate)
        state["falling"] = SIXTY_DB / (self.number("decay") / 1000 * self.rate)
