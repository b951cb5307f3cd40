"""Finds the note effects in a chain, which may hold effects of sound too."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import cast

from tuiseq.catalog.catalog import NOTE_EFFECTS, panel_names
from tuiseq.catalog.patch import Patch
from tuiseq.pattern.moving import Moving, moving_among
from tuiseq.score.note_effect import MAX_NOTE_EFFECTS, TOO_MANY_NOTE_EFFECTS, NoteEffect
from tuiseq.score.source import Span
from tuiseq.wording import HintedError


def note_effect_class(name: str) -> type[NoteEffect]:
    return cast(type[NoteEffect], NOTE_EFFECTS.load_class(name))


def is_note_effect(panel: str) -> bool:
    return panel.partition("-")[0] in NOTE_EFFECTS.by_name


def check_chain(chain: tuple[Patch, ...]) -> tuple[Patch, ...]:
    if sum(patch.type in NOTE_EFFECTS.by_name for patch in chain) > MAX_NOTE_EFFECTS:
        raise HintedError(TOO_MANY_NOTE_EFFECTS)
    return chain


def written_effects(chain: Sequence[tuple[Patch, Span]]) -> tuple[NoteEffect, ...]:
    """Return the note effects of a score's chain, each with its place in the text."""
    named = zip(panel_names(patch.type for patch, _ in chain), chain, strict=True)
    own = ((panel, patch, span) for panel, (patch, span) in named if is_note_effect(panel))
    return tuple(note_effect_class(patch.type)(panel, patch.values, span) for panel, patch, span in own)


def note_effects_in(
    chain: Mapping[str, Patch], start_of: Callable[[str, str, Moving], Fraction], shared: bool = False
) -> Iterator[NoteEffect]:
    """Yield the note effects of a chain that are switched on. The chain has each effect by the name of its panel.

    `start_of` takes a panel, a parameter and its moving value, and returns the bar on which that value began.
    """
    for panel, patch in chain.items():
        if patch.enabled and patch.type in NOTE_EFFECTS.by_name:
            landed = {name: start_of(panel, name, value) for name, value in moving_among(patch.values).items()}
            yield note_effect_class(patch.type)(panel, patch.values, landed=landed, shared=shared)
