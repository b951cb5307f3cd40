"""What plays while an instrument, a program or an effect is not loaded yet. Levels, mutes and the tempo never wait."""

from collections.abc import Container, Mapping
from dataclasses import replace

from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.catalog.general_midi import GM
from tuiseq.catalog.patch import Patch
from tuiseq.catalog.values import standing
from tuiseq.dsp.instruments.gm import selection_of
from tuiseq.engine.settings import Heard, MasterSettings, Programs


class StandIns:
    def __init__(self, unloaded: Container[str]) -> None:
        self._unloaded = unloaded
        self._last: dict[str, Heard] = {}
        self._master_effects: tuple[Patch, ...] = ()
        self._new: set[str] = set()  # the tracks that have not sounded yet
        self.awaited: tuple[str, ...] = ()

    def for_all(
        self, heard: dict[str, Heard], master: MasterSettings, programs: Mapping[str, Programs]
    ) -> tuple[dict[str, Heard], MasterSettings]:
        """A track keeps its whole last sound, since half a preset may be far too loud. A new one rests."""
        heard, waiting = dict(heard), dict[str, list[str]]()
        for name, one in heard.items():
            heard[name] = (loaded := _with_program(one, programs.get(name, {}))) or one
            if (kernels := self._among(heard[name].instrument, *one.effects)) or not loaded:
                waiting[name] = kernels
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
        last = self._last[name]
        return wanted._replace(instrument=last.instrument, effects=last.effects, programs=last.programs)

    def _among(self, *patches: Patch | None) -> list[str]:
        return [patch.type for patch in patches if patch and patch.type in self._unloaded]


def _with_program(heard: Heard, programs: Programs) -> Heard | None:
    """None while the one that it asks for is on its way."""
    if not (heard.instrument and heard.instrument.type == GM):
        return heard
    found = programs.get(selection_of(standing(heard.instrument.values)))
    if isinstance(found, Patch):
        return heard._replace(instrument=found)
    return heard._replace(programs=programs) if found else None
