"""Gives each effect its identity, and finds it again after its chain was edited in a score or in `tuiseq.toml`."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import count
from typing import NamedTuple

from tuiseq.catalog.catalog import panel_names
from tuiseq.catalog.patch import Patch
from tuiseq.liveset.tracks.pairing import paired, unused
from tuiseq.saved.fields import panel_type
from tuiseq.settings.addresses import Panel
from tuiseq.settings.score_layer import patch_digest

_serials = count(1)


class EffectMark(NamedTuple):
    """What an effect is known by. Of one that only a saved set remembers, there is no more than a name and a digest."""

    name: str  # of its panel, such as `delay-2`
    digest: str = ""
    written: frozenset[object] = frozenset()  # its parameters, and the values that they were given
    is_there: bool = False


def new_panel(kind: str) -> Panel:
    return Panel(kind, next(_serials))


def effect_marks(patches: Sequence[Patch]) -> list[EffectMark]:
    named = zip(panel_names(patch.type for patch in patches), patches, strict=True)
    return [
        EffectMark(
            name, patch_digest(patch), frozenset([*patch.written, *((n, patch.values[n]) for n in patch.written)]), True
        )
        for name, patch in named
    ]


def identified(known: Mapping[Panel, EffectMark], marks: Sequence[EffectMark]) -> dict[Panel, EffectMark]:
    """The marks in their order, each under the identity of the known effect that it is, or else under a new one."""

    def fit(panel: Panel, index: int) -> float:
        old, new = known[panel], marks[index]
        if panel.type != panel_type(new.name):
            return 0
        are_there, shared_values = old.is_there and new.is_there, len(old.written & new.written)
        return 1 + 100 * (old.digest == new.digest) + 2 * are_there + shared_values + (old.name == new.name) / 2

    panels = {index: panel for panel, index in paired(known, range(len(marks)), fit, {}).items()}
    return {panels.get(index) or new_panel(panel_type(mark.name)): mark for index, mark in enumerate(marks)}


def chain_after(old: Mapping[Panel, Patch], patches: Sequence[Patch]) -> dict[Panel, Patch]:
    """A chain that takes the place of another. An effect that both have keeps its identity."""
    known = dict(zip(old, effect_marks(list(old.values())), strict=True))
    return dict(zip(identified(known, effect_marks(patches)), patches, strict=True))


def chain_names(chain: Iterable[Panel], taken: Collection[str]) -> dict[str, Panel]:
    """Some effects by their names, where they follow others that have taken some."""
    names: dict[str, Panel] = {}
    for panel in chain:
        names[unused(panel.type, taken, names)] = panel
    return names
