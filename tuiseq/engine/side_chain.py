"""Which effects follow the notes of which tracks."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

from tuiseq.catalog.general_midi import plays_drums
from tuiseq.engine.loop_player import Cue
from tuiseq.engine.motion import Move
from tuiseq.engine.settings import MASTER, Heard, Lane, MasterSettings

SOURCE = "source"  # the parameter that names a track
KICKS = (35, 36)


def known_as(lane: Lane, heard: Heard) -> Collection[str]:
    """All that a source may call it, in lower case."""
    return dict.fromkeys((*lane.names, str(heard.lines["name"]).lower()))


def followers(heard: Mapping[str, Heard], master: MasterSettings) -> Iterator[tuple[str, str, str]]:
    """Each with its track, its panel and its source."""
    chains: dict[str, Heard | MasterSettings] = {**heard, MASTER: master}
    for track, one in chains.items():
        if any(SOURCE in patch.values for patch in one.effects):
            yield from ((track, panel, str(values[SOURCE])) for panel, values in one.panels if SOURCE in values)


class SideChain:
    def __init__(self, lanes: Sequence[Lane], heard: Mapping[str, Heard], master: MasterSettings) -> None:
        by_source: dict[str, list[Move]] = defaultdict(list)
        for track, panel, source in followers(heard, master):
            by_source[source.lower()].append(Move(0, 0, track, panel, {}, 0))
        self._on_kicks = by_source.pop("", [])
        self._on_notes = {  # by the track that is followed
            lane.track: [hit for name in known_as(lane, heard[lane.track]) for hit in by_source.get(name, ())]
            for lane in (lanes if by_source else ())
        }
        self._drums = {name for name, one in heard.items() if one.instrument and plays_drums(one.instrument)}
        self._muted = {name for name, one in heard.items() if one.muted}

    def hits_for(self, cue: Cue) -> Sequence[Move]:
        if cue.missed or not (self._on_notes or self._on_kicks):
            return ()
        role = cue.playback and cue.playback.role
        is_kick = role.is_kick if role else cue.pitch in KICKS and cue.track in self._drums
        return self._on_notes.get(cue.track, []) + self._on_kicks * (is_kick and cue.track not in self._muted)
