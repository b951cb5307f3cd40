"""Turns a track's pitch and its notes' glides into pitch bend messages for other gear."""

import math
from collections.abc import Iterator

from tuiseq.catalog.pitch_bend import (
    FULL_BEND,
    SECONDS_BETWEEN_BENDS,
    ChannelBend,
    range_controllers,
    range_for,
    wheel_for,
)

_CONTROL, _BEND = 0xB0, 0xE0

Message = tuple[int, int, int, int]  # a frame, a status without its channel, and two data bytes


class BendSender:
    """Keeps what the gear was last told. Each method yields the messages to send, and acts only if they are taken."""

    def __init__(self, rate: int) -> None:
        self._bend, self._step = ChannelBend(), round(SECONDS_BETWEEN_BENDS * rate)
        self._done = -1  # the last frame that has been dealt with
        self._reach: float | None = None
        self._range = 0  # as the gear was told it, or 0 if it must be told
        self._wheel: int | None = 0  # as the gear has it, or None if that is not known
        self._is_playing = False  # while this is False, the channel is left alone, as another track may be using it

    @property
    def still_from(self) -> int:
        """The frame from which nothing is left to send."""
        ends = (int(ramp.end) + 1 for ramp in (self._bend.pitch, self._bend.slide) if ramp.end > ramp.start)
        return max(ends, default=0) if self._is_playing else 0

    def move(self, frame: int, semitones: float, frames: int, reach: float) -> Iterator[Message]:
        """Starts a glide of the track's pitch. Its very first value waits for a note."""
        is_first, self._reach = self._reach is None, reach
        if semitones != self._bend.pitch.last:
            yield from self.until(frame)
            self._bend.move_pitch(frame, semitones, frames)
            self._is_playing |= not is_first
            yield from self._at(frame)

    def start_note(self, frame: int, pitch: float, glide: int, is_alone: bool) -> Iterator[Message]:
        """Bends the channel for a note that starts now, and slides for `glide` frames."""
        yield from self.until(frame)
        self._bend.start_note(frame, pitch, glide, is_alone)
        self._is_playing = True
        yield from self._at(frame)

    def until(self, last: int) -> Iterator[Message]:
        """Follows the glides up to a frame. They are read in steps from the newest one's start, and at their ends."""
        done, self._done = self._done, max(self._done, last)
        if (end := min(last, self.still_from - 1)) > done:
            ramps = self._bend.pitch, self._bend.slide
            since = int(max(ramp.start for ramp in ramps))
            grid = range(done + self._step - (done - since) % self._step, end + 1, self._step)
            ends = (int(ramp.end) for ramp in ramps if done < ramp.end <= end)
            for frame in sorted({*grid, *ends}):
                yield from self._at(frame)

    def again(self, frame: int) -> Iterator[Message]:
        """Tells the range and the bend to gear that may have lost them."""
        self._wheel, self._range = None if self._wheel else self._wheel, 0
        yield from self._at(frame)

    def centre(self, frame: int) -> Iterator[Message]:
        """Takes the bend back, until the next note or the next change of pitch."""
        if self._wheel != 0:
            yield _bend_message(frame, 0)
        self._wheel, self._range, self._is_playing = 0, 0, False

    def _at(self, frame: int) -> Iterator[Message]:
        if not self._is_playing:
            return
        semitones = self._bend.at(frame)
        if semitones and range_for(semitones) > self._range:
            self._range, self._wheel = self._range_for(semitones), None
            yield from ((frame, _CONTROL, *one) for one in range_controllers(self._range))
        if (wheel := wheel_for(semitones, self._range) if semitones else 0) != self._wheel:
            self._wheel = wheel
            yield _bend_message(frame, wheel)

    def _range_for(self, semitones: float) -> int:
        """The range of the track's own line or, past that, whole octaves, since each change of range may be heard."""
        own = range_for(self._reach or 0)
        return own if range_for(semitones) <= own else range_for(12 * math.ceil(range_for(semitones) / 12))


def _bend_message(frame: int, wheel: int) -> Message:
    high, low = divmod(wheel + FULL_BEND, 128)
    return frame, _BEND, low, high
