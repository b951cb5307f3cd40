"""Routes the notes of tracks to the effects that they trigger, such as a duck."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from tuiseq.catalog.general_midi import plays_drums
from tuiseq.engine.loop_player import Cue
from tuiseq.engine.motion import Move
from tuiseq.settings.addresses import SOURCE, TrackName
from tuiseq.settings.channels import ChannelSettings

KICKS = (35, 36)


class SideChain:
    def __init__(self, channels: Mapping[str, ChannelSettings]) -> None:
        self._on_kicks: list[Move] = []
        self._on_notes: dict[str, list[Move]] = defaultdict(list)  # by the track that is followed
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

    def hits_for(self, cue: Cue) -> Sequence[Move]:
        if cue.missed or not (self._on_notes or self._on_kicks):
            return ()
        role = cue.playback and cue.playback.role
        is_kick = role.is_kick if role else cue.pitch in KICKS and cue.track in self._drums
        return self._on_notes.get(cue.track, []) + self._on_kicks * (is_kick and cue.track not in self._muted)
