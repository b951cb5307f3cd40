"""Settings as layers of entries. Every change to them, by a key, a knob, a file or an undo, is a set of edits."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

from tuiseq.catalog.catalog import ALL_EFFECTS
from tuiseq.catalog.parameters import Value
from tuiseq.catalog.patch import Patch, Values
from tuiseq.settings.addresses import BUSES, ENABLED, PLACE, SCENES, Address, Panel

# The names of the layers that are not scenes. No scene can have either.
SET = ""  # what holds unless a scene sets it
KNOBS = "@knobs"  # the knob or pad that each address has learnt


class Entry(NamedTuple):
    value: Any
    score_line: str | None = None  # a digest of what the score said when this was set. With None it always holds
    temporary: bool = False  # it comes from an option on the command line, and is never saved
    spelling: str = ""  # of its address, if a user wrote that in a scene or for a knob
    launched: bool = False  # it chooses a section until the next scene starts, unless it is saved or kept by then
    covers: Value | None = None  # the value that comes back after that

    @property
    def beneath(self) -> "Entry | None":
        """The entry that holds once a launch has ended."""
        return (
            self if not self.launched else None if self.covers is None else Entry(self.covers, spelling=self.spelling)
        )


Layer: TypeAlias = Mapping[Address, Entry]
Layers: TypeAlias = Mapping[str, Layer]  # by name: `SET`, `KNOBS`, and each scene
Edits: TypeAlias = Mapping[str, Mapping[Address, Entry | None]]  # by layer. None takes an entry out


def overlaid(layers: Layers, *edits: Edits) -> Layers:
    """The layers with some edits applied in order. A layer that they leave alone stays the same object."""
    result = dict(layers)
    for name, changes in combined(*edits).items():
        entries = {**layers.get(name, {}), **changes}
        result[name] = {address: entry for address, entry in entries.items() if entry is not None}
    return result


def combined(*edits: Edits) -> Edits:
    """Several edits as one. Where two change the same entry, the later wins."""
    result: dict[str, Mapping[Address, Entry | None]] = {}
    for name, changes in (layer for one in edits for layer in one.items() if layer[1]):
        result[name] = {**result[name], **changes} if name in result else changes
    return result


def difference(before: Layers, after: Layers) -> Edits:
    """The edits that turn one version of the layers into another."""
    edits = {}
    for name in {**before, **after}:
        if (old := before.get(name, {})) != (new := after.get(name, {})):
            edits[name] = {at: new.get(at) for at in {**old, **new} if old.get(at) != new.get(at)}
    return edits


def only(edits: Edits, is_wanted: Callable[[str, Address, Entry | None], object]) -> Edits:
    """Those of some edits that pass a test, which is given the layer's name, the address and the entry."""
    kept = {name: {a: e for a, e in changes.items() if is_wanted(name, a, e)} for name, changes in edits.items()}
    return {name: changes for name, changes in kept.items() if changes}


def by_channel(layer: Layer) -> dict[str, Layer]:
    found = defaultdict[str, dict[Address, Entry]](dict)
    for address, entry in layer.items():
        found[address.channel][address] = entry
    return dict(found)


def scenes_of(layer: Layer) -> dict[str, float]:
    """The names of the scenes in their order, with their places."""
    return _in_order(layer, SCENES)


def buses_in(layer: Layer) -> dict[str, float]:
    """The names of the buses that the set makes itself in their order, with their places."""
    return _in_order(layer, BUSES)


def _in_order(layer: Layer, panel: Panel) -> dict[str, float]:
    places = {address.parameter: entry.value for address, entry in layer.items() if address.panel == panel}
    return dict(sorted(places.items(), key=lambda pair: pair[1]))


def chain_of(layer: Layer, channel: str) -> dict[Panel, float]:
    """The effects that a layer adds to a channel in their order, with their places."""
    places = {
        at.panel: e.value
        for at, e in layer.items()
        if at.parameter == PLACE and at.channel == channel and at.panel.is_effect
    }
    return dict(sorted(places.items(), key=lambda pair: (pair[1], pair[0].serial)))


def effect_values(channel: str, panel: Panel, patch: Patch, place: float) -> dict[Address, Value]:
    """The values that put an effect into a chain."""
    bypass = {} if patch.enabled else {ENABLED.name: False}
    values = {PLACE: place, **bypass, **{name: patch.values[name] for name in patch.written}}
    return {Address(channel, panel, name): value for name, value in values.items()}


def effect_patch(panel: Panel, values: Values) -> Patch:
    """The effect that `effect_values` gave these values for."""
    own = {name: value for name, value in values.items() if name not in (PLACE, ENABLED.name)}
    return replace(ALL_EFFECTS.patch(panel.type, own), enabled=bool(values.get(ENABLED.name, True)))
