"""The engine, which fills the blocks for both the audio callback and `render`."""

import math
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from tuiseq.dsp.jit.kernel import MAX_BLOCK, Audio
from tuiseq.engine import under_way
from tuiseq.engine.channel import Channel
from tuiseq.engine.clock import HALF
from tuiseq.engine.conductor import Conductor
from tuiseq.engine.dispatch import Dispatcher
from tuiseq.engine.loop import Loop, Stretch
from tuiseq.engine.loop_player import DueNote, LoopPlayer
from tuiseq.engine.metronome import Metronome
from tuiseq.engine.mixer import Mixer
from tuiseq.engine.motion import Move
from tuiseq.engine.output import OutputStage
from tuiseq.engine.polyphony import MAX_VOICES, Polyphony
from tuiseq.engine.sequencer import Sequencer
from tuiseq.engine.setups import Setups, with_switches
from tuiseq.engine.song_bars import SongBars
from tuiseq.engine.source import Feed, SharedInput
from tuiseq.engine.tempo import TempoFollower
from tuiseq.settings.addresses import CUE, LIVE_INPUT, MASTER
from tuiseq.settings.channels import Mix
from tuiseq.settings.routing import Switches
from tuiseq.settings.song import NO_SCENE, SongPosition


class Engine:
    """Plays a set. It starts paused, takes commands between blocks, and sounds the same at any block size."""

    def __init__(
        self,
        rate: int,
        mix: Mix,
        loops: dict[str, Loop],
        *,
        raw: bool = False,
        live: bool = False,
        live_input: Feed | None = None,
        unloaded: Container[str] = (),
        has_cue: bool = False,
    ) -> None:
        """`unloaded` names the instruments and effects that must not be used yet. A cue is two more rows of a block."""
        self.rate, self.mix, self._live = rate, mix, live
        self.now = 0
        self.sequencer = Sequencer(rate, mix.bpm_in(mix.song.opening.scene), mix.quantize)
        self.tempo = TempoFollower(self.sequencer)
        self.conductor = Conductor(self.sequencer, mix.song)
        self.sequencer.scene = self.conductor.place.scene
        self.bars, self.metronome = SongBars(self.sequencer, self.conductor), Metronome(self.sequencer)
        self.starts_on: float = math.inf  # the frame on which a count-in ends
        self._jump: Fraction | None = None  # the sequencer's exact frame on which a loop over some bars goes back
        self._jumps_on: float = math.inf  # the same, as a whole frame
        self.polyphony = Polyphony()
        self.input = SharedInput(live_input)
        self.mixer = Mixer(rate, raw, live, self.input.feeds())
        self._without_files = [*[LIVE_INPUT] * bool(live_input), MASTER, *[CUE] * has_cue]
        self._setups = Setups(self.sequencer, self.conductor, unloaded)
        self.dispatcher = Dispatcher(self.mixer, self.sequencer, self.tempo, self.polyphony)
        self._switches: dict[str, Switches] = {}
        self._bus = np.zeros(4 * MAX_BLOCK, np.float32)
        self.sequencer.waiting.update(loops)
        self.sequencer.land()
        self._stand_on(self._first_beat)
        self.sequencer.seeks = 0
        self.master = self.mixer.outputs[MASTER]
        self.output = OutputStage(self.master, rate, raw)
        self._cue = OutputStage(self.mixer.outputs[CUE], rate, raw) if has_cue else None

    @property
    def tracks(self) -> Mapping[str, Channel]:
        """The channels of the tracks and the buses."""
        return self.mixer.channels

    @property
    def latency(self) -> int:
        """The frames from the start of a note until it leaves the engine."""
        return self.mixer.latencies[MASTER] + self.output.latency

    def load(self, name: str, loop: Loop | None) -> None:
        """Adds, replaces or (with None) removes a file on the next boundary. The same revision lands at once."""
        player = self.sequencer.players.get(name)
        if loop and player and loop.revision == player.loop.revision:
            self.sequencer.waiting.pop(name, None)
            if loop.programs != player.whole.programs:
                player.whole = replace(player.whole, programs=loop.programs)
                self._set_up_tracks()
            self._swap_loop(player, loop, self.sequencer.scene)
        else:
            self.sequencer.waiting[name] = loop

    def supply(
        self, revision: int, number: int, stretch: Stretch, wanted: Container[int] | None, scene: str = NO_SCENE
    ) -> None:
        """Adds a stretch to a loop that plays or waits, and drops its stretches that are no longer `wanted`."""
        for player in self.sequencer.players.values():
            if player.loop.revision == revision:
                self._swap_loop(player, player.whole.supplied(number, stretch, wanted, scene), player.variant)
        for name, loop in self.sequencer.waiting.items():
            if loop and loop.revision == revision:
                self.sequencer.waiting[name] = loop.supplied(number, stretch, wanted, scene)

    def set_mix(self, mix: Mix) -> None:
        is_new_loop = mix.practice.bars not in (None, self.mix.practice.bars)
        self.mix, self.sequencer.quantize = mix, mix.quantize
        self.conductor.set_song(mix.song)
        self._follow_tempo()
        self._settle()
        if is_new_loop:
            self.rewind()

    def switch(self, track: str, mix: Mix, waits: bool, brings_in: bool | None = None) -> None:
        """Mutes, solos or brings in a track: on the boundary if it `waits`, and otherwise at once."""
        if brings_in is not None:
            brought_in = self.conductor.brought_in
            self.conductor.brought_in = brought_in | {track} if brings_in else brought_in - {track}
        self.conductor.hold(track, self._switches.get(track) if waits else None)
        self.set_mix(mix)

    def launch(self, place: SongPosition | None, restarts: bool = True, mix: Mix | None = None) -> None:
        """Starts a scene on the boundary or, unless it `restarts`, moves into it now. None cancels a launch."""
        mix = mix or self.mix
        self.conductor.set_song(mix.song)
        self.conductor.launch(place if restarts else None)
        if place and not restarts:
            self.conductor.move_to(place)
        self.set_mix(mix)

    def start(self) -> None:
        """Plays, after the count-in if there is one."""
        if self.sequencer.playing or self.starts_on < math.inf:
            return
        self.land()
        self.starts_on = self.now + self.metronome.count_in(self.mix.practice.count_in, self.now)
        self.land()

    def play(self) -> None:
        self.input.is_open, self.starts_on = True, math.inf
        self.land()
        if not self.sequencer.playing:
            self.sequencer.playing = True
            self._set_up_tracks()
            self._join(self.sequencer.players)

    def pause(self, ending: bool = False) -> None:
        """Releases the notes, and lets effects ring on. At the `ending` of a piece, the tails of clips do too."""
        self.sequencer.playing, self.starts_on = False, math.inf
        self.metronome.stop_counting(self.now)
        self._plan()
        self._let_go(spare_tails=ending)
        for track in self.tracks.values():
            for instrument in track.source.instruments:
                instrument.forget_glides()

    def seek(self, beat: Fraction) -> None:
        """Jumps to a beat, which is counted from the top of the song while the song is being followed."""
        was_playing, was_counting = self.sequencer.playing, self.starts_on < math.inf
        self.pause()
        self.land()
        self._stand_on(beat)
        if was_playing or was_counting:
            self.play() if was_playing else self.start()

    def go_to(self, bar: int) -> None:
        """Jumps to a bar, counted from 0. If the set has a song, it is a bar of that, and the song is followed."""
        if self.conductor.song.steps:
            self.conductor.brought_in = frozenset()
            self.conductor.launch(None)
            self.conductor.move_to(self.conductor.song.at_step(0))
        self.seek(max(self.bars.beat_of(bar), self.sequencer.first_beat))

    def go_by(self, bars: int) -> None:
        follows = self.conductor.song.follows(self.conductor.place)
        bar = self.bars.now + bars if follows else self.sequencer.bar_after(bars)
        self.seek(max(self.bars.beat_of(bar), self.sequencer.first_beat))

    def rewind(self) -> None:
        """Goes to the start of the music, or of the bars that loop. While it plays, a count-in comes first."""
        counts_in = self.mix.practice.count_in and self.sequencer.playing and not self.tempo.outside
        if counts_in:
            self.pause()
        self.seek(self._first_beat)
        if counts_in:
            self.start()

    def slip(self, frames: int) -> None:
        """Delays the music by some frames or, if they are negative, advances it as far as it can skip no event."""
        if frames := self.sequencer.slip(frames, self._frames_to_next_change - self.sequencer.resting):
            for track in self.tracks.values():
                for instrument in track.source.instruments:
                    instrument.slip(self.now, frames)

    def panic(self) -> None:
        """Pauses, and silences every note and tail. The live input stays shut until `play`, in case of feedback."""
        self.input.is_open = False
        for channel in (*self.tracks.values(), *self.mixer.outputs.values()):
            channel.hush(self.now)
        self.pause()

    @property
    def awaited(self) -> tuple[str, ...]:
        """The names of the instruments and effects that a channel needs, and that are not loaded yet."""
        return self._setups.stand_ins.awaited

    def set_up_again(self) -> None:
        """Brings the channels up to date, after an awaited kernel has been loaded or other gear has joined."""
        self._set_up_tracks()
        for player in self.sequencer.players.values():
            self._start(player.values_now(self.sequencer.now))

    def process(self, frames: int) -> Audio:
        """Returns the next block, shaped (2, frames) or, with a cue, (4, frames). It is valid until the next call."""
        if frames <= MAX_BLOCK and frames <= self.frames_to_next_stop and not self.sequencer.waiting:
            return self._mix_down(frames)
        parts: list[Audio] = []
        while True:
            self.land()
            span = int(min(frames, MAX_BLOCK, max(self._frames_to_next_change, 1)))
            part = self._mix_down(span)
            frames -= span
            if not frames:
                return np.hstack([*parts, part]) if parts else part
            parts.append(part.copy())

    @property
    def frames_to_next_stop(self) -> float:
        """The frames that may be mixed before `land` has to change a scene, a mute, the tempo or a route, or jump."""
        in_music = min(self.conductor.next_stop, self.tempo.next_stop, self._jumps_on) - self.sequencer.now
        return min(in_music + self.sequencer.resting, min(self.mixer.next_stop, self.starts_on) - self.now)

    @property
    def _frames_to_next_change(self) -> float:
        """The frames that may be mixed before `land` has to change a scene, a mute or a file."""
        return min([self.frames_to_next_stop, *map(self.sequencer.frames_until_landing, self.sequencer.waiting)])

    def land(self) -> None:
        """Applies every waiting change whose boundary has come."""
        self._land_files()
        if self.now >= self.starts_on:
            self.play()
        if self.sequencer.now >= self._jumps_on:
            self._go_round()
        if self.frames_to_next_stop <= 0:
            self._land_scene_and_switches()

    def _mix_down(self, frames: int) -> Audio:
        bus = self._bus[: (4 if self._cue else 2) * frames].reshape(-1, frames)
        self.mix_tracks(bus)
        self.output.process(bus[:2] if self._cue else bus)
        if self._cue:
            self._cue.process(bus[2:])
        return bus

    def mix_tracks(self, bus: Audio) -> None:
        """Fills a block with all that feeds the master. An offline render runs the master on another core."""
        frames = bus.shape[1]
        if outside := self.dispatcher.outside:
            outside.before_mixing(frames)
        # Live, a file may start one note for every other frame; more than that would cost the block.
        if events := self.sequencer.advance(frames, MAX_VOICES / 4 + frames / 2 if self._live else math.inf):
            self._start(events)
        self.metronome.note_block(self.now + frames)
        bus.fill(0)
        self.mixer.mix({MASTER: bus[:2], CUE: bus[2:]} if self._cue else {MASTER: bus}, frames, self.now)
        self.now += frames

    def _start(self, events: Sequence[DueNote | Move]) -> None:
        self.dispatcher.start(events, self.now, self._switches)

    def _join(self, names: Iterable[str]) -> None:
        """Starts the notes that these files are in the middle of."""
        for player in map(self.sequencer.players.__getitem__, names):
            self._start([*player.values_now(self.sequencer.now), *player.under_way(self.sequencer.now, MAX_VOICES)])

    def _swap_loop(self, player: LoopPlayer, loop: Loop, scene: str) -> None:
        now = self.sequencer.now
        if (held := player.set_loop(loop, now, scene, MAX_VOICES)) is not None:
            self._start(player.values_now(now))
            if self.sequencer.playing:
                after = player.under_way(now, MAX_VOICES)
                self._start(under_way.swap_long_notes(self.tracks, self.now, held, after, player.frames_per_beat))

    @property
    def _first_beat(self) -> Fraction:
        return self.bars.first_beat(self.mix.practice)

    def _stand_on(self, beat: Fraction, frame: Fraction | None = None) -> None:
        conductor, (place, beat) = self.conductor, self.bars.locate(beat)
        if place != conductor.place:
            conductor.brought_in = frozenset()
            conductor.move_to(place)
        self.sequencer.scene = conductor.place.scene
        self._follow_tempo(beat)
        self.sequencer.seek(beat, frame)
        self._set_up_tracks()

    def _go_round(self) -> None:
        """Jumps from the end of the bars that loop to their start. All that waits for a boundary lands too."""
        frame, self.sequencer.playing = self._jump, False
        self._let_go(spare_tails=True)
        self._land_files()
        self._land_scene_and_switches(at_once=True)
        self.sequencer.playing = True
        self._stand_on(self._first_beat, frame)
        self._join(self.sequencer.players)

    def _let_go(self, spare_tails: bool) -> None:
        self.polyphony.clear()
        for track in self.tracks.values():
            track.source.let_go(self.now, spare_tails)

    def _settle(self) -> None:
        """Applies a command's changes to the channels. While nothing plays, they wait for no boundary."""
        self.sequencer.scene = self.conductor.place.scene
        if self.sequencer.playing and self.sequencer.players:
            self._set_up_tracks()
        else:
            self._land_scene_and_switches(at_once=True)

    def _land_scene_and_switches(self, at_once: bool = False) -> None:
        if (origin := self.conductor.arrive(at_once)) is not None:
            self._let_go(spare_tails=True)
            self.sequencer.scene, self._switches = self.conductor.place.scene, {}
            self._follow_tempo(Fraction(0))
            self.sequencer.count_from(origin)
        before = self.sequencer.tempo
        if origin is None and self.sequencer.now >= self.tempo.next_stop:
            self._follow_tempo()
        self._set_up_tracks()
        for player in self.sequencer.players.values() if origin is not None else ():
            self._start(player.values_now(self.sequencer.now) if player.pickup else ())  # its top is behind it
        if self.sequencer.tempo != before:
            self._start(
                under_way.follow_tempo(self.tracks, self.now, self.sequencer.now, self.sequencer.players.values())
            )

    def _follow_tempo(self, jumps_to: Fraction | None = None) -> None:
        self.tempo.follow(self.mix.tempo_in(self.conductor.place.scene), self.mix.practice.pace, jumps_to)

    def _land_files(self) -> None:
        if not self.sequencer.waiting:
            return
        before, sequencer = dict(self.sequencer.players), self.sequencer
        # A pickup that is written while the music stands at its start must not be missed.
        is_at_start = not sequencer.playing and sequencer.stands_on(sequencer.first_beat)
        if landed := self.sequencer.land():
            if is_at_start and not sequencer.stands_on(sequencer.first_beat):
                self._stand_on(self._first_beat)
            if sequencer.changes or any(player.loop.written_tempo for player in sequencer.players.values()):
                self._follow_tempo()
            self._set_up_tracks()
            for player in filter(None, map(self.sequencer.players.get, landed)):
                self._start(player.values_now(self.sequencer.now))
            if self.sequencer.playing:
                self._join(name for name in self.sequencer.players if name not in before)
                for name in filter(before.__contains__, landed):
                    players = before[name], self.sequencer.players.get(name)
                    self._start(under_way.swap_clips(self.tracks, self.now, self.sequencer.now, *players))

    def _plan(self) -> None:
        self._jump = jump = self.bars.end_of_loop(self.mix.practice)
        frame = math.inf if jump is None else math.floor(jump + HALF)
        self._jumps_on = frame if frame < self.conductor.last_frame else math.inf
        self.conductor.plan(self._jumps_on)
        self.tempo.plan()
        self.metronome.plan(self.mix.practice.metronome and self.dispatcher.takes_notes)

    def _set_up_tracks(self) -> None:
        self._plan()
        cued = [CUE + LIVE_INPUT] * (CUE + LIVE_INPUT in self.mix.channels)
        outside = self.dispatcher.outside
        setups = self._setups.of(self.mix, [*self._without_files, *cued], outside.midi if outside else None)
        self.dispatcher.set_up({name: setup.settings for name, setup in setups.items()})
        before = self._switches
        wanted = {name: one.settings.switches for name, one in setups.items() if name not in (MASTER, CUE)}
        self._switches = {name: self.conductor.switches(name, own) for name, own in wanted.items()}
        self.mixer.set(with_switches(setups, self._switches), self.now)
        if turned := {n for n, now in self._switches.items() if now.resting != before.get(n, now).resting}:
            self._rest_or_resume(turned)

    def _rest_or_resume(self, tracks: set[str]) -> None:
        """Stops or starts the notes of tracks that begin or cease to rest in the middle of a scene."""
        for name in tracks:
            self.tracks[name].source.let_go(self.now)
        for player in self.sequencer.players.values() if self.sequencer.playing else ():
            self._start([note for note in player.under_way(self.sequencer.now, MAX_VOICES) if note.track in tracks])
