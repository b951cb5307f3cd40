"""The lowest layer: what a score asks for on one track. The entries above it are laid over it here."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import blake2b

from tuiseq.catalog.catalog import ALL_EFFECTS, INSTRUMENTS
from tuiseq.catalog.levels import SECTION, SET_PARAMETERS
from tuiseq.catalog.parameters import Value
from tuiseq.catalog.patch import Patch, Values
from tuiseq.catalog.routing import named_control
from tuiseq.score import AUDIO, Voice
from tuiseq.score.model import BUS, WHOLE_SET
from tuiseq.settings.addresses import (
    ENABLED,
    GLOBALS,
    INSTRUMENT,
    LEVELS,
    MASTER,
    PLACE,
    Address,
    Panel,
    is_bus,
    parameter_at,
)
from tuiseq.settings.channels import ChannelSettings, default_levels, with_values
from tuiseq.settings.layers import Entry, Layer, chain_of

NO_LINE = ""  # stands for the digest of a line that the score does not have


def digest(value: object) -> str:
    """Six digits that stand for a value. Sets store them, so they must be the same in every release."""
    return blake2b(ascii(value).encode(), digest_size=3).hexdigest()


def patch_digest(patch: Patch) -> str:
    """The digest of an instrument or an effect. Defaults are left out, since a later release may add some."""
    catalog = INSTRUMENTS if patch.type in INSTRUMENTS.by_name else ALL_EFFECTS
    return digest((patch.type, sorted(catalog.unusual(patch).items()) if patch.values else []))


@dataclass(frozen=True, eq=False)
class ScoreLayer:
    """The live input has one too, with no voice. So have the master and a bus, where no score declares them."""

    channel: str
    voice: Voice | None = None
    effects: Mapping[Panel, Patch] = field(default_factory=dict)  # the voice's, by their identities
    save: int = 0
    set_lines: Mapping[str, Values] = field(default_factory=dict)  # the master's, by scene, as a `Score` has them

    @cached_property
    def sections(self) -> dict[str, dict[Panel, Values]]:
        """The values that each section states. Every name that any score gives a section is one of the master's."""
        found = {name: {GLOBALS: lines} for name, lines in self.set_lines.items() if name != WHOLE_SET}
        panels = [LEVELS, Panel(self.voice.instrument.type), *self.effects] if self.voice else []
        for name, section in self.voice.sections.items() if self.voice else ():
            found[name] = found.get(name, {}) | {panels[number]: own for number, own in section.values.items()}
        return found

    @property
    def is_of_a_bus(self) -> bool:
        return self.channel == MASTER or is_bus(self.channel)

    def in_section(self, section: str | None, panel: Panel, name: str) -> Value | None:
        """The value that a section states for a control, if it states one."""
        return self.sections.get(section or "", {}).get(panel, {}).get(name)

    @property
    def takes_instrument(self) -> bool:
        return self.voice is not None and self.voice.instrument.type not in (AUDIO, BUS)

    @property
    def instrument(self) -> Patch | None:
        """The score's instrument, unless the voice plays only audio or a folder of samples."""
        return self.voice.instrument if self.voice and self.voice.synthesized else None

    def written(self, panel: Panel) -> Values:
        """The values that the score states on a panel."""
        if panel == LEVELS:
            return self.voice.lines if self.voice else {}
        if panel == GLOBALS:
            return self.set_lines.get(WHOLE_SET, {})
        patch = self.effects.get(panel) or (self.instrument if self._is_own_instrument(panel) else None)
        return {name: patch.values[name] for name in patch.written} if patch else {}

    def value(self, address: Address) -> Value | None:
        """What holds where no layer above has an entry: the score's value, or else the default."""
        _, panel, name = address
        if panel == LEVELS and not named_control(name):
            return self.written(panel).get(name, default_levels(self.channel).values.get(name))
        return self.written(panel).get(name, parameter.default if (parameter := parameter_at(address)) else None)

    def line(self, panel: Panel, name: str) -> str | None:
        """A digest of what the score says of a setting, for an entry to remember. None if no score can set it."""
        if panel == GLOBALS or not (self.voice or self.is_of_a_bus):
            return digest(self.written(panel)[name]) if name in self.written(panel) else None
        if self.voice and self._is_about_instrument(panel, name):
            return patch_digest(self.voice.instrument)
        can_be_written = panel in self.effects or not panel.is_effect
        if (
            not can_be_written
            or name in (ENABLED.name, SECTION.name)
            or not parameter_at(Address(self.channel, panel, name))
        ):
            return None
        return digest(written[name]) if name in (written := self.written(panel)) else NO_LINE

    def overrules(self, panel: Panel, name: str, entry: Entry) -> bool:
        """Whether the score has changed its line since the entry was set. The entry holds again if that goes back."""
        if entry.score_line is None or (line := self.line(panel, name)) in (None, entry.score_line):
            return False
        if self.voice and self.voice.stand_in and self._is_about_instrument(panel, name):
            return False  # a mistyped name is no choice of another instrument
        # Deleting a line that only stated the default changes nothing.
        return line != NO_LINE or entry.score_line != digest(self.value(Address(self.channel, panel, name)))

    def finished(self, entries: Layer) -> ChannelSettings:
        """The channel's settings, with these entries over the score's values and those over the defaults."""
        values = defaultdict[Panel, dict[str, Value]](dict)
        for (_, panel, name), entry in entries.items():
            if name != PLACE and not self.overrules(panel, name, entry):
                values[panel][name] = entry.value
        panels = {LEVELS: with_values(default_levels(self.channel), self.written(LEVELS))}
        chosen, instrument = values[LEVELS].pop(INSTRUMENT, None), self.instrument
        if chosen and self.takes_instrument and not self._is_own_instrument(Panel(str(chosen))):
            instrument = INSTRUMENTS.patch(chosen)
        panels |= {Panel(instrument.type): instrument} if instrument else {}
        panels |= {
            **self.effects,
            **{panel: ALL_EFFECTS.patch(panel.type) for panel in chain_of(entries, self.channel)},
        }
        panels = {panel: with_values(patch, values[panel]) for panel, patch in panels.items()}
        if self.channel == MASTER:  # last, so that `master/key` means the key of a `scale` if there is one
            stated = {**self.written(GLOBALS), **values[GLOBALS]}
            panels[GLOBALS] = Patch(
                GLOBALS.type, {one.name: stated.get(one.name, one.default) for one in SET_PARAMETERS}
            )
        return ChannelSettings(panels, self.save)

    def _is_own_instrument(self, panel: Panel) -> bool:
        return self.instrument is not None and panel == Panel(self.instrument.type)

    def _is_about_instrument(self, panel: Panel, name: str) -> bool:
        """Whether a setting chooses an instrument, or is a parameter of one that the score does not ask for."""
        return (panel, name) == (LEVELS, INSTRUMENT) or (panel.is_instrument and not self._is_own_instrument(panel))
