"""The block function that the device callback and `render` share."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import groupby

import numpy as np

from tuiseq.dsp.instrument import level_at
from tuiseq.dsp.kernel import MAX_BLOCK, Audio, Samples
from tuiseq.engine.fader import pour
from tuiseq.engine.loop import Loop, Stretch
from tuiseq.engine.loop_player import Cue, LoopPlayer
from tuiseq.engine.master import Master
from tuiseq.engine.motion import Move
from tuiseq.engine.polyphony import MAX_VOICES, Polyphony
from tuiseq.engine.sequencer import Sequencer
from tuiseq.engine.settings import LIVE_INPUT, MASTER, Lane, Mix, TrackSettings
from tuiseq.engine.track import Track, TrackSetup


class Engine:
    """Starts paused. Commands take effect between blocks, and the output does not depend on the blocks' size."""

    def __init__(
        self,
        rate: int,
        mix: Mix,
        loops: dict[str, Loop],
        *,
        raw: bool = False,
        live: bool = False,
        live_input: Callable[[int], Samples] | None = None,
    ) -> None:
        self._feeds = {LIVE_INPUT: live_input} if live_input else {}
        self.rate, self.mix, self._raw, self._live = rate, mix, raw, live
        self.now = 0
        self.sequencer = Sequencer(rate, mix.tempo, mix.quantize)
        self.polyphony = Polyphony()
        self.tracks: dict[str, Track] = {}
        self.on_track: Callable[[str, Audio], None] | None = None  # sees each track's block, after its fader
        self.takes_notes = True  # without, those that sound are held to their ends, and values move on
        self._leaving: set[str] = set()
        self._until_landing: dict[str, TrackSettings] = {}
        self._bus, self._block = np.zeros((2, 2 * MAX_BLOCK), np.float32)
        self.sequencer.waiting.update(loops)
        self.sequencer.land()
        self.master = Master(mix.master, self.sequencer.bpm(self.sequencer.lead), rate, raw, metered=live)
        self._set_up_tracks()

    def load(self, name: str, loop: Loop | None, mix: Mix | None = None) -> None:
        """Add, replace or (with None) remove a file, on the next boundary. The same revision is replaced at once.

        `mix` came with the save. What it changes on the file's tracks waits for that boundary too.
        """
        player = self.sequencer.players.get(name)
        at_once = loop and player and loop.revision == player.loop.revision
        if mix:
            waits = player.loop.lanes if player and not at_once else ()
            self.set_mix(mix, {lane.track: self._settings_of(lane.track) for lane in waits})
        if loop and player and at_once:
            self.sequencer.waiting.pop(name, None)
            self._go_on_with(player, loop)
        else:
            self.sequencer.waiting[name] = loop

    def supply(self, revision: int, number: int, stretch: Stretch, wanted: range) -> None:
        """One more stretch of a loop that plays or waits. Of the others, it keeps those that are wanted."""
        for player in self.sequencer.players.values():
            if player.loop.revision == revision:
                self._go_on_with(player, player.loop.supplied(number, stretch, wanted))
        for name, loop in self.sequencer.waiting.items():
            if loop and loop.revision == revision:
                self.sequencer.waiting[name] = loop.supplied(number, stretch, wanted)

    def set_mix(self, mix: Mix, until_landing: Mapping[str, TrackSettings] | None = None) -> None:
        untouched = {name: old for name, old in self._until_landing.items() if mix.track(name) == self.mix.track(name)}
        self._until_landing = {**untouched, **(until_landing or {})}
        self.mix, self.sequencer.quantize = mix, mix.quantize
        if mix.tempo != self.sequencer.tempo:
            self.sequencer.set_tempo(mix.tempo)
        self._set_up_tracks()

    def play(self) -> None:
        for track in self.tracks.values():
            track.feed_open = True
        self._land()
        if not self.sequencer.playing:
            self.sequencer.playing = True
            self._join(self.sequencer.players)

    def pause(self, ending: bool = False) -> None:
        """Notes are let go, and effects ring on. At the ending of a piece, so do clips that outlast their place."""
        self.sequencer.playing = False
        self.polyphony.forget()
        for track in self.tracks.values():
            track.stretch(self.now, 0)
            track.clips.stop(self.now, spare_tails=ending)

    def seek(self, beat: Fraction) -> None:
        was_playing = self.sequencer.playing
        self.pause()
        self._land()
        self.sequencer.seek(beat)
        if was_playing:
            self.play()

    def panic(self) -> None:
        """Pause, and silence every note and tail. The input stays shut until the next play, in case it is howling."""
        for track in self.tracks.values():
            track.hush(self.now)
        self.master.chain.drop_tails()
        self.pause()

    def gap_seconds(self) -> float:
        """For how long the output must be silent before it is sure to stay so."""
        longest = max((track.chain.gap_seconds() for track in self.tracks.values()), default=0)
        return longest + self.master.chain.gap_seconds()

    def process(self, frames: int) -> Audio:
        """The next block, shaped (2, frames). It is valid until the next call."""
        if frames <= MAX_BLOCK and not self.sequencer.waiting:
            return self._mix_down(frames)
        parts: list[Audio] = []
        while True:
            self._land()
            waits = map(self.sequencer.frames_until_landing, self.sequencer.waiting)
            span = min(frames, MAX_BLOCK, *(max(wait, 1) for wait in waits))
            part = self._mix_down(span)
            frames -= span
            if not frames:
                return np.hstack([*parts, part]) if parts else part
            parts.append(part.copy())

    def _mix_down(self, frames: int) -> Audio:
        bus = self._bus[: 2 * frames].reshape(2, frames)
        self.mix_tracks(bus)
        self.master.process(bus)
        return bus

    def mix_tracks(self, bus: Audio) -> None:
        """Fill a block with all but the master's work, which an offline render gives to another core."""
        frames = bus.shape[1]
        # Live, a file may start one note for every other frame; more than that would cost the block.
        self._start(self.sequencer.advance(frames, MAX_VOICES / 4 + frames / 2 if self._live else math.inf))
        block = self._block[: 2 * frames].reshape(2, frames)
        bus.fill(0)
        for name, track in list(self.tracks.items()):
            if track.is_idle(self.now) and name not in self._leaving and not self.on_track:
                continue
            track.process(block, self.now)
            if self.on_track:
                self.on_track(name, block)
            if name in self._leaving and track.has_died_away(block, self.now):
                del self.tracks[name]
            pour(block, bus)
        self.now += frames

    def _start(self, cues: Sequence[Cue | Move]) -> None:
        for offset, together in groupby(cues, lambda cue: cue.offset):
            group, frame = list(together), self.now + offset
            surplus = sum(isinstance(cue, Cue) for cue in group) - MAX_VOICES if len(group) > MAX_VOICES else 0
            for cue in group:
                if isinstance(cue, Move):
                    if moved := self.master if cue.track == MASTER else self.tracks.get(cue.track):
                        moved.move(cue, frame)
                elif (surplus := surplus - 1) < 0 and self.takes_notes:
                    self._sound(cue, frame)

    def _sound(self, cue: Cue, frame: int) -> None:
        track = self.tracks[cue.track]
        if clip := cue.playback:
            gain = cue.gain * level_at(cue.velocity)
            begun = track.clips.start(clip.sound, frame, cue.frames, cue.missed, gain, clip.cut, clip.soft)
            self.polyphony.add(track.clips, frame, *begun)
        elif not cue.missed or track.instruments[-1].resumes_notes:
            instrument = track.instruments[-1]
            begun = instrument.start(frame, cue.frames, cue.pitch, cue.gain, cue.velocity)
            self.polyphony.add(instrument, frame, *begun)

    def _join(self, names: Iterable[str]) -> None:
        """Sound the notes that these files are in the middle of."""
        for player in map(self.sequencer.players.__getitem__, names):
            self._start([*player.values_now(self.sequencer.now), *player.under_way(self.sequencer.now, MAX_VOICES)])

    def _go_on_with(self, player: LoopPlayer, loop: Loop) -> None:
        if player.set_loop(loop, self.sequencer.now):
            self._start(player.values_now(self.sequencer.now))

    def _land(self) -> None:
        if not self.sequencer.waiting:
            return
        before = dict(self.sequencer.players)
        if landed := self.sequencer.land():
            for lane in (lane for name in landed if name in before for lane in before[name].loop.lanes):
                self._until_landing.pop(lane.track, None)
            self._set_up_tracks()
            for player in filter(None, map(self.sequencer.players.get, landed)):
                self._start(player.values_now(self.sequencer.now))
            if self.sequencer.playing:
                self._join(name for name in self.sequencer.players if name not in before)
                for name in filter(before.__contains__, landed):
                    self._change_clips(before[name], self.sequencer.players.get(name))

    def _change_clips(self, old: LoopPlayer, new: LoopPlayer | None) -> None:
        """A clip may last for minutes, so a save cannot wait for its end: it hands over to the new version's."""
        if not old.loop.playbacks and not (new and new.loop.playbacks):
            return
        for lane in old.loop.lanes:
            self.tracks[lane.track].clips.stop(self.now, spare_tails=True)
        if new:
            self._start([cue for cue in new.under_way(self.sequencer.now, MAX_VOICES) if cue.playback])

    def _settings_of(self, track: str) -> TrackSettings:
        return self._until_landing.get(track) or self.mix.track(track)

    def _set_up_tracks(self) -> None:
        sequencer = self.sequencer
        lanes = [(lane, sequencer.bpm(player)) for player in sequencer.players.values() for lane in player.loop.lanes]
        lanes += [(Lane(name), sequencer.bpm(sequencer.lead)) for name in self._feeds]
        soloing = any(self._settings_of(lane.track).solo for lane, _ in lanes)
        for lane, bpm in lanes:
            name, settings = lane.track, self._settings_of(lane.track)
            heard = lane.heard(settings)
            setup = TrackSetup(heard, not heard.muted and (settings.solo or not soloing), bpm, self._feeds.get(name))
            if track := self.tracks.get(name):
                track.set(setup, self.now)
            else:
                self.tracks[name] = Track(setup, self.rate, self._raw, self._live, self.now)
        self._leaving = self.tracks.keys() - {lane.track for lane, _ in lanes}
        self.master.set(self.mix.master, sequencer.bpm(sequencer.lead))
