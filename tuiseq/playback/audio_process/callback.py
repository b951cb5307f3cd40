"""The audio callback, which fills each block. It talks to the other threads through two queues, and never waits."""

import math
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Container
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from tuiseq.dsp.jit.kernel import Audio, Samples
from tuiseq.dsp.metering.loudness import LoudnessMeter
from tuiseq.engine.channel import QUIET
from tuiseq.engine.engine import Engine
from tuiseq.engine.fader import peak_of
from tuiseq.engine.offline import LONGEST_TAIL_SECONDS, passes_in_frames
from tuiseq.playback.audio_process.overload import Shedder
from tuiseq.playback.audio_process.previews import Previews
from tuiseq.playback.gear_messages import GearEndpoint
from tuiseq.playback.messages import (
    Command,
    GoTo,
    Launch,
    Load,
    Preview,
    Select,
    Start,
    Status,
    Supply,
    Switch,
    Transport,
)
from tuiseq.playback.priority import give_way_while
from tuiseq.settings.addresses import CUE
from tuiseq.settings.channels import MixChange

if TYPE_CHECKING:
    from tuiseq.playback.gear.sync.bridge import Bridge

STATUS_SECONDS = 1 / 30
IDLE_STATUS_SECONDS = 1 / 2  # while paused and silent
SAME_DROPOUT_SECONDS = 0.25  # one stall may be reported by several blocks
BACKLOG = 1800  # statuses that are kept for an interface that has stalled: a minute's
# Time in which the system ran something else is no reason to shed voices. Windows counts a thread's own too coarsely.
work_clock = time.perf_counter if sys.platform == "win32" else time.thread_time


class Callback:
    def __init__(
        self, start: Start, rate: int, live_input: Callable[[int], Samples] | None = None, unloaded: Container[str] = ()
    ) -> None:
        self.commands: deque[Command] = deque()
        self.statuses: deque[Status] = deque(maxlen=BACKLOG)
        self.engine = Engine(
            rate, start.mix, start.loops, live=True, live_input=live_input, unloaded=unloaded, has_cue=start.has_cue
        )
        self.shedder = Shedder(self.engine.polyphony)
        self.loudness = LoudnessMeter(rate)  # fed by the thread that sends the statuses, so that no block waits for it
        self._previews = Previews(rate, unloaded)
        self._resume_from: Status | None = start.after  # None once the first block has been played
        self._last_frame = passes_in_frames(self.engine, 1) if start.once else math.inf
        self._pass_is_to_come = False  # whether a single pass is waiting for other gear or a count-in to start it
        self._bridge: Bridge | None = None
        # Once a gear process is connected, the next block calls this to make the bridge to it.
        self._join: Callable[[Engine, Bridge | None], Bridge] | None = None
        self._gear_address, self._selected = "", start.selected
        self._played: list[Audio] = []
        self._last_sound = self._last_status = self._same_dropout_until = 0
        self.dropouts = start.after.dropouts + start.after.playing
        self._busy_seconds = 0.0
        self.busy = False  # whether a block is being filled
        self.has_new_kernels = False  # whether a kernel that an engine lacked has been loaded since the last block

    @property
    def awaited(self) -> tuple[str, ...]:
        """The names of the instruments and effects that should play, but whose kernels are not loaded yet."""
        return self.engine.awaited + self._previews.awaited

    def connect_to_gear(self, endpoint: GearEndpoint) -> threading.Thread:
        """Connects to a gear process, and returns the thread that does so. That thread also imports the gear code."""

        def connect() -> None:
            give_way_while(lambda: self.busy)
            from tuiseq.playback.gear.sync.bridge import joined
            from tuiseq.playback.gear.sync.client import GearClient

            self._join = partial(joined, GearClient(endpoint))

        thread = threading.Thread(target=connect if endpoint.address != self._gear_address else None, daemon=True)
        self._gear_address = endpoint.address
        thread.start()
        return thread

    def __call__(self, frames: int, latency: float, ran_dry: bool) -> Audio:
        began, engine, self.busy = work_clock(), self.engine, True
        if join := self._join:
            self._bridge, self._join = join(engine, self._bridge), None
        if bridge := self._bridge:
            bridge.note_time(latency)
        if self._resume_from:
            self._resume(self._resume_from, latency + engine.latency / engine.rate)
        if ran_dry and engine.now > self._same_dropout_until:
            self.dropouts += 1
            self._same_dropout_until = engine.now + round(SAME_DROPOUT_SECONDS * engine.rate)
        obeyed = bool(self.commands)
        while self.commands:
            self._obey(self.commands.popleft())
        if self.has_new_kernels:
            self.has_new_kernels = False
            engine.set_up_again()
            self._previews.set_up_again()
        if bridge:
            bridge.before_block(frames, self._selected)
        audio = self._process(frames)
        self._played.append(audio[:2].copy())  # what the room hears, but for the metronome
        engine.metronome.add_to(audio, engine.now - frames - engine.latency)
        if bridge:
            audio, latency = bridge.after_block(audio), latency + bridge.delay_frames / engine.rate
        if self._is_playing or peak_of(self._played[-1]) >= QUIET:
            self._last_sound = engine.now
        busy = work_clock() - began
        self._busy_seconds += busy
        self.shedder.note_block(busy, frames / engine.rate, engine.now)
        interval = STATUS_SECONDS if self._last_sound >= self._last_status else IDLE_STATUS_SECONDS
        if obeyed or engine.now - self._last_status >= interval * engine.rate:
            self.statuses.append(self._status(latency + (frames + engine.latency) / engine.rate))
        self.busy = False
        return audio

    @property
    def _is_playing(self) -> bool:
        """Whether the music plays, or is about to."""
        return self.engine.sequencer.playing or self._starts_in is not None

    @property
    def _starts_in(self) -> float | None:
        """The seconds until the end of a count-in, or until the bar line of other gear on which the music starts."""
        if (frames := self.engine.starts_on - self.engine.now) < math.inf:
            return frames / self.engine.rate
        return self._bridge.starts_in if self._bridge else None

    def _resume(self, after: Status, latency: float) -> None:
        """Takes over from an earlier audio process, at the place that its music would have reached by now."""
        self._resume_from = None
        self.engine.input.is_open = not after.input_is_shut
        self.engine.conductor.brought_in = after.brought_in
        self.engine.launch(after.place, restarts=False)
        if lead := after.lead:
            # The beat is counted over all passes, so that a loop of three bars keeps its place against one of four.
            top = self.engine.bars.beat_of(self.engine.conductor.song.song_bar(self.engine.conductor.place, 0))
            beat = float(top) + lead.whole_beat - lead.pickup
            beat += (
                (after.playing and after.starts_in is None)
                * (time.monotonic() + latency - after.heard_at)
                * lead.bpm
                / 60
            )
            self.engine.seek(max(Fraction(beat).limit_denominator(960), self.engine.sequencer.first_beat))
            self._last_frame = max(self._last_frame - round(beat * 60 / lead.bpm * self.engine.rate), 0)
        self.engine.conductor.last_frame = self._last_frame
        if not lead:
            self._bridge.open() if self._bridge else self.engine.start()
            if not self.engine.sequencer.playing:
                self._pass_is_to_come, self._last_frame = self._last_frame < math.inf, math.inf
        elif after.playing:
            self.engine.play()
        self.engine.launch(after.waiting)

    def _process(self, frames: int) -> Audio:
        engine = self.engine
        if self._pass_is_to_come and engine.sequencer.playing:
            length, self._pass_is_to_come = passes_in_frames(engine, 1), False
            length -= engine.sequencer.now - engine.sequencer.sought_at  # it may have started in the last block
            self._last_frame = engine.now + engine.sequencer.resting + length
            engine.conductor.last_frame = engine.sequencer.now + length
            engine.set_up_again()
        left = self._last_frame - engine.now
        if not 0 <= left < frames:
            return engine.process(frames)
        ending = engine.process(int(left)).copy()
        engine.pause(ending=True)
        return np.hstack([ending, engine.process(frames - int(left))])

    def _obey(self, command: Command) -> None:
        engine = self.engine
        match command:
            case MixChange():
                engine.set_mix(command.applied_to(engine.mix))
            case Preview():
                self._previews.change(command)
                engine.output.add_preview = self._previews.add_to
            case Load(name, loop):
                engine.load(name, loop)
            case Supply(revision, number, stretch, wanted, variant):
                engine.supply(revision, number, stretch, wanted, variant)
            case Launch(place, restarts, mix, brought_in):
                engine.conductor.brought_in = engine.conductor.brought_in if brought_in is None else brought_in
                engine.launch(place, restarts, mix.applied_to(engine.mix) if mix else None)
            case Switch(track, waits, brings_in, mix):
                engine.switch(track, mix.applied_to(engine.mix) if mix else engine.mix, waits, brings_in)
            case GoTo(bar):
                engine.go_to(bar)
            case Select(track):
                self._selected = track
            case Transport("play"):
                self._bridge.play() if self._bridge else engine.start()
            case Transport("pause"):
                (self._bridge or engine).pause()
            case Transport("panic"):
                (self._bridge or engine).panic()
            case Transport("rewind"):
                engine.rewind()
            case Transport(step):
                engine.go_by(1 if step == "next bar" else -1)

    def _has_rung_out(self, latency: float) -> bool:
        engine = self.engine
        silent = engine.now - self._last_sound > (engine.mixer.gap_seconds() + latency + 0.05) * engine.rate
        return silent or engine.now > self._last_frame + LONGEST_TAIL_SECONDS * engine.rate

    def _status(self, latency: float) -> Status:
        engine, sequencer, master = self.engine, self.engine.sequencer, self.engine.master
        conductor, frames, coming = engine.conductor, engine.conductor.frames_until_landing, engine.conductor.coming
        lead, seconds = sequencer.lead, (engine.now - self._last_status) / engine.rate
        status = Status(
            playing=self._is_playing,
            input_is_shut=not engine.input.is_open,
            finished=engine.now > self._last_frame and self._has_rung_out(latency),
            made_at=time.monotonic(),
            latency=latency,
            since_jump=(sequencer.now - sequencer.sought_at) / engine.rate,
            lead=sequencer.position(lead) if lead else None,
            positions={name: sequencer.position(player) for name, player in sequencer.players.items()},
            landing_in={name: sequencer.frames_until_landing(name) / engine.rate for name in sequencer.waiting},
            place=conductor.place,
            waiting=conductor.waiting,
            coming=coming and coming[0],
            coming_in=coming[1] / engine.rate if coming else 0,
            tempo=float(engine.tempo.wanted or 0) or None,
            switching=conductor.switching,
            brought_in=conductor.brought_in,
            scene_lands_in=None if frames is None else frames / engine.rate,
            starts_in=self._starts_in,
            entries=conductor.entries,
            peaks={name: track.take_peak() for name, track in engine.tracks.items()},
            cue_peak=cue.fader.take_peak() if (cue := engine.mixer.outputs.get(CUE)) else 0,
            input_peak=master.input.take_peak(),
            output_peak=master.fader.take_peak(),
            limiting=limiter.take_reduction() if (limiter := engine.output.limiter) else 0,
            load=self._busy_seconds / seconds,
            shedding=self.shedder.shedding,
            dropouts=self.dropouts,
            blocks=self._played,
        )
        self._played, self._busy_seconds, self._last_status = [], 0.0, engine.now
        return status
