"""Plays the notes and the pitch wheel of a MIDI keyboard on the selected track."""

from itertools import count
from typing import NamedTuple

from tuiseq.catalog.pitch_bend import FULL_BEND, USUAL_RANGE
from tuiseq.engine.engine import Engine
from tuiseq.engine.loop import FIRST_PAD, Playback
from tuiseq.engine.loop_player import DueNote
from tuiseq.engine.polyphony import Player

LONGEST_SECONDS = 3600  # the length that a note is given, until its note-off comes
_PITCH_BEND = 0xE0


class _Held(NamedTuple):
    player: Player
    serial: int
    velocity: int
    plays_out: bool


class Keyboard:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._track: str | None = None
        self._is_bent = False
        self._held: dict[int, _Held] = {}  # by pitch, the newest last
        self._seeds = count()

    def select(self, track: str | None) -> None:
        if track != self._track:
            self._turn_wheel(0)
            self._track = track

    def press(self, pitch: int, velocity: int) -> None:
        engine = self._engine
        self._end(pitch)
        if (track := self._track) is None or track not in engine.tracks:
            return
        playback, gain = self._sample_for(track, pitch)
        role = playback and playback.role
        plays_out = bool(role and (role.plays_out or role.number is not None))
        played = role.root if role and plays_out else pitch
        frames = LONGEST_SECONDS * engine.rate
        note = DueNote(0, frames, track, played, gain, velocity, 0, playback, 0, next(self._seeds) % 65536)
        if begun := engine.dispatcher.start_note(note, engine.now):
            player, serial = begun
            self._held[pitch] = _Held(player, serial, velocity, plays_out)
            player.by_hand.add(serial)

    def lift(self, pitch: int) -> None:
        """Ends a note. A monophonic instrument goes back to the newest note that is still held."""
        if (held := self._held.get(pitch)) and pitch == next(reversed(self._held)):
            others = [other for other, one in self._held.items() if one.player is held.player and other != pitch]
            if others and held.player.is_mono:
                self.press(others[-1], self._held[others[-1]].velocity)
        self._end(pitch)

    def pass_on(self, message: bytes) -> None:
        """Bends the track by a pitch bend. Any other message goes to the gear that it plays, if there is any."""
        if message[0] & 0xF0 == _PITCH_BEND:
            self._turn_wheel(((message[2] << 7 | message[1]) - FULL_BEND) / FULL_BEND * USUAL_RANGE)
        elif (track := self._engine.tracks.get(self._track or "")) and track.source.instrument:
            track.source.instrument.pass_on(self._engine.now, message)

    def lift_all(self) -> None:
        for pitch in list(self._held):
            self._end(pitch)
        self._turn_wheel(0)

    def _turn_wheel(self, semitones: float) -> None:
        if (semitones or self._is_bent) and (track := self._engine.tracks.get(self._track or "")):
            track.turn_wheel(semitones, self._engine.now)
        self._is_bent = bool(semitones)

    def _end(self, pitch: int) -> None:
        if held := self._held.pop(pitch, None):
            self._engine.polyphony.remove(held.player, held.serial)
            if held.plays_out:
                held.player.by_hand.discard(held.serial)
            else:
                held.player.release(self._engine.now, held.serial)

    def _sample_for(self, track: str, pitch: int) -> tuple[Playback | None, float]:
        loops = (player.whole for player in self._engine.sequencer.players.values())
        if (loop := next((one for one in loops if track in one.keys), None)) is None:
            return None, 1
        playback = loop.playbacks[loop.keys[track].playbacks[pitch]]
        instrument = self._engine.tracks[track].source.instrument
        if playback.role and instrument and instrument.values.get("slices", 1) != 1:
            playback = Playback(playback.sound, role=playback.role._replace(number=pitch - FIRST_PAD))
        return playback, loop.keys[track].gain
