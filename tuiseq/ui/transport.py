"""The top line: where the music is, how fast it goes, and how the machine is coping."""

import math
import time
from typing import Any

from tuiseq.catalog.levels import KEY, QUANTIZE, TEMPO, USUAL_TEMPO
from tuiseq.catalog.values import read_value, shifted
from tuiseq.liveset.edits.controls import set_value
from tuiseq.pattern.moving import Moving, Value
from tuiseq.playback.messages import Transport
from tuiseq.settings import addresses
from tuiseq.ui.canvas import Canvas
from tuiseq.ui.dialogs import Prompt
from tuiseq.ui.harmony import sounding_harmony
from tuiseq.ui.keys import key, pane_key
from tuiseq.ui.rows import StyledRow, clipped, width_of
from tuiseq.ui.state import ScreenState

LONGEST_TAP_SECONDS = 2.0
TAPS_AVERAGED = 6
ROOMY = 100  # columns


class TransportLine(Canvas):
    KEY_GROUP = "Transport"
    DEFAULT_CSS = "TransportLine { height: 1; background: $panel; }"

    def __init__(self, state: ScreenState) -> None:
        super().__init__(state)
        self._taps: list[float] = []

    @key("space", "Play or pause")
    @pane_key("ctrl+@ ctrl+space", "Play or pause", shown_as="Ctrl+Space")
    def play_or_pause(self) -> None:
        self.send("pause" if self.state.performance.status.playing else "play")

    @key("home", "Go back to the start", "rewind")
    @key("[", "Go back a bar", "previous bar")
    @key("]", "Go on a bar", "next bar")
    @key("!", "Panic: pause, cut tails, shut the input", "panic")
    @pane_key("ctrl+g", "Panic", "panic")
    def send(self, action: Any) -> None:
        self.state.performance.send(Transport(action))

    @key("+ =", "Play faster", 1)
    @key("-", "Play slower", -1)
    def nudge_tempo(self, by: int) -> None:
        if isinstance(tempo := self.state.performance.value_of(addresses.TEMPO), Moving):
            self._set_tempo(shifted(TEMPO, tempo, lambda one: _in_range(round(float(one)) + by)))
        else:
            self._set_tempo(_in_range(round(self._set_bpm) + by))

    @key("t", "Tap the tempo")
    def tap(self) -> None:
        now = time.monotonic()
        in_a_row = self._taps and now - self._taps[-1] < LONGEST_TAP_SECONDS
        self._taps = [*self._taps[-TAPS_AVERAGED:], now] if in_a_row else [now]
        if in_a_row:
            self._set_tempo(_in_range(round(60 * (len(self._taps) - 1) / max(now - self._taps[0], 1e-3))))

    @key("T", "Type the tempo")
    async def type_tempo(self) -> None:
        advice = f"{TEMPO.help}: {TEMPO.allowed}, or ramp(120 90 8).\nLeave it empty to play what the scores say."
        now = self.state.performance.value_of(addresses.TEMPO)
        typed = now if isinstance(now, Moving) else f"{self._set_bpm:.4g}"
        prompt = Prompt("Tempo", advice, lambda text: read_value(TEMPO, text) if text else 0, typed)
        if (tempo := await prompt.ask()) is not None:
            self.state.change(self.state.performance.set_values({addresses.TEMPO: tempo or None}))

    @key("g", "The boundary: now, a beat, bar or loop")
    def next_quantize(self) -> None:
        options = QUANTIZE.options
        following = options[(options.index(self.state.mix.quantize) + 1) % len(options)]
        self.state.change(set_value(self.state.settings, addresses.QUANTIZE, following))

    def wheel(self, up: int) -> None:
        self.nudge_tempo(up)

    @property
    def _set_bpm(self) -> float:
        """The tempo that the keys change: without the pace, and before any change that a score has written."""
        tempo = self.state.mix.tempo_in(self.state.scene)
        return tempo.first if tempo and tempo.written else self._bpm / self.state.mix.practice.pace

    @property
    def _bpm(self) -> float:
        pace = float(self.state.mix.practice.pace)
        lead, tempo = self.state.performance.status.lead, self.state.mix.tempo_in(self.state.scene)
        if lead and (not tempo or tempo.moves or self.state.performance.status.tempo == tempo.first * pace):
            return lead.bpm
        return (tempo.first if tempo else USUAL_TEMPO) * pace

    def _set_tempo(self, tempo: Value) -> None:
        self.state.change(self.state.performance.set_values({addresses.TEMPO: tempo}), "tempo")

    @property
    def _is_unsaved(self) -> bool:
        return self.state.unsaved or any(draft.unsaved for draft in self.state.drafts.values())

    def depends_on(self) -> object:
        self._sides = self._parts()
        return self._sides, self._is_unsaved

    def draw(self, width: int, height: int) -> list[StyledRow]:
        left, right = self._sides
        room = width - width_of(left) - width_of(right)
        row: StyledRow = [(" tuiseq ", "bold reverse primary")] if room >= 16 else []
        title = clipped(self.state.liveset.paths.title, room - width_of(row) - 3)
        row.append((f" {title}{'*' if self._is_unsaved else ' '}", "bold"))
        for piece, pressed in zip(left, ("space", "T", "0", "g", "r"), strict=True):
            self.spots.append(self.key_button(width_of(row), 0, len(piece[0]), pressed))
            row.append(piece)
        return [[*row, (" " * (width - width_of(row) - width_of(right)), ""), *right]]

    def _harmony(self) -> str:
        """The key and the chord. The chord keeps its room, so that the rest of the line stands still."""
        key, chord = sounding_harmony(self.state)
        name = key._replace(octave=None).name if key else ""
        name = KEY.show(name.replace(" ", "-")) if self.app.size.width < ROOMY else name
        return f"  {name}" * bool(key) + (f" · {chord.name:<4}" if chord else "")

    def _parts(self) -> tuple[StyledRow, StyledRow]:
        performance, status = self.state.performance, self.state.performance.status
        _, bar, beat, _ = performance.bar_heard()
        landing = f"  lands: {self.state.mix.quantize}", "muted"
        in_room = (wait for file, wait in status.landing_in.items() if not file.startswith(addresses.CUE))
        waits = [wait for wait in (*in_room, status.scene_lands_in) if wait is not None]
        if status.starts_in or waits or status.landing_in:
            verb, seconds = "lands" if waits else "cue", min(waits or status.landing_in.values(), default=0.0)
            verb, seconds = ("starts", status.starts_in) if status.starts_in else (verb, seconds)
            beats = math.ceil(seconds * self._bpm / 60)
            landing = f"  {verb} in {beats} beat{'s' * (beats != 1)}", "accent bold"
        gear = performance.gear
        shared = f" ({gear.sync_in_words})" if gear and gear.options.sync else ""
        if gear and gear.options.sync == "link" and self.app.size.width < ROOMY:
            shared = f" Link {gear.report.peers}"
        recorded = performance.recorder and divmod(int(performance.recorder.seconds), 60)
        left = [
            (f" {'▶' if status.playing else '‖'} {bar:2}.{int(beat) + 1}", "bold success"),
            (f"  {self._bpm:.4g} bpm{shared}", "bold"),
            (self._harmony(), "secondary bold"),
            landing,
            (f"  ● REC {recorded[0]:02}:{recorded[1]:02}" if recorded else "", "error bold"),
        ]
        recent = list(performance.recent) or [status]
        load = sum(one.load for one in recent) / len(recent)
        return left, [
            ("LIMIT  " * any(one.limiting > 0.1 for one in recent), "warning bold"),
            (f"{'OVER' if status.shedding else 'DSP'} {load:3.0%}", "error bold" if status.shedding else "muted"),
            (f"  {status.dropouts} drop{'s' * (status.dropouts != 1)} ", "warning" if status.dropouts else "muted"),
        ]


def _in_range(bpm: int) -> Value:
    return min(max(bpm, TEMPO.low), TEMPO.high)
