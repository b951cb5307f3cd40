"""Routes the notes of tracks to the effects that they trigger, such as a duck."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

from tuiseq.catalog.general_midi import plays_drums
from tuiseq.engine.loop_player import DueNote
from tuiseq.engine.motion import Move
from tuiseq.settings.addresses import CUE, SOURCE, TrackName, is_bus, master_of
from tuiseq.settings.channels import ChannelSettings

KICKS = (35, 36)


class SideChain:
    def __init__(self, channels: Mapping[str, ChannelSettings]) -> None:
        self._on_kicks: list[Move] = []
        self._on_notes: dict[str, list[Move]] = defaultdict(list)  # by the track or the bus that is followed
        for channel, settings in channels.items():
            for panel, patch in settings.panels.items():
                if patch.enabled and (source := patch.values.get(SOURCE)) is not None:
                    hit = Move(0, 0, channel, panel, {}, 0)
                    self._on_kicks += [hit] * (not source)
                    for track in source.tracks if isinstance(source, TrackName) else ():
                        self._on_notes[track].append(hit)
        watched = channels if self._on_kicks else {}
        self._drums = {track for track, one in watched.items() if one.instrument and plays_drums(one.instrument)}
        self._muted = {track for track, one in watched.items() if one.muted}
        self._follows_buses = any(map(is_bus, self._on_notes))
        self._cued = {track for track, one in channels.items() if track.startswith(CUE) and not one.resting}

    def hits_for(self, note: DueNote, buses_of: Callable[[DueNote], Collection[str]]) -> Sequence[Move]:
        """The hits that a note gives. `buses_of` tells which buses its sound reaches."""
        if note.missed or not (self._on_notes or self._on_kicks):
            return ()
        role = note.playback and note.playback.role
        is_kick = role.is_kick if role else note.pitch in KICKS and note.track in self._drums
        sources = (note.track, *(buses_of(note) if self._follows_buses else ()))
        hits = [hit for source in sources for hit in self._on_notes.get(source.removeprefix(CUE), ())]
        hits += self._on_kicks * (is_kick and note.track not in self._muted)
        return self._on_its_side(note.track, hits) if self._cued else hits

    def _on_its_side(self, track: str, hits: Iterable[Move]) -> list[Move]:
        """The room follows its own tracks. So do the headphones, and the room's too where they have no copy."""
        return [
            hit
            for hit in hits
            if master_of(hit.track) == master_of(track) or (not master_of(track) and CUE + track not in self._cued)
        ]
