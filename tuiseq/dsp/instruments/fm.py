import math

import numpy as np

from tuiseq.catalog.parameters import Choice, Number
from tuiseq.dsp.blocks.bend import SEMITONE, Bend, clock, fade_at_nyquist, follow_bend, semitones_at
from tuiseq.dsp.blocks.curves import SIXTY_DB, TAU, blend, clamp, decayed, greater, lesser, single_sine
from tuiseq.dsp.blocks.envelope import add_note, attack, decay, release, sounding, sustain
from tuiseq.dsp.instrument import Instrument
from tuiseq.dsp.jit.kernel import Audio, Record, Records, Samples, Scratch, counted, fields, inline, kernel, single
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
_LIMITS = fields("index", "fourth", "feedback", "is_known")
_APART, _EACH_WAY = 3, 32  # a note has limits for bends of every three semitones, up to eight octaves each way
_MOST_INDEX, _MOST_FOURTH, _FEEDBACK = range(2, 5)  # rows of scratch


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
        third = index * math.sinh(lesser(three, 40.0))
        two = index * math.sinh(lesser(state.ratio_b * y + state.three_to_two * third, 40.0))
        one = y + state.two_to_one * two + state.three_to_one * third + state.four_to_one * four
        if max(one, three if state.three_out else 0.0) - room * y < _QUIET_ENOUGH:
            return False
    return True


@inline
def _limit_modulation(limits: Record, state: Record, room: float) -> None:
    """Limit a note's modulation just enough that nothing aliases. Feedback gives way first, then operator D."""
    index, fourth, feedback, wanted = 24.0, 24.0, state.feedback, state.wanted
    while index > 1e-3 and _aliases(state, index, 0.0, 0.0, room):
        index *= 0.8
    while fourth > 1e-3 and _aliases(state, lesser(index, wanted), fourth, 0.0, room):
        fourth *= 0.7
    while feedback > 1e-3 and _aliases(state, lesser(index, wanted), lesser(fourth, wanted), feedback, room):
        feedback *= 0.5
    limits.index, limits.fourth = index * (index > 1e-3), fourth * (fourth > 1e-3)
    limits.feedback, limits.is_known = feedback * (feedback > 1e-3), 1


@inline
def _place_among_limits(semitones: float) -> float:
    """Return a place between two of a note's limits, which past the first half semitone both hold for this bend."""
    place = lesser(semitones / _APART + 1, greater(2 * semitones, 0.0))
    return clamp(place + _EACH_WAY, 0.0, 2.0 * _EACH_WAY)


@inline
def _fill_limits(singles: Samples, state: Record, bend: Bend, frames: int, step: float) -> None:
    """Fill three rows with a note's limits at each frame. Each set of limits is worked out when it is first needed."""
    most_index, most_fourth, feedback = singles[_MOST_INDEX], singles[_MOST_FOURTH], singles[_FEEDBACK]
    start, end = _place_among_limits(semitones_at(bend, 0)), _place_among_limits(semitones_at(bend, frames - 1))
    for n in range(math.floor(min(start, end)), math.ceil(max(start, end)) + 1):
        if not state.limits[n].is_known:
            _limit_modulation(state.limits[n], state, 0.5 / step / math.exp(SEMITONE * _APART * (n - _EACH_WAY)))
    changing = frames if bend.is_moving else 1
    for i in range(changing):
        place = _place_among_limits(semitones_at(bend, i))
        low, high, share = state.limits[math.floor(place)], state.limits[math.ceil(place)], place - math.floor(place)
        most_index[i], most_fourth[i] = blend(low.index, high.index, share), blend(low.fourth, high.fourth, share)
        feedback[i] = blend(low.feedback, high.feedback, share)
    for row in range(_MOST_INDEX, _FEEDBACK + 1):
        rest, value = singles[row, changing:frames], singles[row, 0]
        for i in range(len(rest)):
            rest[i] = value


@inline
def _operator(turns: float, modulation: float) -> float:
    return single_sine(turns + modulation)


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
            state.wanted = knobs[0].index.target * math.exp(0.9 * note.log_velocity)
        bend = follow_bend(note, age, frames, scratch)
        _fill_limits(singles, state, bend, frames, note.step)
        depths, most_fourth, feedbacks = singles[_MOST_INDEX], singles[_MOST_FOURTH], singles[_FEEDBACK]
        tone, fours, step = singles[0, :frames], singles[1, :frames], note.step
        index, level = held(knobs[0].index, first), held(knobs[0].sustain, first)
        brightening, closing, falling = single(math.exp(0.9 * note.log_velocity)), state.closing, state.falling
        step2, step3, step4 = step * state.ratio_b, step * state.ratio_c, step * state.ratio_d
        two_to_one, three_out = single(state.two_to_one), single(state.three_out)
        four_to_three, four_to_one = single(state.four_to_three), single(state.four_to_one)
        three_to_two, three_to_one = single(state.three_to_two), single(state.three_to_one)
        for i in range(frames):
            turns, feedback = step4 * clock(bend, i), feedbacks[i] * turn
            fours[i] = _operator(turns, feedback * _operator(turns, feedback * _operator(turns, single(0))))
        for i in range(frames):
            opening = single_at(index, i) * brightening
            bright = blend(decayed((age + counted(i)) * closing), single(1), single(LASTING))
            depths[i] = lesser(opening, depths[i]) * bright * turn
            fours[i] = fours[i] * lesser(opening, most_fourth[i]) * bright * bright * turn
        threes = most_fourth  # that row is free now
        for i in range(frames):
            threes[i] = _operator(step3 * clock(bend, i), four_to_three * fours[i])
        for i in range(frames):
            time, depth, three, four = clock(bend, i), depths[i], threes[i], fours[i]
            two = _operator(step2 * time, three_to_two * depth * three)
            tone[i] = _operator(step * time, depth * (two_to_one * two + three_to_one * three) + four_to_one * four)
        for row, own_step in ((tone, step), (threes[:frames], max(step, step3))):
            fade_at_nyquist(row, own_step, bend)
        loudness = single(1 / math.sqrt(1 + state.three_out**2))
        for i in range(frames):
            envelope = blend(decayed((age + counted(i)) * falling), single(1), single_at(level, i))
            tone[i] = (tone[i] + three_out * threes[i]) * loudness * envelope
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
    note_state = np.dtype(
        [
            *fields(*_ROUTES, *_RATIOS, "feedback", "closing", "falling", "wanted").descr,
            ("limits", _LIMITS, 2 * _EACH_WAY + 1),
        ],
        align=True,
    )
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
