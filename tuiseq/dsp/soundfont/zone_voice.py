"""Plays one zone of a SoundFont: a sample through a filter, under two envelopes and two LFOs.

The envelopes and LFOs move once per tick. Ticks count from the note's start, so the block size cannot matter.
"""

import math

import numpy as np

from tuiseq.dsp.blocks.bend import follow_bend
from tuiseq.dsp.blocks.curves import TAU, blend, clamp, greater
from tuiseq.dsp.blocks.envelope import shape_ends, sounding
from tuiseq.dsp.blocks.resampling import LOBES, narrowing_for, shortening, sinc_place, sinc_weight
from tuiseq.dsp.jit.kernel import Audio, Record, Records, Samples, Scratch, fields, inline, kernel, single
from tuiseq.dsp.knobs import at, held
from tuiseq.dsp.soundfont.zones import GENERATORS, LOOPS, LOOPS_WHILE_HELD, NO_LOOP, Placing

TICK = 64  # frames
_BEND_TICK = 8  # while the pitch moves
FASTEST = 512  # frames of a sample for each one played
_ONE = 1 << 32  # one frame, in the 32.32 fixed point of a position
_RANGE_DB = 96  # the range over which an envelope falls
_INAUDIBLE = 1e-5
_OPEN, _LOWEST_CUTOFF = 13500, 1500  # cents
_SEMITONE_UP = 2 ** (1 / 12)
_LOWEST_HZ = 8.175799  # the frequency of 0 cents

# The instrument fills in the generators and the placing. The kernel converts their times to frames as a note begins.
STATE = fields(
    *GENERATORS,
    *("level", "level_step", "loudness", "speed", "tuned_to", "filtered_at", "gain", "a1", "a2"),
    *("x1", "x2", "y1", "y2", "left", "right", "unbent_speed", "bent_by", "fall"),
    whole=(*Placing._fields, "table", "position", "stride", "has_looped", "is_looping", "is_filtered", "is_over"),
)


@inline
def _frames(cents: float, rate: float) -> float:
    return float(2 ** (cents / 1200) * rate)


@inline
def _wait(cents: float, rate: float) -> float:
    """Convert a delay or a hold from timecents to frames. The lowest value that a file can give means none."""
    return 0.0 if cents <= -12000 else _frames(min(cents, 5000.0), rate)


@inline
def _begin(s: Record, note: Record, rate: float) -> None:
    pitch = float(s.key) if s.key >= 0 else note.pitch
    s.delay, s.shape_delay = _wait(s.delay, rate), _wait(s.shape_delay, rate)
    s.lfo_delay, s.vibrato_delay = _wait(s.lfo_delay, rate), _wait(s.vibrato_delay, rate)
    s.lfo_rate, s.vibrato_rate = _frames(s.lfo_rate, _LOWEST_HZ / rate), _frames(s.vibrato_rate, _LOWEST_HZ / rate)
    s.attack, s.shape_attack = _frames(s.attack, rate), max(_frames(s.shape_attack, rate), TICK)
    s.hold = _wait(s.hold + s.key_to_hold * (60 - pitch), rate)
    s.shape_hold = _wait(s.shape_hold + s.key_to_shape_hold * (60 - pitch), rate)
    s.decay = _frames(clamp(s.decay + s.key_to_decay * (60 - pitch), -12000.0, 8000.0), rate)
    s.shape_decay = _frames(clamp(s.shape_decay + s.key_to_shape_decay * (60 - pitch), -12000.0, 8000.0), rate)
    s.release, s.shape_release = _frames(s.release, rate), _frames(s.shape_release, rate)
    s.hold, s.decay, s.release = s.hold * note.ring, s.decay * note.ring, s.release * note.ring
    s.fall = shortening(note.ring) / (max(s.last - s.first, 1) * _ONE) if s.mode == NO_LOOP else 0.0
    s.sustain, s.shape_sustain = 1 - s.sustain / 1000, 1 - s.shape_sustain / 1000
    cents = s.scale_tuning * (pitch - s.root / 100) + 100 * s.coarse_tune + s.fine_tune
    s.speed, s.tuned_to, s.filtered_at = _frames(clamp(cents, -24000.0, 24000.0), s.rate / rate), np.nan, np.nan
    s.is_filtered = s.resonance > 0 or s.cutoff - abs(s.lfo_to_cutoff) + min(s.shape_to_cutoff, 0.0) < _OPEN
    s.resonance = 10 ** ((s.resonance / 10 - 3.01) / 20)
    angle = (note.side if note.side else s.pan / 500) * math.pi / 4
    s.left, s.right = math.cos(angle) - math.sin(angle), math.cos(angle) + math.sin(angle)
    # The format lowers the whole level by half the decibels of the filter's peak.
    s.loudness = 10 ** (-s.attenuation / 200) / math.sqrt(s.resonance)
    s.loudness *= math.sqrt(2) if note.side else 1  # the note's own gain already allows for that pan
    s.position = s.first * _ONE


@inline
def _triangle(age: float, delay: float, rate: float) -> float:
    turns = greater(age - delay, 0.0) * rate + 0.25
    return 1 - 4 * abs(turns - math.floor(turns) - 0.5)


@inline
def _held(age: float, attack: float, hold: float, decay: float, sustain: float) -> float:
    if age < attack:
        return greater(age, 0.0) / attack
    return greater(1 - greater(age - attack - hold, 0.0) / decay, sustain)


@inline
def _shape(s: Record, age: float, stop: float) -> float:
    since = min(age, stop) - s.shape_delay
    height = _held(since, s.shape_attack, s.shape_hold, s.shape_decay, s.shape_sustain)
    if since < s.shape_attack:
        height = 1 + 40 / _RANGE_DB * math.log10(greater(height, 1e-9))
    return greater(height - greater(age - stop, 0.0) / s.shape_release, 0.0)


@inline
def _envelope(s: Record, age: float, stop: float, lfo: float) -> float:
    """Return the volume envelope's gain. Its attack is linear in amplitude, and its falls are linear in decibels."""
    since = min(age, stop) - s.delay
    height = _held(since, s.attack, s.hold, s.decay, s.sustain)
    rise, height = (height, 1.0) if since < s.attack else (1.0, height)
    height -= greater(age - stop, 0.0) / s.release
    decibels = _RANGE_DB * (height - 1) + lfo * s.lfo_to_level / 10
    return float(rise * math.exp(decibels * (math.log(10) / 20)) * (height > 0))


@inline
def _tick(s: Record, note: Record, age: float, rate: float) -> None:
    stop = float(note.stop - note.start)
    lfo = _triangle(age, s.lfo_delay, s.lfo_rate) if s.lfo_to_pitch or s.lfo_to_cutoff or s.lfo_to_level else 0.0
    shape = _shape(s, age + TICK, stop) if s.shape_to_pitch or s.shape_to_cutoff else 0.0
    s.level += s.level_step * TICK
    coming = s.loudness * _envelope(s, age + TICK, stop, lfo)
    if s.fall:
        coming *= math.exp(-s.fall * (s.position - s.first * _ONE))
    s.level_step = (coming - s.level) / TICK
    s.is_over |= max(coming, s.level) * abs(note.gain) < _INAUDIBLE and age > min(s.delay + s.attack, stop)
    s.is_looping = s.mode == LOOPS or (s.mode == LOOPS_WHILE_HELD and age < stop)
    s.is_over |= not s.is_looping and s.position >= s.last * _ONE and abs(s.y1) + abs(s.y2) < _INAUDIBLE
    cents = lfo * s.lfo_to_pitch + shape * s.shape_to_pitch
    if s.vibrato_to_pitch:
        cents += _triangle(age, s.vibrato_delay, s.vibrato_rate) * s.vibrato_to_pitch
    if cents != s.tuned_to:
        s.tuned_to, s.unbent_speed = cents, _frames(cents, s.speed)
    if s.is_filtered:
        cutoff = clamp(s.cutoff + lfo * s.lfo_to_cutoff + shape * s.shape_to_cutoff, _LOWEST_CUTOFF, _OPEN)
        if not abs(cutoff - s.filtered_at) < 1:
            _tune_filter(s, cutoff, rate)
        if not 1e-20 < abs(s.y1) + abs(s.y2) < 1e4:
            s.y1 = s.y2 = 0  # clear of denormal numbers, and of a resonance that a quick sweep pumps up


@inline
def _tune_filter(s: Record, cutoff: float, rate: float) -> None:
    angle = TAU * min(_frames(cutoff, _LOWEST_HZ / rate), 0.45)
    cosine, damping = math.cos(angle), math.sin(angle) / (2 * s.resonance)
    scale = 1 / (1 + damping)
    s.filtered_at, s.gain, s.a1, s.a2 = cutoff, (1 - cosine) * scale / 2, 2 * cosine * scale, (damping - 1) * scale


@inline
def _cubic(a: float, b: float, c: float, d: float, position: int) -> float:
    """Interpolate between b and c with a Catmull-Rom spline."""
    share = single(np.int32((position & (_ONE - 1)) >> 8)) * single(1 / (1 << 24))
    curve = single(2) * a - single(5) * b + single(4) * c - d + share * (single(3) * (b - c) + d - a)
    return b + single(0.5) * share * (c - a + share * curve)


@inline
def _point(s: Record, table: Samples, index: int) -> float:
    """Fetch one sample near an edge, where it may have to wrap to the other end of the loop."""
    if (s.is_looping and index >= s.loop_last) or (s.has_looped and index < s.loop_first):
        index = s.loop_first + (index - s.loop_first) % (s.loop_last - s.loop_first)
    return single(table[index] if 0 <= index < len(table) else single(0))


@inline
def _read_straight(table: Samples, position: int, stride: int, tone: Samples, points: Samples) -> None:
    """Resample a stretch that meets no edge. The points are gathered first, so that the interpolation vectorizes."""
    for i in range(len(tone)):
        n = np.uint64(((position + stride * i) >> 32) - 1)
        a, b, c, d = table[n], table[n + np.uint64(1)], table[n + np.uint64(2)], table[n + np.uint64(3)]
        points[i], points[TICK + i], points[2 * TICK + i], points[3 * TICK + i] = a, b, c, d
    for i in range(len(tone)):
        tone[i] = _cubic(points[i], points[TICK + i], points[2 * TICK + i], points[3 * TICK + i], position + stride * i)


@inline
def _sinc_share(s: Record) -> float:
    """Return how much of a zone is read with a windowed sinc, so that a bend up does not make it alias.

    The sinc is slow. It sets in past two semitones, which is about as far as a bank stretches its samples anyway.
    """
    return clamp((min(s.stride / _ONE, s.bent_by / _SEMITONE_UP**2) - 1) / (_SEMITONE_UP - 1), 0.0, 1.0)


@inline
def _by_sinc(s: Record, table: Samples, position: int) -> float:
    centre, narrowing = position / _ONE, narrowing_for(s.stride / _ONE, s.bent_by)
    index, reach, total = math.ceil(centre - LOBES / narrowing), LOBES / narrowing, single(0)
    place, step = sinc_place(index - centre, narrowing), sinc_place(1.0, narrowing)
    count, lowest, highest = math.floor(centre + reach) + 1 - index, max(s.first, 0), min(s.last, len(table))
    if s.has_looped and index < s.loop_first:
        index = s.loop_first + (index - s.loop_first) % (s.loop_last - s.loop_first)
    turn = s.loop_last if s.is_looping or index > centre else _ONE  # where the index goes back into the loop
    for _ in range(count):
        if lowest <= index < highest:
            total += sinc_weight(place) * table[np.uint64(index)]
        index, place = s.loop_first if index + 1 == turn else index + 1, place + step
    return total * narrowing


@inline
def _read(s: Record, table: Samples, tone: Samples, points: Samples) -> None:
    position, stride, done, by_sinc = s.position, s.stride, 0, _sinc_share(s)
    # Whatever a state says, no read leaves the table.
    clear_until = (min(s.loop_last if s.is_looping else s.last, len(table)) - 2) * _ONE
    while done < len(tone):
        if s.is_looping and position >= s.loop_last * _ONE:
            position = s.loop_first * _ONE + (position - s.loop_first * _ONE) % ((s.loop_last - s.loop_first) * _ONE)
            s.has_looped = 1
        index = position >> 32
        if index >= s.last and not s.is_looping:
            tone[done:] = 0
            break
        if position < clear_until and index > max(s.loop_first * s.has_looped, 0) and not by_sinc:
            count = len(tone) - done
            if position + stride * count > clear_until:
                count = (clear_until - position - 1) // stride + 1
            _read_straight(table, position, stride, tone[done : done + count], points)
        else:
            count, a, b = 1, _point(s, table, index - 1), _point(s, table, index)
            tone[done] = _cubic(a, b, _point(s, table, index + 1), _point(s, table, index + 2), position)
            if by_sinc:
                tone[done] = blend(tone[done], _by_sinc(s, table, position), by_sinc)
        position, done = position + stride * count, done + count
    s.position = position


@inline
def _filter(s: Record, tone: Samples) -> None:
    x1, x2, y1, y2, gain, a1, a2 = s.x1, s.x2, s.y1, s.y2, s.gain, s.a1, s.a2
    for i in range(len(tone)):
        x = float(tone[i])
        x1, x2, y1, y2 = x, x1, a1 * y1 + (a2 * y2 + gain * (x + 2 * x1 + x2)), y1
        tone[i] = y1
    s.x1, s.x2, s.y1, s.y2 = x1, x2, y1, y2


@inline
def _add_panned(out: Audio, first: int, tone: Samples, s: Record, note: Record, limits: Record) -> None:
    """Add a zone's tone to both sides, with gains that the knobs keep between a least and a most."""
    for side in range(2):
        samples, gain = out[side, first:], s.right if side else s.left
        least = held(limits.least_right if side else limits.least_left, first)
        most = held(limits.most_right if side else limits.most_left, first)
        if least.frames_left > 0:
            for i in range(len(tone)):
                samples[i] += tone[i] * single(note.gain * clamp(gain, at(least, i), at(most, i)))
        else:
            level = single(note.gain * clamp(gain, least.target, most.target))
            for i in range(len(tone)):
                samples[i] += tone[i] * level


@kernel
def play_zones(
    out: Audio, now: int, notes: Records, states: Records, knobs: Records, scratch: Scratch, table: Samples, rate: float
) -> None:
    """SoundFont 2 synthesis, for the notes whose samples are in `table`. `scratch[0, 0]` holds that table's number."""
    which, row, points = scratch[0, 0], scratch[1].view(np.float32), scratch[2].view(np.float32)
    for n in range(len(notes)):
        note, s = notes[n], states[n]
        first, frames, age = sounding(note, now, out)
        if not frames or s.table != which or s.is_over:
            continue
        if not age:
            _begin(s, note, rate)
        bend, done = follow_bend(note, age, frames, scratch), 0
        span = _BEND_TICK if bend.is_moving else TICK
        while done < frames:
            within = (age + done) % TICK
            if not within:
                _tick(s, note, float(age + done), rate)
            if s.is_over:
                break
            if not (bend.is_moving and within % span):
                s.bent_by = bend.speeds[done]
                s.stride = max(int(min(s.unbent_speed * s.bent_by, FASTEST) * _ONE), 1)
            tone = row[done : min(done + span - within % span, frames)]
            if age + done - within + TICK <= s.delay:
                tone[:] = 0
            else:
                _read(s, table, tone, points)
            if s.is_filtered:
                _filter(s, tone)
            level, step = single(s.level), single(s.level_step)
            for i in range(len(tone)):
                tone[i] *= level + step * single(np.int32(within + i))
            done += len(tone)
        shape_ends(row[:done], note, age)
        _add_panned(out, first, row[:done], s, note, knobs[0])
        if s.is_over:
            note.cut, note.fade = note.start + age + done, 1
