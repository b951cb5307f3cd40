"""What plays while an instrument or an effect is not loaded yet. Levels, mutes and the tempo never wait."""

from collections.abc import Container
from dataclasses import replace

from tuiseq.dsp.catalog import INSTRUMENTS, Patch
from tuiseq.engine.settings import Heard, MasterSettings


class StandIns:
    def __init__(self, unloaded: Container[str]) -> None:
        self._unloaded = unloaded
        self._last: dict[str, Heard] = {}
        self._master_effects: tuple[Patch, ...] = ()
        self._new: set[str] = set()  # the tracks that have not sounded yet
        self.awaited: tuple[str, ...] = ()

    def for_all(self, heard: dict[str, Heard], master: MasterSettings) -> tuple[dict[str, Heard], MasterSettings]:
        """A track keeps its whole last sound, since half a preset may be far too loud. A new one rests."""
        waiting = {name: found for name, one in heard.items() if (found := self._among(one.instrument, *one.effects))}
        self._new = {name for name in waiting if name in self._new or name not in self._last}
        self._last = heard | {name: self._meanwhile(name, heard[name]) for name in waiting}
        self.awaited = tuple(name for found in (*waiting.values(), self._among(*master.effects)) for name in found)
        return self._last, self.master(master)

    def master(self, wanted: MasterSettings) -> MasterSettings:
        if self._among(*wanted.effects):
            return replace(wanted, effects=self._master_effects)
        self._master_effects = wanted.effects
        return wanted

    def _meanwhile(self, name: str, wanted: Heard) -> Heard:
        if name in self._new:
            return wanted._replace(instrument=INSTRUMENTS.patch("sine"), effects=(), resting=True)
        return wanted._replace(instrument=self._last[name].instrument, effects=self._last[name].effects)

    def _among(self, *patches: Patch | None) -> list[str]:
        return [patch.type for patch in patches if patch and patch.type in self._unloaded]
