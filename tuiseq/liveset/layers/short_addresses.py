"""Lets an address without a panel, such as `lead/cutoff`, follow its track to another instrument, as in a new run."""

from collections.abc import Container, Mapping
from typing import TypeAlias, cast

from tuiseq.liveset.layers.resolving import E
from tuiseq.liveset.layers.storing import knob_text
from tuiseq.liveset.tracks.names import Names
from tuiseq.liveset.tracks.spelling import Speller
from tuiseq.settings.addresses import MASTER, UNRESOLVED, Address
from tuiseq.settings.layers import Edits

Texts: TypeAlias = Mapping[tuple[str, Address], str]  # by the name of the layer, and the address that the text means


def short_addresses(names: Names, speller: Speller, *versions: Edits) -> Texts:
    """The texts of those addresses in some versions of the layers that the user wrote without a panel."""
    return {
        (name, at): text
        for layers in versions
        for name, layer in layers.items()
        for at, entry in layer.items()
        if entry and entry.spelling and (text := _short_text(at, entry.spelling, names, speller))
    }


def _short_text(address: Address, written: str, names: Names, speller: Speller) -> str | None:
    track, rest = names.split(knob_text(address, speller, written) or written)
    # The speller names an instrument that does not play, but its value may still move on to the next.
    rest = names.split(written)[1] if address.panel.is_instrument else rest
    return None if "/" in rest else f"{track}/{rest}"


def with_new_instruments(before: Names, now: Names) -> set[str]:
    """The tracks whose instrument has changed."""
    both = before.listings.keys() & now.listings.keys()
    return {one for one in both if before.listings[one].instrument != now.listings[one].instrument}


def unresolved(layers: E, texts: Texts, tracks: Container[str]) -> E:
    """The layers with the short addresses of some tracks turned back into texts, to be looked up again."""
    moves = {key: Address(MASTER, UNRESOLVED, text) for key, text in texts.items() if key[1].channel in tracks}
    return cast(E, {name: {moves.get((name, at), at): e for at, e in own.items()} for name, own in layers.items()})
