"""How a kernel follows a note whose pitch is moved by a bend, a glide or a drum's tuning.

Each note has a clock, which runs fast while its pitch is up and slow while it is down. An oscillator takes its phase
from that clock, and an envelope takes its level from the note's age. The clock of a note that never moves is its age.
"""

import math
from typing import NamedTuple

import numpy as np

from tuiseq.dsp.blocks.curves import clamp, lesser
from tuiseq.dsp.blocks.powers import exponential
from tuiseq.dsp.jit.kernel import Record, Samples, Scratch, counted, inline, single
from tuiseq.dsp.knobs import Glide, at

SEMITONE = math.log(2) / 12
HIGHEST_STEP = 0.48  # cycles per frame
FADED_AT = 1.04  # a partial is gone once it is bent to this many times its limit. From `HIGHEST_STEP` that is Nyquist
_FADE_SLOPE = 1.001 / (FADED_AT - 1)  # a little steeper, so that a partial at its limit has a gain of exactly 1
_GAINED, _SPEEDS, _ZEROS, _ONES = range(-5, -1)  # rows of scratch


class Bend(NamedTuple):
    """A note's pitch over its part of a block. `Instrument` cuts blocks so that it moves in all of that, or in none."""

    is_moving: bool
    is_bent: bool  # whether it is moving, or stands away from its own pitch
    age: float
    speeds: Samples  # at each frame, its frequency divided by its own
    gained: Scratch  # at each frame, how far its clock is ahead of its age
    by_channel: Glide  # this and the next are in semitones
    by_itself: Glide


def prepare_rows(scratch: Scratch) -> None:
    """Fill the rows that all unbent notes share, so that those need none filled for them."""
    scratch[_ZEROS], scratch.view(np.float32)[_ONES] = 0, 1


@inline
def follow_bend(note: Record, age: int, frames: int, scratch: Scratch) -> Bend:
    """Move a note's clock on by its part of a block. Call this once for each note and block.

    While the pitch stands, the clock is `note.origin + note.speed * age`. While it moves, the speeds are summed frame
    by frame. Neither way depends on where the blocks are cut.
    """
    frame, singles = note.start + age, scratch.view(np.float32)
    by_channel = Glide(note.bend, note.bend_step, float(note.bend_until - frame))
    by_itself = Glide(note.tune, note.glide_step, float(note.glide_until - frame))
    is_moving, semitones = max(note.bend_until, note.glide_until) > frame, note.bend + note.tune
    speed = float(exponential(SEMITONE * semitones)) if semitones and not is_moving else 1.0
    if speed != note.speed:
        note.origin, note.speed = note.origin + (note.speed - speed) * age, speed
    is_bent, origin = is_moving or speed != 1, note.origin
    speeds, gained = singles[_SPEEDS if is_bent else _ONES], scratch[_GAINED if is_bent or origin else _ZEROS]
    if is_moving:
        for i in range(frames):
            speeds[i] = exponential(SEMITONE * (at(by_channel, i) + at(by_itself, i)))
        for i in range(frames):
            gained[i], origin = origin, origin + (speeds[i] - 1.0)
        note.origin = origin
    elif is_bent or origin:
        row = singles[_SPEEDS]
        for i in range(frames):
            row[i], gained[i] = speed, origin + (speed - 1) * (age + counted(i))
    return Bend(is_moving, is_bent, float(age), speeds, gained, by_channel, by_itself)


@inline
def clock(bend: Bend, frame: int) -> float:
    """Return a note's clock at a frame of its part of the block. Times its `step`, that is its phase."""
    time: float = bend.age + counted(frame) + bend.gained[frame]
    return time


@inline
def semitones_at(bend: Bend, frame: int) -> float:
    """Return how far a note is from its own pitch."""
    return at(bend.by_channel, frame) + at(bend.by_itself, frame)


@inline
def partial_gain(height: float, speed: float) -> float:
    """Return the gain of a partial that, unbent, lies at `height` times the highest frequency that is allowed.

    Unbent, that is exactly 1 or 0. A partial fades out as it is bent past the limit, and in as it is bent under it.
    """
    gone_at = single(FADED_AT) if height <= 1 else single(1)
    return clamp((gone_at - single(height) * speed) * single(_FADE_SLOPE), single(0), single(1))


@inline
def height_of(step: float) -> float:
    """Return the `height` of a partial that may sound right up to Nyquist, given its cycles per frame."""
    return lesser(step / HIGHEST_STEP, 1.0) if step < 0.5 else step / HIGHEST_STEP


@inline
def fade_at_nyquist(tone: Scratch | Samples, step: float, bend: Bend) -> None:
    """Silence a single partial wherever it is too high to play."""
    height = height_of(step)
    for i in range(len(tone) if bend.is_bent or height > 1 else 0):
        tone[i] *= partial_gain(height, bend.speeds[i])


def highest_hz(rate: int) -> float:
    """Return the limit for the overtones of a note, which leaves room for vibrato and detuning."""
    return min(20000, HIGHEST_STEP * rate)
