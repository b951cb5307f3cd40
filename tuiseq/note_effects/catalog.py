"""The effects of notes and of sound, which stand in the same lists."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from tuiseq.catalog.catalog import EFFECT_CATEGORIES, Catalog, Patch, panel_names
from tuiseq.catalog.parameters import SettingError
from tuiseq.dsp.processor import Declaration
from tuiseq.note_effects.effect import NoteEffect
from tuiseq.pattern.moving import Moving, moving_among
from tuiseq.score.note_effect import MAX_NOTE_EFFECTS, TOO_MANY_NOTE_EFFECTS

_PACKAGE = "tuiseq.note_effects.effects"
NOTE_EFFECTS = Catalog("effect", NoteEffect, (NoteEffect.category,), _PACKAGE)
ALL_EFFECTS = Catalog(
    "effect", Declaration, (*NOTE_EFFECTS.categories, *EFFECT_CATEGORIES), _PACKAGE, "tuiseq.dsp.effects"
)


def is_note_effect(panel: str) -> bool:
    return panel.partition("-")[0] in NOTE_EFFECTS.by_name


def check_chain(chain: tuple[Patch, ...]) -> tuple[Patch, ...]:
    if sum(patch.type in NOTE_EFFECTS.by_name for patch in chain) > MAX_NOTE_EFFECTS:
        raise SettingError(TOO_MANY_NOTE_EFFECTS)
    return chain


def note_effects_in(
    chain: Sequence[Patch], start_of: Callable[[str, str, Moving], Fraction], shared: bool = False
) -> Iterator[NoteEffect]:
    """Those that are switched on. Given a panel, a parameter and a ramp, `start_of` tells the bar where it landed."""
    for panel, patch in zip(panel_names(patch.type for patch in chain), chain, strict=True):
        if patch.enabled and (declared := NOTE_EFFECTS.by_name.get(patch.type)):
            landed = {name: start_of(panel, name, value) for name, value in moving_among(patch.values).items()}
            yield declared(panel, patch.values, landed=landed, shared=shared)
