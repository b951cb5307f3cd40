"""Hands each note and each move that is due to its channel, and tells all else that follows notes."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Protocol

from tuiseq.engine.loop_player import DueNote
from tuiseq.engine.mixer import Mixer
from tuiseq.engine.motion import Move
from tuiseq.engine.polyphony import MAX_VOICES, Player, Polyphony
from tuiseq.engine.sequencer import Sequencer
from tuiseq.engine.side_chain import SideChain
from tuiseq.engine.tempo import TempoFollower
from tuiseq.settings.addresses import CUE
from tuiseq.settings.channels import ChannelSettings
from tuiseq.settings.routing import Switches


class Outside(Protocol):
    """Other gear, as the engine sees it. Each event comes with the frame on which it is mixed."""

    def midi(self, frame: int, port: str, message: bytes) -> None: ...

    def note(self, frame: int, note: DueNote) -> None: ...

    def before_mixing(self, frames: int) -> None:
        """Announces the next frames to be mixed. No jump, change of scene or change of tempo lies within them."""


class Dispatcher:
    def __init__(self, mixer: Mixer, sequencer: Sequencer, tempo: TempoFollower, polyphony: Polyphony) -> None:
        self._mixer, self._sequencer, self._tempo, self._polyphony = mixer, sequencer, tempo, polyphony
        self.outside: Outside | None = None
        self.takes_notes = True  # if False, no note starts, but held notes and moving values go on

    def set_up(self, channels: Mapping[str, ChannelSettings]) -> None:
        self._side_chain = SideChain(channels)
        self._kits = {lane.track: lane.kit_with for one in self._sequencer.players.values() for lane in one.loop.lanes}

    def start(self, events: Sequence[DueNote | Move], now: int, switches: Mapping[str, Switches]) -> None:
        for offset, together in groupby(events, lambda event: event.offset):
            group, frame = list(together), now + offset
            surplus = sum(isinstance(event, DueNote) for event in group) - MAX_VOICES if len(group) > MAX_VOICES else 0
            for event in group:
                if isinstance(event, Move):
                    self._move(event, frame)
                elif (surplus := surplus - 1) < 0 and self.takes_notes and not switches[event.track].resting:
                    self.start_note(event, frame)

    def start_note(self, note: DueNote, frame: int) -> tuple[Player, int] | None:
        """Starts a note or a clip. Returns what plays it, and its serial number there."""
        channels = self._mixer.channels
        track = channels[note.track]
        for hit in self._side_chain.hits_for(note, self._mixer.buses_of):
            self._move(hit, frame)
        if self.outside and track.audible and not (note.missed or note.track.startswith(CUE)):
            self.outside.note(frame, note)
        if others := self._kits.get(note.track):
            track.source.choke_others(note, frame, (channels[other].source for other in others))
        note = note.at_tempo(self._sequencer.bpm(None)) if note.playback else note
        if (begun := track.start(note, frame, may_slip=bool(self._tempo.outside))) is None:
            return None
        player, serial, end = begun
        if player.sounds:
            self._polyphony.add(player, frame, serial, end)
        return player, serial

    def _move(self, move: Move, frame: int) -> None:
        if moved := self._mixer.channels.get(move.track) or self._mixer.outputs.get(move.track):
            moved.move(move, frame)
