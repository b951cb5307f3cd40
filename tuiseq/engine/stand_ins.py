"""What plays while an instrument, a program or an effect is not loaded yet. Levels, mutes and the tempo never wait."""

from collections.abc import Container, Mapping
from dataclasses import replace

from tuiseq.catalog.catalog import ALL_EFFECTS
from tuiseq.catalog.general_midi import GM
from tuiseq.catalog.levels import MUTE
from tuiseq.catalog.patch import Patch
from tuiseq.catalog.values import standing
from tuiseq.dsp.instruments.gm import selection_of
from tuiseq.engine.channel import ChannelSetup
from tuiseq.settings.addresses import LEVELS, MASTER, Panel, is_bus
from tuiseq.settings.channels import with_values

_RETURNS = ("Delay", "Reverb")  # a bus with such an effect waits in silence, or it would double the dry sound


class StandIns:
    def __init__(self, unloaded: Container[str]) -> None:
        self._unloaded = unloaded
        self._last: dict[str, ChannelSetup] = {}
        self._new: set[str] = set()  # the channels that have not sounded yet
        self.awaited: tuple[str, ...] = ()

    def for_all(self, wanted: Mapping[str, ChannelSetup]) -> dict[str, ChannelSetup]:
        """Returns the setups that can play now. A new track that waits for something to load rests.

        Any other channel that waits keeps its whole last sound, since half a preset may be far too loud.
        """
        setups, waiting = dict(wanted), dict[str, list[str]]()
        for name, setup in wanted.items():
            setups[name] = (loaded := _with_program(setup)) or setup
            kernels = [panel.type for panel in setups[name].settings.panels if panel.type in self._unloaded]
            if kernels or not loaded:
                waiting[name] = kernels
        self._new = {name for name in waiting if name in self._new or name not in self._last}
        self._last = setups | {name: self._meanwhile(name, setups[name]) for name in waiting}
        self.awaited = tuple(kernel for kernels in waiting.values() for kernel in kernels)
        return self._last

    def _meanwhile(self, name: str, wanted: ChannelSetup) -> ChannelSetup:
        settings, levels = wanted.settings, {LEVELS: wanted.settings.panels[LEVELS]}
        if name in self._new:
            if is_bus(name) and any(ALL_EFFECTS[one.type].category in _RETURNS for one in settings.effects):
                levels = {LEVELS: with_values(levels[LEVELS], {MUTE.name: True})}
            return replace(wanted, settings=replace(settings, panels=levels, resting=name != MASTER))
        last = self._last[name]
        panels = {**last.settings.panels, **levels}
        return replace(wanted, settings=replace(settings, panels=panels), programs=last.programs)


def _with_program(setup: ChannelSetup) -> ChannelSetup | None:
    """Swaps a `gm` instrument for the built-in one that plays its program, if any. None while the program loads."""
    if (gm := setup.settings.panels.get(Panel(GM))) is None:
        return setup
    found = setup.programs.get(selection_of(standing(gm.values)))
    if not isinstance(found, Patch):
        return setup if found else None
    panels = {panel: patch for panel, patch in setup.settings.panels.items() if patch is not gm}
    return replace(setup, settings=replace(setup.settings, panels={**panels, Panel(found.type): found}))
