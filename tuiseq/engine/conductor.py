"""Decides which scene plays, and on which frames the next scene and any waiting mutes and solos take effect."""

import math
from fractions import Fraction
from typing import NamedTuple

from tuiseq.dsp.knobs import GLIDE_SECONDS
from tuiseq.engine.clock import HALF
from tuiseq.engine.sequencer import Sequencer
from tuiseq.settings.routing import Switches
from tuiseq.settings.song import NO_SCENE, Song, SongPosition


class _Entry(NamedTuple):
    place: SongPosition
    origin: Fraction  # the exact frame of the scene's first beat
    frame: int


class Conductor:
    """Settings start to glide just before a boundary, so that a note on the boundary has their final values."""

    def __init__(self, sequencer: Sequencer, song: Song) -> None:
        self._sequencer, self.song = sequencer, song
        self.place = song.opening
        self.entries = 0  # times that a scene has started
        self.last_frame: float = math.inf  # where a render ends; no scene starts during its tails
        self.next_stop: float = math.inf  # the next frame on which a glide starts or a change lands
        self.scene_end: float = math.inf
        self.brought_in = frozenset[str]()  # tracks that the scene leaves out, and that play until the next one
        self._launched: SongPosition | None = None
        self._held: dict[str, Switches] = {}
        self._glide = round(GLIDE_SECONDS * sequencer.rate)
        self._entry: _Entry | None = None
        self._boundary: float = math.inf

    @property
    def scene_for_settings(self) -> str:
        """The scene whose values should be heard: the playing one or, just before a boundary, the next."""
        entry = self._entry
        return entry.place.scene if entry and self._is_near(entry.frame) else self.place.scene

    @property
    def waiting(self) -> SongPosition | None:
        """The scene that will start on the next boundary, if any."""
        return self._launched or self._fallback_place()

    @property
    def coming(self) -> tuple[SongPosition, int] | None:
        """The next scene to start, by hand or in the song, and the frames until then at the present tempo."""
        return self._entry and (self._entry.place, self._entry.frame - self._sequencer.now)

    @property
    def switching(self) -> dict[str, Switches]:
        """The present mute and solo of each track whose change of them is waiting for the boundary."""
        return dict(self._held)

    @property
    def frames_until_landing(self) -> float | None:
        """The frames until the scene, mute or solo that the user asked for takes effect, if one is waiting."""
        return self._boundary - self._sequencer.now if self._boundary < math.inf else None

    def switches(self, track: str, wanted: Switches) -> Switches:
        """Returns the switches that a track should have now: the `wanted` ones, unless those are still waiting."""
        if (held := self._held.get(track, wanted)) == wanted:
            self._held.pop(track, None)
        return wanted._replace(resting=held.resting) if self._is_near(self._boundary) else held

    def hold(self, track: str, now: Switches | None) -> None:
        """Keeps a track's switches as they are `now` until the boundary. None ends the hold at once."""
        if now and self._sequencer.playing:
            self._held.setdefault(track, now)
        else:
            self._held.pop(track, None)

    def set_song(self, song: Song) -> None:
        old, self.song = self.song, song
        if song == old:
            return
        pairs = zip(old.scenes, song.scenes, strict=False)
        renamed = {was: name for was, name in pairs if was not in song.scenes and name not in old.scenes}
        self.place = self.place._replace(scene=renamed.get(self.place.scene, self.place.scene))
        self.move_to(self.place)
        if launched := self._launched:
            self.launch(launched._replace(scene=renamed.get(launched.scene, launched.scene)))

    def launch(self, place: SongPosition | None) -> None:
        """Queues a scene for the next boundary. None cancels the one that is queued."""
        self._launched = place and self._found(place)

    def move_to(self, place: SongPosition) -> None:
        if found := self._found(place):
            self.place = found

    def plan(self, jumps_on: float = math.inf) -> None:
        """Works out the frames of the next boundary and scene. Call it after anything that may have moved them.

        The song does not go on where a loop over some bars `jumps_on` a frame.
        """
        sequencer, self._entry, self._boundary = self._sequencer, None, math.inf
        follows = self.song.follows(self.place)
        if (self.waiting or self._held or follows) and sequencer.playing and (lead := sequencer.lead):
            on_a_bar = self.waiting and sequencer.keeps_bars and sequencer.quantize != "loop"
            beat = lead.boundary("bar" if on_a_bar else sequencer.quantize, sequencer.now)
            self._boundary = lead.clock.frame_at(beat) if self.waiting or self._held else math.inf
            coming = self.waiting
            if follows and not coming:
                step = self.place.step or 0
                beats, coming = lead.barring.top_of(self.song.steps[step].bars), self.song.at_step(step + 1)
                beat = max(lead.clock.next_multiple(beats, sequencer.now), beats)
            if coming:
                origin = lead.clock.exact_frame(beat)
                self._entry = _Entry(coming, origin, math.floor(origin + HALF))
        self.scene_end = self._entry.frame if self._entry else math.inf
        self._entry = (
            self._entry if self.scene_end < min(self.last_frame, math.inf if self.waiting else jumps_on) else None
        )
        landings = [self._boundary, self._entry.frame if self._entry else math.inf]
        self.next_stop = min(frame if self._is_near(frame) else frame - self._glide for frame in landings)

    def arrive(self, at_once: bool = False) -> Fraction | None:
        """Applies what is due or, `at_once`, all that waits. If a scene starts, returns its exact first frame."""
        now, entry, switching = self._sequencer.now, self._entry, self._held
        if at_once:
            entry = self.waiting and _Entry(self.waiting, Fraction(now), now)
        if at_once or now >= self._boundary:
            self._held = {}
        if entry is None or now < entry.frame:
            return None
        self.move_to(entry.place)
        self.brought_in = self.brought_in.intersection(switching)  # a track that comes in with a scene stays for it
        self._launched, self.entries = None, self.entries + 1
        return entry.origin

    def _is_near(self, frame: float) -> bool:
        return self._sequencer.now >= frame - self._glide

    def _fallback_place(self) -> SongPosition | None:
        """Returns where to go if the playing scene has been deleted, or taken out of the song."""
        if self._found(self.place):
            return None
        if self.place.step is None or not self.song.steps:
            return self.place._replace(scene=NO_SCENE)
        return self.song.at_step(min(self.place.step, len(self.song.steps) - 1))

    def _found(self, place: SongPosition) -> SongPosition | None:
        """Returns the place that matches this one in the song as it is now, if there is one."""
        if place.step is not None and self.song.steps:
            return self.song.nearest(place.scene, place.step)
        return place if self.song.has_scene(place.scene) else None
