"""The base of every instrument, which keeps the list of its sounding notes."""

import math
import threading
from collections.abc import Callable, Collection, Mapping, Sequence
from heapq import heappop, heappush
from itertools import groupby, pairwise
from typing import Any, ClassVar, NamedTuple

import numpy as np

from tuiseq.catalog.patch import Values
from tuiseq.dsp.blocks.bend import prepare_rows
from tuiseq.dsp.blocks.curves import pitch_to_hz
from tuiseq.dsp.glides import Glides
from tuiseq.dsp.jit.kernel import MAX_BLOCK, Audio, Record, Records, Samples, Scratch, fields, kernel, packing
from tuiseq.dsp.knobs import Knobs
from tuiseq.dsp.processor import Processor
from tuiseq.dsp.samples import Role
from tuiseq.dsp.soundfont.zones import Selection

Send = Callable[[int, str, bytes], None]  # sends a MIDI message, given its frame, its port and its bytes

FADE_SECONDS = 0.008  # how long a note that is cut off takes to fade
SCRATCH_ROWS = 10  # five for the kernel, then four for `bend.follow_bend` and one for `wavetables.look_up`

NOTE = fields(
    "pitch",
    "step",  # cycles per frame
    "gain",
    "attack",  # this and the next two are lengths in frames
    "release",
    "fade",
    "side",  # -1 is left, 1 is right, and 0 leaves it to the instrument
    "log_velocity",  # log(velocity / 100), which changes the timbre
    "ring",  # how many times as long as usual a drum rings
    "tune",  # semitones
    "glide_step",  # semitones per frame, up to the frame `glide_until`
    "bend",  # the semitones at which the channel's bend arrives, on the frame `bend_until`
    "bend_step",
    "speed",  # this and the next are the state of its clock: see `blocks.bend`
    "origin",
    whole=(
        "start",  # the frames at which it starts, is let go, and has died away
        "stop",
        "end",
        "cut",  # the frame by which it must be silent, whatever its release
        "serial",
        "seed",  # seeds whatever differs at random from one note to the next
        "legato",  # 1 if it follows an earlier note with no rest between them
        "glide_until",
        "bend_until",
        "group",
    ),
)

_NOTE_BYTES = packing(NOTE)


class Route(NamedTuple):
    """Where an instrument's MIDI messages go."""

    port: str
    channel: int  # from 0
    delay: int  # frames


class NoteSettings(NamedTuple):
    """What a note takes from its channel as it starts."""

    glide: float = 0  # ms in which it slides from the pitch of the note before
    tune: float = 0  # semitones, for a single drum
    decay: float = 100  # percent of its usual ring, for a single drum
    group: int = 0  # which of the outputs of `process` it sounds on


def level_at(velocity: int) -> float:
    return (velocity / 100) ** 2


class _Scratch(threading.local):
    """Working rows that all the instruments of a thread share, so that they stay in the processor's cache."""

    def __init__(self) -> None:
        # Rows that lie a power of two apart would make each load wait for the stores to the others.
        self.rows = np.empty((SCRATCH_ROWS, MAX_BLOCK + 136))
        prepare_rows(self.rows)


scratch = _Scratch()


class Instrument(Processor):
    """Adds notes to stereo audio. A subclass declares itself, and gives a kernel as `run`."""

    trim: ClassVar[float]  # makes all instruments about equally loud
    note_state: ClassVar[np.dtype[Any]] = fields("unused")
    resumes_notes: ClassVar[bool] = True  # whether a note that playback joins halfway should sound
    pans_by_rotation: ClassVar[bool] = False  # whether its channel should rotate the stereo image, or fade one side
    route: Route | None = None  # set by an instrument that plays other gear
    # The kernel takes the output, its first frame, the notes, their states, knobs, scratch rows, the table, the rate.
    run: ClassVar[kernel[[Audio, int, Records, Records, Records, Scratch, Samples, float], None]]

    def __init__(self, rate: int, values: Values, bpm: float = 120, raw: bool = False) -> None:
        super().__init__(rate, values, bpm, raw)
        self.silent_from = 0
        self.note_settings = NoteSettings()  # for the notes that start from now on
        self.bend = Knobs({"semitones": 0}, rate)  # moves the pitch of every note
        self._bend_line, self._bends_taken = (0.0, 0.0, 0), 0  # the notes' `bend`, `bend_step` and `bend_until`
        self._glides = Glides()
        self._arrivals: list[int] = []  # a heap of the frames on which a bend or a glide ends
        self._groups: Sequence[Audio] = ()  # the outputs of the block under way
        self.programs: Mapping[Selection, object] = {}  # the SoundFont programs that are loaded, set by the channel
        self._allot(16)
        self._count = self._serial = self._now = 0
        # The notes in the order of their starts, which fixes the order of their sum. Some may have ended.
        self.notes: Records = self._notes[:0]
        self.held_until = self._phrase_start = -1
        self.by_hand: set[int] = set()  # the serial numbers of notes held on a keyboard, which only `release` ends
        self._table = self.table()
        self._onsets: dict[float, tuple[float, bytes]] = {}  # caches each pitch's step and initial state

    def table(self) -> Samples:
        """Return the samples that the kernel looks up, such as a wavetable."""
        return np.zeros(1, np.float32)

    def onset(self, state: Record, pitch: float) -> None:
        """Fill in the state with which a note begins. It may depend on the pitch and the parameters alone."""

    def take(self, values: Values, bpm: float) -> bool:
        if values != self.values:
            self._onsets.clear()
        return super().take(values, bpm)

    @property
    def is_mono(self) -> bool:
        return False

    @property
    def newest(self) -> tuple[Record, Record]:
        """The note that was started last, and its state."""
        return self._notes[self._count - 1], self._states[self._count - 1]

    def drum_of(self, pitch: float) -> int:
        """Return the MIDI note of the drum that a pitch plays."""
        return round(pitch)

    def glide_time(self) -> float | None:
        """Return the coming note's glide in ms, or None if it is a drum, which no note glides to or from."""
        return self.note_settings.glide

    def attack_frames(self, frames: int) -> float:
        """Return the length of the attack, for a note that lasts so many frames."""
        return self._frames_of("attack")

    def fade_frames(self, dying: int) -> float:
        """Return how many frames the final fade takes, out of the `dying` frames after a note is let go."""
        return dying

    def held_and_dying(self, pitch: float, frames: int) -> tuple[int, int]:
        """Return for how many frames a note of this length is held, and how many more it takes to die away."""
        return frames, round(self._frames_of("release"))

    def start(
        self, frame: int, frames: int, pitch: float, gain: float, velocity: int = 100, side: int = 0, seed: int = 0
    ) -> tuple[int, int]:
        """Start a note in the coming block. Returns its serial number, and the frame at which it will have ended."""
        if self._count == len(self._notes):
            self._make_room()
        held, dying = self.held_and_dying(pitch, frames)
        step, state = self._onsets.get(pitch) or self._work_out_onset(pitch)
        if frame > self.held_until:
            self._phrase_start = frame
        self.held_until = max(self.held_until, frame + frames)
        end = frame + held + dying
        self._serial += 1
        gain *= level_at(velocity) * (0.5**0.5 if side else 1)  # keeps the power of a note on one side
        level, legato = gain if self.raw else gain * self.trim, frame != self._phrase_start
        (_, tune, decay, group), (bend, bend_step, bend_until) = self.note_settings, self._bend_line
        _NOTE_BYTES.pack_into(
            self._note_bytes, self._count * NOTE.itemsize,
            pitch, step, level, self.attack_frames(frames), self.fade_frames(dying), 0, side, math.log(velocity / 100),
            decay / 100, tune, 0, bend, bend_step, 1, 0,
            frame, frame + held, end, end, self._serial, seed, legato, frame, bend_until, group
        )  # fmt: skip
        if (glide := self.glide_time()) is not None:
            self._glides.add(frame, pitch, self._serial, round(glide * self.rate / 1000))
        self._state_bytes[self._count * len(state) : (self._count + 1) * len(state)] = state
        self._count += 1
        self.notes = self._notes[: self._count]
        self.silent_from = max(self.silent_from, end)
        return self._serial, end

    def join(self, missed: int) -> None:
        """Tell the newest note that playback joined it `missed` frames after its start."""
        self._glides.backdate(self._serial, missed)

    def cut(self, frame: int, which: Any = slice(None)) -> None:
        """Fade notes out quickly, from this frame on: all of them, or those that an index array picks."""
        notes, fade = self.notes, round(FADE_SECONDS * self.rate)
        picked = np.zeros(len(notes), bool)
        picked[which] = True
        picked &= (notes["fade"] == 0) & (notes["cut"] > frame)
        notes["cut"][picked], notes["fade"][picked] = frame + fade, fade

    def chokes(self, pitch: float, velocity: int) -> Collection[int]:
        """Return the choke groups that such a note cuts off, as a closed hat cuts off an open one."""
        return ()

    def choke(self, frame: int, groups: Collection[int]) -> None:
        """Cut off the notes of these choke groups that started before this frame."""

    def steal(self, frame: int, serial: int) -> None:
        self.cut(frame, self.notes["serial"] == serial)

    def let_go(self, frame: int, pitch: float) -> None:
        notes = self.notes
        self._shift_written(np.minimum(frame - notes["stop"], 0) * (notes["pitch"] == pitch))

    def release(self, frame: int, serial: int) -> None:
        """Let go of a note that was played by hand."""
        notes = self.notes
        self.by_hand.discard(serial)
        self._shift(np.minimum(frame - notes["stop"], 0) * (notes["serial"] == serial))
        self.held_until = int(notes["stop"].max(initial=-1))

    def slip(self, frame: int, frames: int) -> None:
        """Move the ends of held notes by `frames`, as the music shifts to follow an outside beat.

        Notes that touched still do, which a slide depends on.
        """
        if self.held_until >= frame:
            stops = self.notes["stop"]
            self._shift_written(np.maximum(frames, frame - stops) * (stops >= frame))
            self.held_until += frames

    def stretch(self, frame: int, factor: float) -> None:
        """Scale the time until each held note is let go, as a change of tempo does. A factor of 0 lets all go."""
        self._shift_written((np.maximum(self.notes["stop"] - frame, 0) * (factor - 1)).astype(np.int64))
        self.held_until = frame + round((self.held_until - frame) * factor) - (factor == 0)

    def stop(self, frame: int, spare_tails: bool) -> None:
        """Let go of every note, except those that are played by hand."""
        self.stretch(frame, 0)

    def forget_glides(self) -> None:
        """Let the next note start at its own pitch."""
        self._glides.forget()

    # A channel calls the following on every instrument. Each does nothing unless the instrument has a use for it.

    def play(
        self, audio: Audio, role: Role, frame: int, frames: int, missed: int, pitch: float, gain: float, velocity: int,
        side: int
    ) -> tuple[int, int] | None:  # fmt: skip
        """Start a note that plays a sample, `missed` frames in. Returns as `start` does, or None if it cannot."""
        return None

    def stop_samples(self, frame: int, spare_tails: bool) -> None:
        """Stop the notes that `play` started, and leave any others sounding."""

    def take_pan(self, pan: float) -> bool:
        """Learn the channel's pan. Returns whether that changed `controls`, which the caller then glides to."""
        return False

    def take_peak(self) -> float:
        """The level that the meter should show, since the last call, for sound that bypasses the channel."""
        return 0.0

    def connect(self, send: Send | None, frame: int) -> None:
        """Take the function that sends MIDI, or None to send nothing. Call this after every `set` too."""

    def send_values(self, frame: int, again: bool = False) -> None:
        """Send other gear the values that have changed or, with `again`, all of them."""

    def send_bend(self, frame: int, semitones: float, frames: int, reach: float) -> None:
        """Send other gear a bend that starts on a frame and takes `frames`. No bend of the track passes `reach`."""

    def pass_on(self, frame: int, message: bytes) -> None:
        """Forward a keyboard's message, such as a pitch bend, to other gear."""

    def process(self, out: Audio, now: int, groups: Sequence[Audio] = ()) -> None:
        """Add each note of group n to `groups[n - 1]`. Group 0, and any group that is missing, goes to `out`."""
        may_move = self._arrivals or self._glides.needs_plan or self.bend.glides != self._bends_taken
        if may_move and (cuts := self._follow_pitch(now, out.shape[1])):
            return self._process_in_pieces(out, now, groups, cuts)
        if now < self.silent_from:
            self._groups = groups
            self._sound(out, now)
        if self.knobs.frames_left or self.bend.frames_left:
            self.knobs.advance(out.shape[1])
            self.bend.advance(out.shape[1])
        self._now = now + out.shape[1]
        return None

    def _process_in_pieces(self, out: Audio, now: int, groups: Sequence[Audio], cuts: list[int]) -> None:
        """Cut a block, so that a kernel takes its quicker way for a steady pitch from the same frame in any block."""
        for first, last in pairwise((0, *cuts, out.shape[1])):
            pieces = [audio[:, first:last].copy() for audio in (out, *groups)]
            self.process(pieces[0], now + first, pieces[1:])
            for audio, piece in zip((out, *groups), pieces, strict=True):
                audio[:, first:last] = piece

    def _start_glides(self) -> None:
        for serial, _, step, until in self._glides.plan():
            notes = self.notes
            own = notes["serial"] == serial
            notes["glide_step"][own], notes["glide_until"][own] = step, until
            heappush(self._arrivals, until)

    def _take_bend(self, now: int) -> None:
        """Give every note the straight line along which the bend now moves."""
        notes, (target, step, frames_left) = self.notes, self.bend.records["semitones"].item()
        self._bend_line, self._bends_taken = (target, step, now + int(frames_left)), self.bend.glides
        notes["bend"], notes["bend_step"], notes["bend_until"] = self._bend_line
        heappush(self._arrivals, now + int(frames_left))

    def _follow_pitch(self, now: int, frames: int) -> list[int]:
        """Start the bends and glides that are new. Returns the places inside a block at which one ends, in order."""
        if self._glides.needs_plan:
            self._start_glides()
        if self.bend.glides != self._bends_taken:
            self._take_bend(now)
        places = []
        while self._arrivals and self._arrivals[0] < now + frames:
            places.append(heappop(self._arrivals) - now)
        return [place for place in dict.fromkeys(places) if place > 0] if places else places

    def _sound(self, out: Audio, now: int) -> None:
        self._run(out, now, self.notes, self._states, self._table)

    def _run(self, out: Audio, now: int, notes: Records, states: Records, table: Samples) -> None:
        """Run the kernel on some notes. If there are groups, it runs once for each row of notes that share one."""
        knobs, rows, rate = self.knobs.records, scratch.rows, float(self.rate)
        if not self._groups:
            return self.run(out, now, notes, states, knobs, rows, table, rate)
        outputs, ends, last = (out, *self._groups), np.minimum(notes["end"], notes["cut"]).tolist(), 0
        for group, row in groupby(notes["group"].tolist()):
            first, last = last, last + len(list(row))
            if max(ends[first:last]) > now:
                own = outputs[group] if group < len(outputs) else out
                self.run(own, now, notes[first:last], states[first:last], knobs, rows, table, rate)
        return None

    def _shift_written(self, frames: Any) -> None:
        self._shift(frames * ~np.isin(self.notes["serial"], list(self.by_hand)) if self.by_hand else frames)

    def _shift(self, frames: Any) -> None:
        """Move the end of each note by its own number of frames."""
        notes = self.notes
        notes["stop"] += frames
        notes["end"] += frames
        notes["cut"] += frames * (notes["fade"] == 0)
        self.silent_from = int(notes["end"].max(initial=0))

    def _frames_of(self, stage: str) -> float:
        return 0 if self.raw else float(self.values[stage]) * self.rate / 1000

    def _work_out_onset(self, pitch: float) -> tuple[float, bytes]:
        state = np.zeros(1, self.note_state)
        self.onset(state[0], pitch)
        return self._onsets.setdefault(pitch, (pitch_to_hz(pitch) / self.rate, state.tobytes()))

    def _make_room(self) -> None:
        """Drop the notes that have ended. The arrays are reused if they fit, since new memory is slow at first."""
        ends = zip(self._notes["end"].tolist(), self._notes["cut"].tolist(), strict=True)
        alive = [number for number, (end, cut) in enumerate(ends) if min(end, cut) >= self._now]
        old = (self._note_bytes, NOTE.itemsize), (self._state_bytes, self.note_state.itemsize)
        self._count, room = len(alive), 2 * len(alive) + 32
        if not room / 2 < len(self._notes) < 2 * room:
            self._allot(room)
        self.notes = self._notes[: self._count]
        for new, (rows, size) in zip((self._note_bytes, self._state_bytes), old, strict=True):
            for place, number in enumerate(alive):
                new[place * size : (place + 1) * size] = rows[number * size : (number + 1) * size]

    def _allot(self, room: int) -> None:
        self._notes, self._states = np.zeros(room, NOTE), np.zeros(room, self.note_state)
        self._note_bytes, self._state_bytes = self._notes.view(np.uint8).data, self._states.view(np.uint8).data
