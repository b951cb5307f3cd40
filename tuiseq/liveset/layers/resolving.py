"""Replaces the names that a user wrote in scenes, ducks and knobs by identities, as soon as they mean something."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import TypeVar, cast

from tuiseq.catalog.parameters import Drawbars, Label
from tuiseq.catalog.routing import MASTER_NAME
from tuiseq.liveset.tracks.names import Names
from tuiseq.saved.fields import checked_setting
from tuiseq.settings.addresses import (
    PLAY,
    SOURCE,
    UNRESOLVED,
    Address,
    Panel,
    TrackName,
    is_bus,
    parameter_at,
    scene_address,
)
from tuiseq.settings.layers import KNOBS, Edits, Entry, Layers
from tuiseq.wording import HintedError

E = TypeVar("E", Layers, Edits)

SCENE_PREFIX = "scenes/"  # of the address of a pad that launches a scene


class Resolver:
    def __init__(self, names: Names, panels: Mapping[str, Mapping[str, Panel]] | None = None) -> None:
        """`panels` has each channel's panels by the names that they had when the texts were saved."""
        self._names, self._panels = names, panels
        self._found: dict[str, Address | None] = {}

    def resolved(self, layers: E) -> E:
        """The layers with each name replaced that means something now. One with no such name stays the same object."""
        result: dict[str, Mapping[Address, Entry | None]] = dict(layers)
        for name, layer in layers.items():
            has_names = any(at.panel == UNRESOLVED or at.parameter in (SOURCE, PLAY.parameter) for at in layer)
            if has_names and (new := dict(self._tried(name, *pair) for pair in layer.items())) != layer:
                result[name] = new
        return cast(E, result)

    def entry(self, layer: str, text: str, entry: Entry | None) -> tuple[Address, Entry | None] | None:
        """An entry of a scene or a knob at its address, or None while its track is away. Raises `HintedError`."""
        if layer == KNOBS:
            return (address, entry) if (address := self.knob(text)) else None
        if text not in self._found:
            self._found[text] = self._names.address(text, self._panels)
        if not ((address := self._found[text]) and (parameter := parameter_at(address))):
            return None
        return address, entry and entry._replace(value=checked_setting(parameter, entry.value))

    def knob(self, text: str) -> Address | None:
        """What a knob or a pad is for: a control, one drawbar as in `lead/drawbars:3`, or `scenes/drop`."""
        if text.startswith(SCENE_PREFIX) and not self._names.find(self._names.split(text)[0]):
            return scene_address(text.removeprefix(SCENE_PREFIX))
        plain, bar = without_bar(text)
        if (address := self._names.address(plain, self._panels)) is None:
            return None
        if isinstance(parameter := parameter_at(address), Label):
            raise HintedError(f"{parameter.name} is a text", "no knob can turn it")
        if isinstance(parameter, Drawbars) != bool(bar):
            raise HintedError("a knob takes one drawbar, and only those have numbers", "write drawbars:1 to drawbars:9")
        return address._replace(parameter=address.parameter + bar)

    def player(self, name: str) -> str:
        """An entry of a scene's `play`, as a `TrackName` unless its track is away. Raises `HintedError`."""
        if name == MASTER_NAME:
            raise HintedError("the master always plays", "name files or tracks here")
        found = name if isinstance(name, TrackName) else self._names.require(name)
        if found and is_bus(found.tracks[0]):
            raise HintedError("a bus always plays", "name files or tracks here")
        return found or name

    def _tried(self, layer: str, address: Address, entry: Entry | None) -> tuple[Address, Entry | None]:
        if address.panel == UNRESOLVED:
            with suppress(HintedError):
                address, entry = self.entry(layer, address.parameter, entry) or (address, entry)
        if entry and layer != KNOBS and address == PLAY:
            entry = entry._replace(value=tuple(map(self._found_if_any, entry.value)))
        elif entry and layer != KNOBS and address.parameter == SOURCE and address.panel.is_effect:
            entry = entry._replace(value=self._found_if_any(entry.value))
        return address, entry

    def _found_if_any(self, name: str) -> str:
        return name if isinstance(name, TrackName) or name in ("", MASTER_NAME) else self._names.find(name) or name


def without_bar(text: str) -> tuple[str, str]:
    """An address or a parameter's name without the number of a drawbar, and that ending."""
    found = re.search(r"(?<=drawbars):[1-9]$", text)
    return (text[: found.start()], found[0]) if found else (text, "")
