"""`play --no-ui`: what the screen would show, as lines on stderr."""

import time
from contextlib import suppress
from fractions import Fraction

from tuiseq.cli.terminal import progress_bar, say
from tuiseq.playback.messages import Opened
from tuiseq.playback.performance import Performance
from tuiseq.score import Reading
from tuiseq.settings.song import NO_SCENE
from tuiseq.wording import printable

POLL_SECONDS = 0.05


def follow(performance: Performance) -> None:
    """Reports what happens until the music is over or the user presses Ctrl+C."""
    log = _Log(performance)
    with suppress(KeyboardInterrupt):
        while not performance.failure and not performance.status.finished:
            if performance.compiling:
                _show_compiling(performance)
            log.catch_up()
            time.sleep(POLL_SECONDS)
        log.catch_up()


def report_notices(performance: Performance) -> None:
    with suppress(OSError):  # the terminal may have been closed
        while performance.notices:
            say(printable(performance.notices.popleft().text))


def _show_compiling(performance: Performance) -> None:
    say("Compiling the instruments and effects. This happens once.")
    with progress_bar("Compiling", 100) as progress:
        while (compiling := performance.compiling) and not performance.failure:
            progress(100 * compiling.done // compiling.total)
            time.sleep(POLL_SECONDS)


class _Log:
    def __init__(self, performance: Performance) -> None:
        self._performance = performance
        self._output: Opened | None = None
        self._readings: dict[str, Reading] = {}
        self._revisions: dict[str, int] = {}
        self._names: dict[str, str] = {}  # the files' names, by identity
        self._scene = NO_SCENE, 0
        self._dropouts, self._shedding = 0, False
        self._gear_lines: list[str] = []

    def catch_up(self) -> None:
        performance, status = self._performance, self._performance.status
        if (output := performance.output) and output is not self._output:
            self._dropouts += self._output is not None  # the gap of a restart is not the buffer's fault
            self._output = output
            if "output" not in output.missing:
                buffer = f"with a buffer of {1000 * output.latency:.0f} ms"
                say(printable(f"Playing on {output.name} at {output.rate} Hz, {buffer}. Ctrl+C stops."))
            for advice in output.advice:
                say(printable(advice))
        readings = {reading.source.name: reading for reading in performance.liveset.readings}
        for name, reading in readings.items():
            old = self._readings.get(name)
            has_changed = old is None or (old.source, old.diagnostics) != (reading.source, reading.diagnostics)
            if reading.diagnostics and has_changed:
                say(reading.describe())
            elif old and old.source != reading.source:
                say(printable(f"{name}: saved"))
        self._readings = readings
        self._names |= {part.identity: part.name for part in performance.liveset.parts.values()}
        for identity, position in status.positions.items():
            if position.revision != self._revisions.get(identity):
                barring = performance.barring_of(position)
                bar, bars = (barring.printed(Fraction(beat)) for beat in (position.beat + 1e-6, position.beats - 1e-6))
                name = self._names.get(identity, identity)
                say(printable(f"{name}: playing from bar {bar} of {bars}, at {position.bpm:g} bpm"))
        for identity in self._revisions.keys() - status.positions.keys():
            say(printable(f"{self._names.get(identity, identity)}: stopped"))
        if status.place and (place := (status.place.scene, status.entries)) != self._scene:
            self._scene = place
            say(printable(f"scene: {place[0] or 'none'}"))
        self._revisions = {identity: position.revision for identity, position in status.positions.items()}
        if status.dropouts > self._dropouts:
            say(f"warning: the output ran dry ({status.dropouts} so far)")
        self._dropouts = max(self._dropouts, status.dropouts)
        if status.shedding and not self._shedding:
            say("warning: the machine cannot keep up, so the oldest notes are being dropped")
        self._shedding = status.shedding
        if gear := performance.gear:
            lines = [f"MIDI out: {port}" for port in dict.fromkeys(port for _, port in gear.report.outputs)]
            lines += [f"MIDI in: {port}" for port in gear.report.inputs]
            lines += [f"warning: {problem}" for problem in gear.problems]
            if gear.options.sync and status.lead:
                lines.append(f"{gear.sync_in_words}, at {status.lead.bpm:.0f} bpm")
            for line in (line for line in lines if line not in self._gear_lines):
                say(printable(line))
            self._gear_lines = lines
        report_notices(performance)
