"""Keeps a gear process running, and in step with the set."""

import os
import pickle
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from tuiseq.catalog.levels import TEMPO
from tuiseq.playback.connection import ChildProcess, keep_running, log_path
from tuiseq.playback.feeder import Feeder
from tuiseq.playback.gear.control.knobs import MidiMappings
from tuiseq.playback.gear_messages import (
    ControllerEvent,
    GearConfig,
    GearEndpoint,
    GearOptions,
    GearStatus,
    Setup,
    Tempo,
)
from tuiseq.playback.history import History
from tuiseq.playback.messages import Select
from tuiseq.saved.controllers import Controller
from tuiseq.settings import addresses
from tuiseq.settings.layers import KNOBS, SET, Entry
from tuiseq.settings.song import NO_SCENE

PATIENCE_SECONDS = 3  # for its first word, and for its last notes to end
RETRY_SECONDS = 0.2


class Gear:
    def __init__(self, feeder: Feeder, history: History, options: GearOptions) -> None:
        self._feeder, self._liveset, self.options = feeder, feeder.liveset, options
        self.report = GearStatus()
        self.endpoint: GearEndpoint | None = None
        self.selected: str | None = None  # the track that a keyboard plays
        self.knobs = MidiMappings(feeder, history)
        self._process: ChildProcess | None = None
        self._wanted, self._authkey = GearConfig(), os.urandom(32)
        self._lock = threading.RLock()
        self._ready, self._closing = threading.Event(), threading.Event()
        self._bpm, self._tempos_told = min(max(float(self._liveset.written_time.bpm), TEMPO.low), TEMPO.high), 0
        self._asked: float | None = self._bpm  # the set's tempo when it was last looked at, in the scene that played

    def start(self) -> None:
        if self.options.sync and NO_SCENE not in self._liveset.mix.tempo_maps:
            self._follow(self._bpm)
        self.keep_up()
        threading.Thread(target=self._run, name="from gear", daemon=True).start()

    def stop(self) -> None:
        with self._lock:
            self._closing.set()
        self.knobs.touches.put(None)
        if self._process:
            self._process.stop(PATIENCE_SECONDS)

    def wait_until_ready(self) -> None:
        """Waits for the gear process, so that the first notes find their ports open."""
        self._ready.wait(PATIENCE_SECONDS)

    @property
    def problems(self) -> list[str]:
        waits = self.options.sync == "midi" and not (self.report.peers or self._feeder.status.playing)
        clock = ["waiting for a MIDI clock; Space plays without one"] * (waits and not self.report.problems)
        return [*self.report.problems, *clock]

    @property
    def sync_in_words(self) -> str:
        peers = self.report.peers
        if self.options.sync == "link":
            return f"Link: {peers} peer{'s' * (peers != 1)}"
        return "MIDI clock" if peers else "no clock"

    def select(self, track: str) -> None:
        """Gives the keyboard a track to play. A track without an instrument leaves it where it is."""
        if self.options.midi_in and track != self.selected and track in self._playable():
            self.selected, self._liveset.by_hand = track, self._liveset.by_hand | {track}
            self._feeder.send(Select(track))
            self._feeder.request_reload()

    @contextmanager
    def learning(self) -> Iterator[list[ControllerEvent]]:
        """A context for learning a controller, in which knobs and pads only fill the list that it gives."""
        self.knobs.learning = touches = list[ControllerEvent]()
        self.keep_up()
        try:
            yield touches
        finally:
            self.knobs.learning = None
            self.keep_up()

    def keep_up(self) -> None:
        """Tells the gear process what it needs to know after a change of the files or the settings."""
        liveset = self._liveset
        if self.options.midi_in and self.selected not in (playable := self._playable()) and playable:
            self.select(playable[0])
        wanted = GearConfig(
            frozenset().union(*liveset.midi_tracks().values()),
            tuple(liveset.labels().items()) if self.options.osc_out else (),
            frozenset(Controller.parse(entry.value).message for entry in liveset.settings.layer(KNOBS).values()),
            self.knobs.learning is not None,
        )
        with self._lock:
            if wanted != self._wanted:
                self._wanted = wanted
                self._send(wanted)
        self.tell_tempo()

    def tell_tempo(self) -> None:
        """Asks other gear to follow the set's tempo, unless that came from them."""
        with self._lock:
            mix, status = self._liveset.mix, self._feeder.status
            own = mix.tempo_maps.get(self._feeder.place.scene)
            tempo = round(status.tempo or own.first, 3) if own and own.moves else own.first if own else mix.tempo
            is_new, self._asked = tempo != self._asked, tempo
            if not self.options.sync or not is_new or tempo == self._bpm:
                return
            if tempo is None or (self.options.sync == "midi" and self.report.peers):
                if not own:
                    self._follow(self._bpm)
                    self._feeder.tell("The MIDI clock sets the tempo." if tempo else "A shared tempo stays.")
            else:
                self._bpm, self._tempos_told = tempo, self._tempos_told + 1
                self._send(Tempo(tempo))

    def _follow(self, bpm: float) -> None:
        self._bpm = bpm
        self._feeder.edit({SET: {addresses.TEMPO: Entry(bpm, temporary=True)}})  # like `--bpm`, it is not saved

    def _playable(self) -> list[str]:
        """The tracks that have an instrument, in the order of their numbers."""
        return [track for track in self._liveset.labels() if self._liveset.settings.score_of(track).takes_instrument]

    def _send(self, message: Setup | GearConfig | Tempo) -> None:
        if self._process:
            self._process.send(pickle.dumps(message))

    def _run(self) -> None:
        if not keep_running(self._start_process(), self._listen, self._restart):
            self.report = GearStatus(problems=(f"the process for other gear does not start; see {log_path()}",))
            self._ready.set()

    def _start_process(self) -> ChildProcess | None:
        with self._lock:
            if self._closing.is_set():
                return None
            again, self._process = bool(self._process), ChildProcess("tuiseq.playback.gear.process.main")
            self._tempos_told = 0
            self._send(Setup(self.options, self._authkey, self._wanted, self._bpm, again))
            return self._process

    def _restart(self) -> ChildProcess | None:
        self._closing.wait(RETRY_SECONDS)
        return self._start_process()

    def _listen(self, process: ChildProcess) -> bool:
        """Takes the process's events until it ends. Returns whether it ever reported."""
        for event in process.events():
            self.knobs.touches.put(event) if isinstance(event, ControllerEvent) else self._hear(event)
        has_reported, self.endpoint, self.report = self.endpoint is not None, None, GearStatus()
        return has_reported

    def _hear(self, report: GearStatus) -> None:
        self.report = report
        if self.endpoint is None:
            self.endpoint = GearEndpoint(report.address, self._authkey, self.options)
            self._feeder.send(self.endpoint)
            self._ready.set()
        with self._lock:
            if report.bpm and report.bpm != self._bpm and report.tempos_received == self._tempos_told:
                self._follow(report.bpm)
