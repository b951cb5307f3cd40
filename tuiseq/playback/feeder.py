"""Keeps the audio process in step with a set's files and its settings."""

import logging
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

from tuiseq.catalog.levels import NO_SECTION
from tuiseq.catalog.parameters import Value
from tuiseq.disk.watcher import Watcher
from tuiseq.dsp.jit.kernel import Audio
from tuiseq.engine.loop import Loop
from tuiseq.liveset.cue import Headphones
from tuiseq.liveset.edits.controls import set_value
from tuiseq.liveset.edits.scenes import forget_tracks
from tuiseq.liveset.edits.unheard import unheard_lines
from tuiseq.liveset.events.played import timed_in
from tuiseq.liveset.liveset import FileChange, LiveSet
from tuiseq.liveset.sounds.clip_maker import Target
from tuiseq.playback import messages
from tuiseq.playback.connection import AudioProcess
from tuiseq.playback.messages import Compiling, DeviceOptions, GoTo, Launch, Opened, Start, Status, Switch, Transport
from tuiseq.playback.playhead import Playhead
from tuiseq.playback.supervisor import Supervisor
from tuiseq.playback.supply import Destination, Prefetcher, bpm_now, destination_of, landing_bar
from tuiseq.score import Score
from tuiseq.settings.addresses import TEMPO, Address, section_address
from tuiseq.settings.channels import Mix
from tuiseq.settings.layers import Edits, combined, only
from tuiseq.settings.practice import Practice

REST_SECONDS = 0.08  # between two reloads that edits ask for, or a repeating keystroke would pile up work
_SECONDS_FOR_ALL_SCENES = 1

_Severity = Literal["information", "warning", "error"]

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Notice:
    text: str
    severity: _Severity = "information"


class Feeder(Playhead):
    """Loads and supplies a set on its own threads. An interface reads its attributes and calls its methods."""

    def __init__(self, liveset: LiveSet, process: AudioProcess, device: DeviceOptions, once: bool, poll: bool) -> None:
        super().__init__(liveset)
        self._once = once
        liveset.track_list.has_input = bool(device.input)
        self.headphones = Headphones(liveset)
        self.supervisor = Supervisor(process, device, self._on_event)
        self.output: Opened | None = None
        self.compiling: Compiling | None = None
        self.loading_since = -math.inf  # when the reload that is under way began
        self.recent: deque[Status] = deque(maxlen=8)
        self.failure: str | None = None  # why the performance cannot go on
        self.notices: deque[Notice] = deque(maxlen=100)
        self.remark = ""  # describes the last thing that a knob or OSC did, for the screen to show
        self.listeners: list[Callable[[Audio], None]] = []  # each is called with all the audio that is played
        self._sending, self._loading = threading.RLock(), threading.Lock()
        self._sent: tuple[Mix, dict[str, Loop]] | None = None
        self._known_scenes: Sequence[str] = ()  # when the loops were last sent
        self._prefetchers: dict[int, Prefetcher] = {}  # by revision, as the versions are
        self._stale, self._short, self._closing = threading.Event(), threading.Event(), threading.Event()
        self._saved = threading.Event()
        liveset.landing_bar = self._landing_bar
        self._watcher = Watcher(liveset.watched_folders, self._note_save, poll)

    def start(self) -> None:
        self.supervisor.start()
        threading.Thread(target=self._follow_files, name="loader", daemon=True).start()
        threading.Thread(target=self._supply, name="supplier", daemon=True).start()
        self._watcher.start()

    def stop(self) -> None:
        self._closing.set()
        self._stale.set()
        self._short.set()
        self.supervisor.stop()
        self._watcher.stop()

    def edit(self, edits: Edits, command: Launch | Switch | None = None) -> Edits:
        """Changes the settings, and returns the edits that undo it.

        A command goes with the change, so that the engine gets both between the same two blocks.
        """
        with self._sending:
            if isinstance(command, Launch) and command.place and command.restarts:
                edits = combined(self.liveset.settings.ending_launches(), edits)
            undo = self.liveset.settings.apply(edits) if edits else {}
            self._send_mix(command)
            self.status = command.predicted(self.status) if command else self.status
        self._after_edit()
        self._stale.set()
        return undo

    def change_files(self, change: FileChange, settle: Callable[[], Edits] = dict) -> tuple[FileChange, Edits]:
        """Changes the files and then the settings, and sends both together. Returns what undoes each."""
        settings = self.liveset.settings
        try:
            with self._loading, settings.file.lock:  # so that nothing reads the settings half moved
                before, unsaved, back = settings.tracks, settings.edits, self.liveset.change_files(change)
                displaced = only(unsaved, lambda name, at, _: at not in settings.edits.get(name, {}))
                restored = settings.apply(forget_tracks(settings, before.keys() - settings.tracks.keys()))
                undo = combined(settings.apply(settle()), restored, displaced)
                self.liveset.refresh()
                if output := self.output:
                    self._send_changes(output)
                return back, undo
        finally:
            self._stale.set()

    def value_of(self, address: Address) -> Value:
        """A control's value, as a key or a knob should start from it. Without a tempo, that is the lead's own."""
        settings = self.liveset.mix.channel(address.channel, self._scene_for(address))
        if address == section_address(address.channel) and settings.resting:
            return NO_SECTION
        value = settings.value(*address[1:])
        return value or round(float(self.liveset.written_time.bpm), 3) if address == TEMPO else value

    def set_values(self, values: Mapping[Address, Value | None]) -> Edits:
        """The edits that set some controls, in the playing scene if that sets them."""
        settings = self.liveset.settings
        return combined(*(set_value(settings, at, value, self._scene_for(at)) for at, value in values.items()))

    def _scene_for(self, address: Address) -> str:
        return self.scene_at_boundary if address == section_address(address.channel) else self.place.scene

    def set_practice(self, practice: Practice) -> None:
        """Changes the aids for practising."""
        with self._sending:
            is_new_loop = practice.bars != self.liveset.mix.practice.bars
            self.liveset.settings.set_practice(practice)
            if is_new_loop and self._sent and (start := self._loops_from()):
                self._supply_to(start)
            self._send_mix()
        self._after_edit()
        self._stale.set()

    def request_reload(self) -> None:
        self._stale.set()

    def tell(self, text: str, severity: _Severity = "information") -> None:
        self.notices.append(Notice(text, severity))

    def send(self, command: messages.Command) -> None:
        """Sends a command to the audio process, or drops it while there is none."""
        with self._sending:
            if command == Transport("panic"):  # a new audio process starts from this status, so no panic is lost
                self.status = replace(self.status, playing=False, input_is_shut=True)
            if self._sent:
                self._supply_for(command)
                self.supervisor.send(command)
                if isinstance(command, Transport) and command.action in ("play", "pause"):
                    self.status = replace(self.status, playing=command.action == "play")
                if command == Transport("rewind") or isinstance(command, GoTo):
                    self._rewind_ramps()

    def _note_save(self) -> None:
        self._saved.set()
        self._stale.set()

    def _follow_files(self) -> None:
        while not self._closing.is_set():
            self._stale.wait(0.1 if self.liveset.settling else None)
            self._stale.clear()
            self._saved.clear()
            if (output := self.output) and not self._closing.is_set():
                self.loading_since = time.monotonic()
                try:
                    with self._loading:
                        self.liveset.target = Target(output.rate, live=True)
                        before, tracks = self.liveset.parts, self.liveset.settings.tracks
                        self._reload(output)
                    for warning in unheard_lines(self.liveset, before, tracks):
                        self.tell(warning, "warning")
                except Exception as error:  # a fault of ours must not end the reloading, or the music
                    log.exception("reloading failed")
                    self.tell(f"Reloading failed: {error!r}", "error")
                self.loading_since = -math.inf
                self._saved.wait(REST_SECONDS)

    def _reload(self, output: Opened) -> None:
        """Sends what has changed. Of a save, the scene that plays goes ahead of the others."""
        self.liveset.refresh(only=(scene := self._lasting_scene()))
        self._after_refresh(is_first=self._sent is None)
        with self._sending:  # so that no scene is launched before the engine has it
            if self.liveset.is_unfinished:
                if scene == self._lasting_scene():
                    self._send_changes(output)
                self.liveset.refresh()
            self._send_changes(output)
        if self.liveset.cued or self.headphones.versions or self.headphones.held:  # last, so that the room never waits
            self.headphones.refresh()
            self._send_changes(output)

    def _lasting_scene(self) -> str | None:
        """The scene that plays, unless the set has no others or it may end before those are worked out."""
        status, scenes = self.status, self.liveset.mix.song.scenes
        may_end = status.waiting or (status.coming and status.coming_in < _SECONDS_FOR_ALL_SCENES)
        is_known = self._sent and status.place and scenes == self._known_scenes
        return self.place.scene if scenes and is_known and not may_end else None

    def _after_edit(self) -> None:
        """A hook for a subclass, called after each change of the settings."""

    def _after_status(self) -> None:
        """A hook for a subclass, called with each status of the audio process."""

    def _after_refresh(self, is_first: bool) -> None:
        """A hook for a subclass, called when the set has caught up with the disk and before the engine is told."""

    def _starting(self, start: Start) -> Start:
        """A hook for a subclass, which may add to the first command of each audio process."""
        return start

    def _send_changes(self, ready_for: Opened) -> None:
        with self._sending:
            mix, parts = self.headphones.added_to(self.liveset.mix), self.liveset.parts
            if self._sent is None and ready_for is not self.output:
                return
            versions = {part.identity: part.version for part in parts.values() if part.version}
            versions |= self.headphones.versions
            loops = {name: version.loop for name, version in versions.items()}
            self._remember(list(versions.values()))
            if self._sent is None:
                first = {name: self._first_delivery(name, loop, whole=True) for name, loop in loops.items()}
                after, has_cue = replace(self.status, blocks=()), bool(self.supervisor.device.cue)
                self.supervisor.send(self._starting(Start(mix, first, self._once, after, has_cue=has_cue)))
            else:
                self._send_mix()
                mix, sent_loops = self._sent
                unsure = mix.song.scenes != self._known_scenes  # the status may not have a new or a renamed one yet
                for name in {**sent_loops, **loops}:
                    if (loop := loops.get(name)) is not sent_loops.get(name):
                        delivery = loop and self._first_delivery(name, loop, every_variant=unsure)
                        self.supervisor.send(messages.Load(name, delivery))
            self._sent, self._known_scenes = (mix, loops), mix.song.scenes

    def _send_mix(self, command: Launch | Switch | None = None) -> None:
        if self._sent and ((mix := self.headphones.added_to(self.liveset.mix)) != self._sent[0] or command):
            change = mix.since(self._sent[0])
            self.supervisor.send(replace(command, mix=change) if command else change)
            self._sent = mix, self._sent[1]

    def _first_delivery(self, file: str, loop: Loop, whole: bool = False, every_variant: bool = False) -> Loop:
        prefetcher = Prefetcher(loop, file, lambda: self.liveset.mix, self._loops_from)
        known = {revision: other for revision, other in self._prefetchers.items() if revision in self._versions}
        self._prefetchers = {**known, loop.revision: prefetcher}
        return prefetcher.first_delivery(self.status, whole, every_variant)

    def _prefetchers_in_use(self) -> list[Prefetcher]:
        """Returns the prefetchers of the loops that are playing or waiting to land."""
        if (sent := self._sent) is None:
            return []
        playing = {position.revision for position in self.status.positions.values()}
        return list(filter(None, map(self._prefetchers.get, playing | {loop.revision for loop in sent[1].values()})))

    def _supply(self) -> None:
        """Sends missing stretches. It has its own thread, since the loader may decode audio for many seconds."""
        while self._short.wait() and not self._closing.is_set():
            self._short.clear()
            for prefetcher in self._prefetchers_in_use():
                try:
                    supply = prefetcher.next_delivery(self.status)
                except Exception as error:  # a fault of ours in one file must not starve the others
                    log.exception("supplying failed")
                    self.tell(f"Working out the next bar failed: {error!r}", "error")
                    continue
                with self._sending:
                    if supply and self._sent and self._prefetchers.get(supply.revision) is prefetcher:
                        self.supervisor.send(supply)
                        self._short.set()

    def _supply_for(self, command: messages.Command) -> None:
        """Sends the stretches that a jump into the middle of a scene will need at once."""
        if not (isinstance(command, GoTo) or command == Transport("previous bar")):
            return
        mix, loops, place = self.liveset.mix, self.liveset.loops, self.place
        song = mix.song
        if isinstance(command, GoTo):
            self._supply_to(destination_of(command.bar, mix, song.at_step(0) if song.steps else place, loops))
        elif song.follows(place):
            self._supply_to(destination_of(self.bar_heard().played - 1, mix, place, loops))

    def _supply_to(self, to: Destination) -> None:
        for prefetcher in self._prefetchers_in_use():
            if supply := prefetcher.ahead_of_jump(to):
                self.supervisor.send(supply)

    def _loops_from(self) -> Destination | None:
        if not (mix := self.liveset.mix).practice.bars:
            return None
        looped = mix.practice.looped(None if mix.song.follows(self.place) else self.lead_barring)
        return destination_of(looped.start, mix, self.place, self.liveset.loops)

    def _rewind_ramps(self) -> None:
        if self.liveset.ramps.rewind() | self.headphones.rewind_ramps():
            self._stale.set()

    def _landing_bar(self, file: str, score: Score, is_save: bool) -> Fraction:
        mix = self.liveset.mix
        quantize = mix.quantize if is_save else "now"
        return landing_bar(
            self.status,
            file,
            bpm_now(self.status, mix, score.bpm),
            timed_in(self.place.scene, score, mix).barring,
            quantize,
        )

    def _on_event(self, event: messages.Event) -> None:
        match event:
            case Status():
                has_started_a_scene, self.status = event.entries > self.status.entries, event
                if has_started_a_scene:
                    self._rewind_ramps()
                    if ended := self.liveset.settings.ending_launches(but_in=self.place.scene):
                        self.edit(ended)
                self._after_status()
                self.recent.append(event)
                self._watcher.urgent = event.playing
                if any(prefetcher.is_short(event) for prefetcher in self._prefetchers_in_use()):
                    self._short.set()
                for listener in self.listeners:
                    listener(event.audio)
            case Compiling():
                self.compiling = event if event.done < event.total else None
            case messages.Ready():
                self.compiling = None
            case Opened():
                if event.why_no_cue:
                    self.tell(f"No cue: {event.why_no_cue}.", "warning")
                self.output = event
                self._stale.set()
            case messages.Grown(_, latency):
                length = f"{1000 * latency:.0f} ms"
                self.tell(f"After dropouts, the output's buffer is now {length}. --latency holds it still.")
            case messages.Refused(message):
                self.failure = message
            case messages.Restarting(why):
                with self._sending:
                    self._sent = self.output = self.compiling = None
                self.recent.clear()
                if why:
                    self.tell(why, "error")
