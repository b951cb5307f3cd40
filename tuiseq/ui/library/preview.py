"""Plays the song or the take under the cursor, and shows its roll."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from tuiseq.engine.loop import Loop
from tuiseq.liveset.bundle import Bundle
from tuiseq.liveset.liveset import LiveSet
from tuiseq.liveset.sounds.clip_maker import Target
from tuiseq.playback.messages import Preview, Transport
from tuiseq.settings.channels import Mix
from tuiseq.ui.canvas import Canvas
from tuiseq.ui.rows import StyledRow, fitted
from tuiseq.ui.state import ScreenState
from tuiseq.ui.styles import voice_colour
from tuiseq.ui.views import roll

PREVIEWED_STRETCHES = 32


def load(get_bundle: Callable[[], Bundle], rate: int) -> LiveSet:
    """Loads a song or a take with its audio decoded, so that its temporary files are not needed again."""
    bundle = get_bundle()
    with tempfile.TemporaryDirectory(prefix="tuiseq-take-") as folder:
        liveset = LiveSet(bundle.unpack(Path(folder)), bundle.options)
        liveset.target = Target(rate, live=True)
        liveset.refresh()
    liveset.require_no_errors()
    for loop in liveset.loops.values():
        _first_bars(loop)  # here, so that the screen finds them ready
    return liveset


def _first_bars(loop: Loop) -> Loop:
    """The start of a loop. No more is worked out during a preview, so music that keeps changing repeats this."""
    return loop.to_send(range(PREVIEWED_STRETCHES))


class PreviewPane(Canvas):
    DEFAULT_CLASSES = "framed"
    DEFAULT_CSS = "PreviewPane { height: 35%; min-height: 6; }"

    def __init__(self, state: ScreenState) -> None:
        super().__init__(state)
        self._liveset: LiveSet | None = None
        self._message, self._since = "", 0.0
        self._paused_the_set = self._gone = False

    def show(self, liveset: LiveSet | None, title: str = "", message: str = "") -> None:
        if self._gone:  # a song can finish loading just as the library closes
            return
        performance = self.state.performance
        if liveset and performance.status.playing:
            performance.send(Transport("pause"))
            self._paused_the_set = True
        loops = {identity: _first_bars(loop) for identity, loop in liveset.loops.items()} if liveset else {}
        performance.send(Preview(liveset.mix, loops) if liveset else Preview())
        self._liveset, self._message, self._since = liveset, message, time.monotonic()
        self.set_titles(title)

    def on_unmount(self) -> None:
        self._gone = True
        self.state.performance.send(Preview())
        if self._paused_the_set:
            self.state.performance.send(Transport("play"))

    def depends_on(self) -> object:
        self._voices = self._shown_voices()
        return self._voices, self._message

    def draw(self, width: int, height: int) -> list[StyledRow]:
        if self._liveset is None:
            return [[(fitted(f" {line}", width), "warning")] for line in self._message.split("\n")]
        return roll.draw(self._voices, width, height)

    def _shown_voices(self) -> list[roll.RollVoice]:
        voices: list[roll.RollVoice] = []
        parts, mix = (self._liveset.parts.values(), self._liveset.mix) if self._liveset else ((), Mix())
        for version in filter(None, (part.version for part in parts)):
            variant = version.loop.variant_for(mix.song.opening.scene)
            loop, timeline = version.loop.in_scene(variant), version.timelines[variant]
            tempo = mix.bpm_in(mix.song.opening.scene) or float(loop.bpm)
            scale = roll.cells_per_beat(self.size.width)
            beats = loop.step * PREVIEWED_STRETCHES if loop.step else loop.one_pass
            now = int((time.monotonic() - self._since) * tempo / 60 % float(beats) * scale)
            for lane in range(len(loop.lanes)):
                colour = voice_colour(len(voices) + 1)
                voices.append(
                    roll.RollVoice((roll.Leg(timeline, lane),), loop.barring, scale, now, colour, in_focus=True)
                )
        return voices
