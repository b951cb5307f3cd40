"""Tells where the music is, and which save of each file sounds there, from the audio process's last status."""

from fractions import Fraction
from typing import NamedTuple

from tuiseq.engine.sequencer import Position
from tuiseq.liveset.bars import barring_in
from tuiseq.liveset.events.timeline import Timeline
from tuiseq.liveset.liveset import LiveSet
from tuiseq.liveset.part import Part, Version
from tuiseq.playback.messages import Status
from tuiseq.playback.supply import landing_bar
from tuiseq.settings.song import SongPosition
from tuiseq.theory.barring import Barring


class Sounding(NamedTuple):
    version: Version
    timeline: Timeline
    beat: float  # the beat that is heard now, counted over all passes


class Coming(NamedTuple):
    beat: float  # on which it takes over
    top: float  # the beat from which its own are counted
    scene: str
    version: Version


class BarHeard(NamedTuple):
    played: int  # counted from 0, and in the song while that is followed. A pickup is in bar -1
    printed: int
    beat: float  # since its start
    beats: float  # that it has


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
        barring = self.lead_barring
        beats = barring.beat_of(landing_bar(status, "", lead.bpm, barring, mix.quantize)) - lead.whole_beat
        return (status.coming if status.coming_in * lead.bpm / 60 < beats + 0.01 else self.place).scene

    @property
    def lead_barring(self) -> Barring:
        return self.barring_of(self.status.lead)

    def barring_of(self, position: Position | None) -> Barring:
        """The bars of a file as it sounds, in its own beats. Until the engine has told of one, they are the lead's."""
        if position and (version := self._versions.get(position.revision)):
            return version.loop.in_scene(position.variant).barring
        return barring_in(self.liveset, self.place.scene)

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
            found.append(
                Coming(beat := beat_in(status.coming_in), beat - position.pickup, status.coming.scene, version)
            )
        return found

    def bar_heard(self) -> BarHeard:
        """The bar of the song or the scene, or else of the loop's first pass, unless a score keeps changing."""
        status, versions, barring = self.status, self._versions, self.lead_barring
        if (lead := status.lead) is None:
            return BarHeard(0, 1, 0, float(barring.bar))
        sounding = (versions[p.revision] for p in status.positions.values() if p.revision in versions)
        beat, song, place = status.beat_heard(lead), self.liveset.mix.song, self.place
        if beat > 0 and not (place.scene or any(version.score.changes for version in sounding)):
            beat %= lead.beats
        bar, within = barring.place(beat)
        on_paper = beat % lead.beats if beat > 0 and barring.is_written_music and not place.scene else beat
        played, printed = song.song_bar(place, bar), barring.printed(Fraction(on_paper + 1e-6))
        return BarHeard(played, played + 1 if song.follows(place) else printed, within, float(barring.length_of(bar)))

    def _remember(self, latest: list[Version]) -> None:
        """Keeps the versions that are sounding, and the few newest, one of which may just have landed."""
        sounding = {position.revision for position in self.status.positions.values()}
        newest = {version.loop.revision: version for version in latest}
        known = self._versions | newest
        wanted = {*sounding, *newest, *sorted(known)[-len(latest) - 4 :]}
        self._versions = {revision: version for revision, version in known.items() if revision in wanted}
