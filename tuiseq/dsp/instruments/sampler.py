import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from tuiseq.catalog.musical import AUTO, MIDDLE_C, RootPitch
from tuiseq.catalog.parameters import Choice, Label, Number, Switch
from tuiseq.catalog.patch import Values
from tuiseq.dsp.blocks.bend import Bend, clock, follow_bend
from tuiseq.dsp.blocks.curves import SIXTY_DB, clamp, decayed, ease, pitch_to_hz
from tuiseq.dsp.blocks.envelope import SHORTEST_ATTACK, add_side, attack, release, sounding
from tuiseq.dsp.blocks.resampling import LOBES, narrowing_for, shortening, sinc_place, sinc_weight
from tuiseq.dsp.instrument import FADE_SECONDS, Instrument
from tuiseq.dsp.jit.kernel import Audio, Record, Records, Samples, Scratch, fields, inline, kernel, single
from tuiseq.dsp.samples import Recorded as Recorded
from tuiseq.dsp.samples import Role as Role

_ENDLESS = 1 << 60  # frames
_LONGEST_NOTE = 6 * 3600  # seconds
EDGE_SECONDS = 0.002  # the length of the fade where a slice, or `end`, cuts into a sound
SLOWEST, FASTEST = 1 / 256, 64
_FADED = 1.5 * SIXTY_DB  # a sample that `decay` fades ends at 90 dB down


class _Playing(NamedTuple):
    samples: Samples
    due: int  # the frame at which its note is over
    dying: int | None  # the frames of its release, or None if it plays out however short its note
    runs_out: bool  # whether its end is planned for where the sample runs out
    bend_line: object  # the bend for which that was planned, if any


@inline
def _run_from(state: Record, position: int) -> tuple[int, int, int]:
    """Map a position to the sample's frame, the direction of play there, and the frames left until the loop turns."""
    into_loop = position - state.loop_first
    if into_loop >= state.period:
        into_loop %= state.period
    if into_loop < state.loop_length:
        return state.loop_first + into_loop, 1, state.loop_length - into_loop
    return state.loop_first + state.period - into_loop, -1, state.period - into_loop


@inline
def _between(samples: Samples, state: Record, position: float, narrowing: float) -> tuple[float, float]:
    """Read both sides with a windowed sinc, which widens at higher speeds so that nothing aliases.

    The position keeps counting through the passes of a loop, so the sinc reaches across the seam.
    """
    left, right, reach, to_right = single(0), single(0), LOBES / narrowing, np.uint64(state.to_right)
    first, last = max(math.ceil(position - reach), 0), min(math.floor(position + reach) + 1, state.count)
    place, step = sinc_place(first - position, narrowing), sinc_place(1.0, narrowing)
    while first < last:
        frame, direction, room = _run_from(state, first)
        at, stride = np.uint64(frame * state.stride), np.uint64(direction * state.stride)
        count = min(room, last - first)
        for _ in range(count):
            weight = sinc_weight(place)
            left, right = left + weight * samples[at], right + weight * samples[at + to_right]
            place, at = place + step, at + stride
        first += count
    return left * narrowing, right * narrowing


@inline
def _fade_by_position(tone: Scratch, state: Record, bend: Bend) -> None:
    """Apply the fades that follow the place in the sample: a drum's decay, and the edge at which a bent note ends."""
    for i in range(len(tone)):
        left = (state.last - state.position) / state.speed - clock(bend, i)  # frames at the unbent speed
        dies = clamp(left / (state.edge * bend.speeds[i]), 0.0, 1.0) if state.is_bent else 1.0
        tone[i] *= decayed(state.fall * (state.length - left * abs(state.speed))) * dies * ease(dies)


@kernel
def _play(
    out: Audio, now: int, notes: Records, states: Records, knobs: Records, scratch: Scratch, table: Samples, rate: float
) -> None:
    """Sample playback with windowed-sinc resampling. All the notes of one call play the same sample, `table`."""
    for n in range(len(notes)):
        note, state = notes[n], states[n]
        first, frames, age = sounding(note, now, out)
        left, right, position, speed = scratch[0], scratch[1], state.position, state.speed
        bend = follow_bend(note, age, frames, scratch)
        is_exact = abs(speed) == 1 and position == math.floor(position) and state.count < _ENDLESS
        is_exact, narrowing = is_exact and not (bend.is_bent or note.origin), narrowing_for(speed, 1.0)
        for i in range(frames):
            place = position + speed * clock(bend, i)
            if bend.is_bent:
                narrowing = narrowing_for(speed * bend.speeds[i], bend.speeds[i])
            if not is_exact:
                left[i], right[i] = _between(table, state, place, narrowing)
            elif 0 <= place < state.count:
                left[i], right[i] = table[int(place) * state.stride], table[int(place) * state.stride + state.to_right]
            else:
                left[i] = right[i] = 0
        for side in range(2):
            if state.length and (state.fall or state.is_bent):
                _fade_by_position(scratch[side, :frames], state, bend)
            add_side(out, side, first, scratch[side, :frames], note, age, 0.0)


def _clock_at(notes: Record, frame: int) -> Any:
    """Return the clock of a note, or of each in an array, at the frame up to which it has been played."""
    return notes["origin"] + notes["speed"] * (frame - notes["start"])


@cache
def _plain_tone(rate: int) -> Audio:
    seconds = np.arange(round(1.5 * rate)) / rate
    hz = pitch_to_hz(MIDDLE_C)
    partials = (np.sin(2 * np.pi * n * hz * seconds) * np.exp(-2 * n * seconds) / n**2 for n in (1, 2, 3))
    return np.asarray([0.5 * sum(partials) * np.minimum(2 * (1.5 - seconds), 1)], np.float32)


class Sampler(Instrument):
    name = "sampler"
    category = "Drums"
    summary = "Plays your samples: by name, as notes, or in slices"
    parameters = (
        Label("file", "What notes and x play", longest=240),
        RootPitch(
            "root", -1, 127, -1, "", "The note that plays the file as recorded; auto takes its own, or c4", step=1
        ),
        Choice("loop", (AUTO, "off", "on"), AUTO, "A held note repeats the file's own loop, nothing, or begin to end"),
        Number("slices", 1, 64, 1, "", "Cuts it into equal parts, which numbers pick from 0", "whole"),
        Number("bars", 0, 64, 0, "", "Fits each sample to so many bars; 0 leaves its length", step=1, moves=False),
        Choice("fit", ("stretch", "tape"), "stretch", "Whether that keeps the pitch"),
        Number("begin", 0, 100, 0, "%", "Where in the sample, or the slice, a note starts"),
        Number("end", 0, 100, 100, "%", "Where it ends"),
        Number("rate", -8, 8, 1, "", "The speed and the pitch; below 0 it is backwards", step=0.05),
        Switch("choke", False, "Each note cuts off those before it"),
        attack(SHORTEST_ATTACK),
        release(60),
    )
    note_state = fields(
        *("position", "speed", "fall", "edge"),
        *("length", "last"),  # the frames of the sample that it plays, and where they end; 0 if it loops
        whole=("stride", "to_right", "count", "fitted", "loop_first", "loop_length", "period", "is_bent"),
    )
    trim = 0.27
    run = _play

    def __init__(self, rate: int, values: Values, bpm: float = 120, raw: bool = False) -> None:
        super().__init__(rate, values, bpm, raw)
        self._playing: dict[int, _Playing] = {}  # by the notes' serial numbers
        self._is_note = True  # whether the note that is being started has a pitch, unlike a word or a slice

    def controls(self) -> dict[str, float]:
        return {"unused": 0}

    def glide_time(self) -> float | None:
        return super().glide_time() if self._is_note else None

    def start(
        self, frame: int, frames: int, pitch: float, gain: float, velocity: int = 100, side: int = 0, seed: int = 0
    ) -> tuple[int, int]:
        """Play a plain tone, for a note that has no sample."""
        return self.play(_plain_tone(self.rate), Role(), frame, frames, 0, pitch, gain, velocity, side)

    def play(
        self, audio: Audio, role: Role, frame: int, frames: int, missed: int, pitch: float, gain: float, velocity: int,
        side: int
    ) -> tuple[int, int]:  # fmt: skip
        count, is_slice = audio.shape[1], role.number is not None and self.number("slices") > 1
        self._is_note = is_note = not (is_slice or role.plays_out)
        low, high = self._part(count, role.number or 0 if is_slice else None)
        speed = self._speed(count, pitch - (self._root(role.recorded) if is_note else role.root), role)
        loop, alternates = self._loop(role.recorded, range(low, high)) if is_note else (None, False)
        fade = shortening(self.note_settings.decay / 100)
        length = (high - low) * _FADED / fade if fade > _FADED else high - low
        left = (_ENDLESS if loop else math.ceil(length / abs(speed))) - missed if self.number("rate") else 0
        if self.values["choke"] or self.number("bars"):
            self.cut(frame, self.notes["start"] < frame)
        serial, _ = super().start(frame, frames, pitch, gain, velocity, side)
        if missed:
            self.join(missed)
        note, state = self.newest
        edge = 0 if self.raw else EDGE_SECONDS * self.rate
        dying, runs_out = int(note["release"]) if is_note else None, not is_note or note["end"] > frame + left
        if runs_out:
            note["stop"] = note["end"] = frame + max(left, 0)
            note["release"], note["cut"] = min(edge, left / 4), _ENDLESS  # so a choke past its end holds if it is bent
        if missed or speed < 0 or (low and self.number("begin")):
            note["attack"] = max(note["attack"], FADE_SECONDS * self.rate if missed else edge)
        elif self.values["attack"] == SHORTEST_ATTACK and not low:
            note["attack"] = 0  # a recording's own start is left as sharp as it is
        is_interleaved = len(audio) > 1 and not audio.flags.c_contiguous
        first = low if speed > 0 else high - 1
        state["position"], state["speed"] = first + missed * speed, speed
        state["count"], state["loop_length"], state["period"] = count, _ENDLESS, _ENDLESS
        if loop:
            state["count"], state["loop_first"], state["loop_length"] = _ENDLESS, loop.start, len(loop)
            state["period"] = 2 * len(loop) - 2 if alternates else len(loop)
            if speed < 0:  # start so many passes into the loop that playing backwards never leaves it
                state["position"] += len(loop) * math.ceil(-speed * _LONGEST_NOTE * self.rate / len(loop))
        else:
            state["length"], state["last"] = length, first + math.copysign(length, speed)
            state["fall"], state["edge"] = fade / max(high - low, 1), max(min(edge, left / 4), 1)
        state["stride"], state["to_right"] = (2, 1) if is_interleaved else (1, count * (len(audio) - 1))
        state["fitted"] = bool(self.number("bars"))
        samples = (audio.T if is_interleaved else audio).reshape(-1).view()
        samples.flags.writeable = False  # like a mapped file, or the kernel would be compiled twice
        if left > 0:
            (bend, _, bend_until), (glide, tune, _, _) = self._bend_line, self.note_settings
            planned_for = None if bend or bend_until > frame or glide or tune else self._bend_line
            self._playing[serial] = _Playing(samples, frame + frames, dying, runs_out, planned_for)
        self.silent_from = int(self.notes["end"].max())
        return serial, int(note["end"])

    def stretch(self, frame: int, factor: float) -> None:
        """Change the speed of samples that are fitted to bars, as a tape would, until their restretched audio comes."""
        notes, states = self.notes, self._states[: len(self.notes)]
        fitted = (states["fitted"] != 0) & (notes["fade"] == 0) & (notes["end"] > frame)
        slower = np.where(fitted, states["speed"] * (1 - 1 / factor), 0)
        states["position"] += slower * _clock_at(notes, frame)
        states["speed"] -= slower
        self._shift(((notes["end"] - frame) * (factor - 1) * fitted).astype(np.int64))
        for serial in notes["serial"][fitted].tolist():
            if playing := self._playing.get(serial):
                self._playing[serial] = playing._replace(due=frame + round((playing.due - frame) * factor))

    def stop(self, frame: int, spare_tails: bool) -> None:
        """Cut the samples off, since one may last minutes. With `spare_tails`, those whose notes are over ring on."""
        due = [serial for serial, playing in self._playing.items() if not spare_tails or playing.due > frame]
        self.cut(frame, np.isin(self.notes["serial"], list({*due} - self.by_hand)))
        self.held_until = min(self.held_until, frame)

    def stop_samples(self, frame: int, spare_tails: bool) -> None:
        self.stop(frame, spare_tails)

    def release(self, frame: int, serial: int) -> None:
        self.by_hand.discard(serial)
        notes, dying = self.notes, self.held_and_dying(0, 0)[1]
        early = (notes["serial"] == serial) & (notes["fade"] == 0) & (notes["end"] > frame + dying)
        notes["stop"][early], notes["release"][early] = frame, dying
        notes["end"][early] = notes["cut"][early] = frame + dying
        if playing := self._playing.get(serial):
            self._playing[serial] = playing._replace(runs_out=False)
        self.silent_from = int(notes["end"].max(initial=0))

    def slip(self, frame: int, frames: int) -> None:
        """Do nothing, since a sample's end does not move with the beat."""

    def _sound(self, out: Audio, now: int) -> None:
        notes, until = self.notes, now + out.shape[1]
        columns = (notes[name].tolist() for name in ("serial", "start", "end", "cut"))
        for n, (serial, start, end, cut) in enumerate(zip(*columns, strict=True)):
            if (playing := self._playing.get(serial)) and start < until:
                if playing.bend_line is not self._bend_line:
                    self._playing[serial] = self._plan_end(notes[n], self._states[n], playing, max(start, now))
                    end, cut = notes[n]["end"], notes[n]["cut"]
                self._run(out, now, notes[n : n + 1], self._states[n : n + 1], playing.samples)
                if min(end, cut) <= until:
                    del self._playing[serial]

    def _plan_end(self, note: Record, state: Record, playing: _Playing, frame: int) -> _Playing:
        """Make a bent note last until its sample has surely run out. The kernel then finds that place, and fades it."""
        playing = playing._replace(bend_line=self._bend_line)
        is_moving = max(note["bend_until"], note["glide_until"]) > frame
        if not (is_moving or state["is_bent"] or note["bend"] or note["tune"]):
            return playing
        state["is_bent"] = 1
        if not playing.runs_out or note["end"] <= frame:
            return playing
        if playing.dying is None:
            left = (state["last"] - state["position"]) / state["speed"] - _clock_at(note, frame)
            lowest = note["tune"] + note["bend"] - max(note["bend_step"] * max(note["bend_until"] - frame, 0), 0)
            note["stop"] = note["end"] = frame + math.ceil(1.001 * max(left, 0) * 2 ** (-lowest / 12)) + 1
        else:
            note["stop"] = max(playing.due, frame)
            note["end"] = note["stop"] + playing.dying
        note["release"], self.silent_from = playing.dying or 0, max(self.silent_from, int(note["end"]))
        return playing._replace(runs_out=playing.dying is None)

    def _part(self, count: int, number: int | None) -> tuple[int, int]:
        """Return the first frame and the end of the part of a sample, or of one slice of it, that a note plays."""
        slices = 1 if number is None else int(self.number("slices"))
        shares = sorted((self.number("begin") / 100, self.number("end") / 100))
        low, high = (round(((number or 0) % slices + share) * count / slices) for share in shares)
        return low, high

    def _root(self, recorded: Recorded) -> float:
        return root if (root := self.number("root")) >= 0 else recorded.root or MIDDLE_C

    def _loop(self, recorded: Recorded, part: range) -> tuple[range | None, bool]:
        """Return the frames that a held note repeats, and whether the loop goes back and forth."""
        if self.values["loop"] == "on":
            return part, False
        is_wanted = self.values["loop"] == AUTO and self.number("rate") > 0 and not self.number("bars")
        if is_wanted and recorded.loop and part.start < recorded.loop.stop <= part.stop:
            return recorded.loop, recorded.alternates
        return None, False

    def _speed(self, count: int, semitones: float, role: Role) -> float:
        """Return the playback speed. A sample not yet stretched to fit its bars is sped up or slowed to fit them."""
        wanted = self.number("bars") * role.bar * 60 / self.bpm * self.rate
        fitted = (count / wanted if abs(count - wanted) > 1 else 1) if wanted else role.recorded.speed
        rate = self.number("rate")
        return math.copysign(min(max(fitted * abs(rate) * 2 ** (semitones / 12), SLOWEST), FASTEST), rate)
