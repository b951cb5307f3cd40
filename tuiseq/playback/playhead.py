"""Tells where the music is, and which save of each file sounds there, from the audio process's last status."""

from fractions import Fraction
from typing import NamedTuple

from tuiseq.liveset.events.timeline import Timeline
from tuiseq.liveset.liveset import LiveSet
from tuiseq.liveset.part import Part, Version
from tuiseq.playback.messages import Status
from tuiseq.playback.supply import landing_bar
from tuiseq.settings.song import SongPosition


class Sounding(NamedTuple):
    version: Version
    timeline: Timeline
    beat: float  # the beat that is heard now, counted over all passes


class Coming(NamedTuple):
    beat: float  # on which it takes over
    top: float  # the beat from which its own are counted
    scene: str
    version: Version


class Playhead:
    def __init__(self, liveset: LiveSet) -> None:
        self.liveset, self.status = liveset, Status()
        self._versions: dict[int, Version] = {}  # by revision

    @property
    def place(self) -> SongPosition:
        return self.status.place or self.liveset.mix.song.opening

    @property
    def scene_at_boundary(self) -> str:
        """The scene that will play once a change that is made now has landed."""
        status, mix = self.status, self.liveset.mix
        if status.waiting or not (status.coming and (lead := status.lead)):
            return (status.waiting or self.place).scene
        bar = Fraction(lead.bar)
        beats = landing_bar(status, "", lead.bpm, bar, mix.quantize) * bar - lead.whole_beat
        return (status.coming if status.coming_in * lead.bpm / 60 < beats + 0.01 else self.place).scene

    def sounding(self, part: Part) -> Sounding | None:
        status = self.status
        position = status.positions.get(part.identity)
        version = self._versions.get(position.revision) if position else None
        if not (version and position):
            return None
        timeline = version.timelines.get(position.variant) or version.timeline_in(self.place.scene)
        return Sounding(version, timeline, status.beat_heard(position))

    def coming(self, part: Part) -> list[Coming]:
        """What a file will play after what it plays now: a save that waits for its boundary, and the next scene."""
        status, found = self.status, []
        if not ((position := status.positions.get(part.identity)) and (version := part.version)):
            return []

        def beat_in(seconds: float) -> float:
            return round(48 * (position.whole_beat + seconds * position.bpm / 60)) / 48

        lands_in = status.landing_in.get(part.identity)
        if lands_in is not None and not (status.coming and status.coming_in <= lands_in):
            found.append(Coming(beat_in(lands_in), 0, self.place.scene, version))
        if status.coming:
            found.append(Coming(beat := beat_in(status.coming_in), beat, status.coming.scene, version))
        return found

    def lead_beat(self) -> float:
        """Returns the beat in the song or scene, or else within the loop, unless a score keeps changing."""
        status, versions = self.status, self._versions
        if status.lead is None:
            return 0
        sounding = (versions[p.revision] for p in status.positions.values() if p.revision in versions)
        beat = status.beat_heard(status.lead)
        if not (self.place.scene or any(version.score.changes for version in sounding)):
            return beat % status.lead.beats
        song, place, bar = self.liveset.mix.song, self.place, status.lead.bar
        bars = int(status.lead.whole_beat // bar)
        return max(beat + (song.song_bar(place, bars) - bars) * bar, 0)

    def _remember(self, latest: list[Version]) -> None:
        """Keeps the versions that are sounding, and the few newest, one of which may just have landed."""
        sounding = {position.revision for position in self.status.positions.values()}
        newest = {version.loop.revision: version for version in latest}
        known = self._versions | newest
        wanted = {*sounding, *newest, *sorted(known)[-len(latest) - 4 :]}
        self._versions = {revision: version for revision, version in known.items() if revision in wanted}
