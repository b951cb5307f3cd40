"""The edits that make and delete a bus."""

from tuiseq.catalog.routing import MAX_BUSES, TOO_MANY_BUSES, new_bus_name
from tuiseq.liveset.layers.stack import LayerStack
from tuiseq.settings.addresses import BUSES, LEVELS, MASTER, Address, bus_address, bus_identity, name_of_bus
from tuiseq.settings.layers import KNOBS, SET, Edits, Entry, only
from tuiseq.settings.routing import connections
from tuiseq.wording import HintedError


def free_bus_name(stack: LayerStack, text: str) -> str:
    """Checks a typed name for a new bus. Raises `HintedError`."""
    if bus_identity(name := new_bus_name(text)) in stack.mix.channels:
        raise HintedError(f"there is a bus {name} already")
    if len(stack.mix.buses) >= MAX_BUSES:
        raise HintedError(TOO_MANY_BUSES)
    return name


def add_bus(stack: LayerStack, name: str) -> Edits:
    places = (entry.value for address, entry in stack.layer().items() if address.panel == BUSES)
    return {SET: {bus_address(name): Entry(max(places, default=0) + 1)}}


def remove_bus(stack: LayerStack, bus: str) -> Edits:
    """Takes a bus out of the set and its scenes, with all that the set routes into it. A score's own lines stay."""

    def is_meant(layer: str, address: Address, entry: Entry | None) -> bool:
        levels = {address.parameter: entry.value} if entry and address.panel == LEVELS and layer != KNOBS else {}
        feeds_it = address.channel != MASTER and any(one.bus == name_of_bus(bus) for one in connections(levels))
        return feeds_it or (address.channel == bus and layer != KNOBS) or address == bus_address(name_of_bus(bus))

    return {layer: dict.fromkeys(own) for layer, own in only(stack.layers, is_meant).items()}
