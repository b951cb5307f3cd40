"""The transport: a player for each file, and the changes that wait for their boundary."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from tuiseq.engine.clock import HALF, Changes, Clock, frames_per_beat
from tuiseq.engine.loop import Loop
from tuiseq.engine.loop_player import DueNote, LoopPlayer
from tuiseq.engine.motion import Move
from tuiseq.settings.addresses import CUE
from tuiseq.settings.song import NO_SCENE
from tuiseq.settings.timing import SetTime


class Position(NamedTuple):
    revision: int
    passes: int  # the number that are complete
    beat: float  # from the top of the loop
    bar: float  # beats in a bar of the opening metre
    beats: float  # in a pass
    bpm: float
    variant: str = NO_SCENE  # of its loop
    pickup: float = 0  # the beats before its first full bar

    @property
    def whole_beat(self) -> float:
        """The beat, counted over all passes."""
        return self.passes * self.beats + self.beat


class Sequencer:
    def __init__(self, rate: int, tempo: float | Fraction | None, quantize: str) -> None:
        self.rate, self.quantize = rate, quantize
        self.now = 0  # frames; stands still during a pause
        self.playing = False
        self.scene = NO_SCENE
        self.sought_at = 0  # the frame of the last jump, or of the start
        self.seeks = 0  # the number of jumps since the start
        self.resting = 0  # the frames that it must still wait, to fall back to an outside beat
        self.keeps_bars = False  # a scene waits for a bar line at least, since other gear shares the bars
        self.players: dict[str, LoopPlayer] = {}
        self.waiting: dict[str, Loop | None] = {}  # None takes a file away
        self.pace = Fraction(1)  # multiplies the tempo of every file
        self.changes: Changes | None = None
        self._set_time(tempo)

    @property
    def lead(self) -> LoopPlayer | None:
        """The player of the file with the longest pass, in which bars are counted."""
        return None if self.time.lead_name is None else self.players[self.time.lead_name]

    @property
    def first_beat(self) -> Fraction:
        """The lead's beat on which the music starts. It is before 0 if any file has a pickup."""
        return -self.time.lead_in * self.time.bpm / 60

    def stands_on(self, beat: Fraction) -> bool:
        return not (lead := self.lead) or lead.clock.frame_at(beat) == self.now

    def bpm(self, player: LoopPlayer | None) -> float:
        return float(self.tempo or (player.written_bpm if player else self.time.bpm)) * float(self.pace)

    def position(self, player: LoopPlayer) -> Position:
        passes, beat = player.position(self.now)
        about = player.bar, player.beats, self.bpm(player), player.variant, player.pickup
        return Position(player.loop.revision, passes, beat, *about)

    def set_tempo(
        self, tempo: float | Fraction | None, pace: Fraction, changes: Changes | None, on_beat: Fraction | None
    ) -> None:
        """Change the tempo now or, to within a fraction of a frame, on a beat that falls on this frame."""
        lead, self.pace, self.changes = self.lead, pace, changes
        is_new_tempo = tempo != self.tempo
        self._set_time(tempo)
        if lead is None:
            return
        grid = lead.clock
        beat, frame = (
            (grid.beat_at(self.now), Fraction(self.now)) if on_beat is None else (on_beat, grid.exact_frame(on_beat))
        )
        for player in self.players.values():
            # A new pace alone leaves files with tempos of their own where they are.
            joins = player.clock != grid and is_new_tempo
            own = beat if is_new_tempo else player.clock.beat_at(frame)
            player.set_clock(Clock.through(frame, own, self._speed(player.loop), changes))
            if joins:
                player.go_on_from(self.now)

    def seek(self, beat: Fraction, frame: Fraction | None = None) -> None:
        """Go to a beat of the lead, now or on an exact frame next to that. Other files go to the same moment."""
        self.seeks, self.resting, frame = self.seeks + 1, 0, Fraction(self.now) if frame is None else frame
        self.count_from(frame - beat * lead.clock.frames_per_beat if (lead := self.lead) else frame)

    def count_from(self, origin: Fraction) -> None:
        """Put the first full bar of every file on this frame."""
        self.sought_at = self.now
        for name, old in self.players.items():
            self.players[name] = LoopPlayer(old.whole, replace(old.clock, origin=origin), self.now, self.scene)

    def bar_after(self, bars: int) -> int:
        """The lead's bar that is this many from the current one."""
        if (lead := self.lead) is None:
            return 0
        return self.counted(lead.barring.number_at(lead.clock.beat_at(self.now + HALF)) + bars, lead)

    def counted(self, bar: int, lead: LoopPlayer) -> int:
        """Wraps a bar's number to the loop's length, unless a scene plays or the music keeps changing."""
        counts_on = self.scene or any(player.loop.step for player in self.players.values())
        if counts_on or (bar == -1 and self.first_beat):
            return max(bar, -bool(self.first_beat))
        return bar % math.ceil(lead.barring.position(lead.loop.one_pass))

    def frames_until_landing(self, name: str) -> int:
        player = self.players.get(name) or self.lead
        if player is None or not self.playing:
            return 0
        if name.startswith(CUE) and not (name in self.players and self.waiting.get(name)):
            return 0  # the headphones need not wait to start or to stop
        if (
            (loop := self.waiting.get(name))
            and loop.same_music_as
            and loop.same_music_as in (player.whole.revision, player.whole.same_music_as)
        ):
            return 0
        if not player.whole.lanes:  # a file without voices has no bars that anyone hears
            player = self.lead or player
        return player.clock.frame_at(player.boundary(self.quantize, self.now)) - self.now + self.resting

    def land(self) -> list[str]:
        """Put in place each change whose boundary has come, and return the names of those files."""
        ready = [name for name in self.waiting if self.frames_until_landing(name) <= 0]
        # Removals come last, so that a renamed file finds the position of its old name. The cue follows the room.
        for name in sorted(ready, key=lambda name: (name.startswith(CUE), self.waiting[name] is None)):
            if loop := self.waiting.pop(name):
                self.players[name] = LoopPlayer(loop, self._clock_for(name, loop), self.now, self.scene)
            else:
                self.players.pop(name, None)
        if ready:
            self._set_time(self.tempo)
        return ready

    def advance(self, frames: int, most: float = math.inf) -> list[DueNote | Move]:
        """Move on by a block, and return what starts in it, earliest first."""
        if not self.playing:
            return []
        rest = min(self.resting, frames)
        now, self.now, self.resting = self.now, self.now + frames - rest, self.resting - rest
        events = [
            event
            for player in self.players.values()
            if player.next_frame < self.now
            for event in player.due(now, frames - rest, most)
        ]
        if rest:
            events = [event._replace(offset=event.offset + rest) for event in events]
        return sorted(events, key=lambda event: event.offset) if events else events

    def slip(self, frames: int, limit: float) -> int:
        """Fall back by some frames, or gain them. Returns how many: no event is skipped, and no more than `limit`."""
        if frames < -self.resting:
            room = min(limit, *(player.next_frame - self.now for player in self.players.values()))
            skipped = int(max(min(-frames - self.resting, room), 0))
            self.now, frames, self.resting = self.now + skipped, -skipped - self.resting, 0
        else:
            self.resting += frames
        return frames

    def _set_time(self, tempo: float | Fraction | None) -> None:
        loops = {name: player.whole for name, player in self.players.items() if not player.whole.is_cued}
        self.tempo, self.time = tempo, SetTime(tempo, loops)

    def _speed(self, loop: Loop) -> Fraction:
        return frames_per_beat(self.time.bpm_of(loop) * self.pace, self.rate)

    def _clock_for(self, name: str, loop: Loop) -> Clock:
        """The clock of a new loop: that of the other files at its tempo, or else one that keeps the file's place."""
        speed = self._speed(loop)
        if loop.is_cued and (in_the_room := self.players.get(name.removeprefix(CUE))):
            return in_the_room.clock
        for other, player in self.players.items():
            if other != name and player.clock.frames_per_beat == speed and not player.whole.is_cued:
                return player.clock
        if (old := self.players.get(name)) is None:
            return Clock(self.now + loop.pickup * speed, speed, self.changes)
        beat = old.boundary(self.quantize if self.playing else "now", self.now)
        frame = old.clock.exact_frame(beat)
        barring = loop.in_scene(self.scene).barring.from_first_bar
        if beat > 0 and (loop.one_pass, barring) != (old.loop.one_pass, old.barring):
            # A scene, and music that keeps changing, count on, so that they are where a render would have them.
            beat = beat if loop.step or self.scene else beat % old.loop.one_pass
            beat += barring.top_of(bar := old.barring.number_at(beat)) - old.barring.top_of(bar)
        return Clock.through(frame, beat, speed, self.changes)
