"""A set that is being played, with its undo history, its recordings and any other gear."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from tuiseq.dsp.jit.kernel import Audio
from tuiseq.liveset.liveset import LiveSet
from tuiseq.playback.connection import AudioProcess
from tuiseq.playback.feeder import Feeder
from tuiseq.playback.gear_messages import GearOptions
from tuiseq.playback.history import History
from tuiseq.playback.messages import DeviceOptions, Start
from tuiseq.playback.recording import Recorder
from tuiseq.score.diagnostics import InputError

if TYPE_CHECKING:
    from tuiseq.playback.gear.connection import Gear
    from tuiseq.playback.gear.control.osc_in import OscIn


class Performance(Feeder):
    """A context manager that plays the set. The code for other gear is loaded only when something needs it."""

    def __init__(
        self,
        liveset: LiveSet,
        process: AudioProcess,
        device: DeviceOptions,
        gear: GearOptions | None = None,
        *,
        once: bool = False,
        poll: bool = False,
    ) -> None:
        super().__init__(liveset, process, device, once, poll)
        self.history, self._gear_options = History(self), gear or GearOptions()
        self.gear: Gear | None = None
        self._osc: OscIn | None = None
        self._recorders: list[Recorder] = []  # only the last may be running; the others are finishing their files
        if host := self._gear_options.osc:  # opened here, so that a port in use is reported before anything starts
            from tuiseq.playback.gear.control import osc_in

            self._osc = osc_in.OscIn(self, self.history, host)

    def __enter__(self) -> "Performance":
        self._after_refresh(is_first=False)
        self.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._closing.set()
        if self._osc:
            self._osc.stop()
        if self.gear:  # first, since the end of the audio process may cost JACK the cycle with the last note-offs
            self.gear.stop()
        self.stop()
        for recorder in self._recorders:
            recorder.stop()
            recorder.thread.join()

    @property
    def recorder(self) -> Recorder | None:
        return next((recorder for recorder in self._recorders[-1:] if recorder.running), None)

    def start_recording(self, path: Path) -> Recorder:
        def tell(text: str, is_problem: bool) -> None:
            self.tell(text, "error" if is_problem else "information")

        if not self._recorders:
            self.listeners.append(self._record)
        self._recorders.append(Recorder(path, tell))
        return self._recorders[-1]

    def toggle_cue(self, track: str) -> bool:
        """Puts a track in the headphones, or takes it out. Returns whether it is in. Raises `InputError`."""
        if track not in self.liveset.cued:
            if not self.supervisor.device.cue:
                raise InputError.of("there is no cue", "start tuiseq with --cue 3,4 or --cue split")
            if (output := self.output) and output.why_no_cue:
                raise InputError.of(f"there is no cue: {output.why_no_cue}")
        self.liveset.cued ^= {track}
        self.request_reload()
        return track in self.liveset.cued

    def release(self) -> list[str]:
        """Lets the room hear the held saves, from the boundary. Returns their files. Raises `InputError`."""
        held = self.headphones.held
        if broken := next((part for part in held if part.reading.errors), None):
            raise InputError.of(f"{broken.name} has an error", "mend it and save, then release it")
        self.liveset.release()
        self.request_reload()
        return [part.name for part in held]

    def _record(self, audio: Audio) -> None:
        if (recorder := self.recorder) and self.output:
            recorder.take(audio, self.output.rate)

    def _after_edit(self) -> None:
        if self.gear:
            self.gear.tell_tempo()

    def _after_status(self) -> None:
        if self.gear and self.liveset.mix.tempo_maps:
            self.gear.tell_tempo()

    def _after_refresh(self, is_first: bool) -> None:
        if self.gear:
            self.gear.keep_up()
        elif self._gear_options.need_a_process or self.liveset.midi_tracks():
            from tuiseq.playback.gear import connection

            self.gear = connection.Gear(self, self.history, self._gear_options)
            self.gear.start()
        if self.gear and is_first:
            self.gear.wait_until_ready()

    def _starting(self, start: Start) -> Start:
        return replace(start, endpoint=self.gear.endpoint, selected=self.gear.selected) if self.gear else start
