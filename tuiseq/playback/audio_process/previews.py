"""Plays a song from the library beside the set, without touching the set."""

from collections.abc import Container

import numpy as np

from tuiseq.dsp.jit.kernel import Audio
from tuiseq.engine.engine import Engine
from tuiseq.playback.messages import Preview

FADE_SECONDS = 0.1  # the longest that an engine takes to fall silent after a panic


class Previews:
    def __init__(self, rate: int, unloaded: Container[str]) -> None:
        self._rate, self._unloaded = rate, unloaded
        self._current: Engine | None = None
        self._fading: list[tuple[Engine, int]] = []  # each with the frame by which it is silent

    def change(self, preview: Preview) -> None:
        if old := self._current:
            old.panic()
            self._fading.append((old, old.now + round(FADE_SECONDS * self._rate)))
        self._current = None
        if preview.loops:
            self._current = Engine(self._rate, preview.mix, preview.loops, live=True, unloaded=self._unloaded)
            self._current.play()

    @property
    def awaited(self) -> tuple[str, ...]:
        return current.awaited if (current := self._current) else ()

    def set_up_again(self) -> None:
        if self._current:
            self._current.set_up_again()

    def add_to(self, bus: Audio) -> None:
        self._fading = [(engine, end) for engine, end in self._fading if engine.now < end]
        for engine in filter(None, [self._current, *(engine for engine, _ in self._fading)]):
            np.add(bus, engine.process(bus.shape[1]), out=bus)
