"""Looks up the instruments and effects that a score names, in the catalog."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache, lru_cache

from tuiseq.catalog import levels
from tuiseq.catalog.catalog import ALL_EFFECTS, INSTRUMENTS, Catalog, setting_spans
from tuiseq.catalog.general_midi import NAMES
from tuiseq.catalog.parameters import Parameter
from tuiseq.catalog.patch import Patch, Values
from tuiseq.pattern.moving import Moving, moving_among
from tuiseq.wording import HintedError

VOICE_PARAMETERS: Mapping[str, Parameter] = {parameter.name: parameter for parameter in levels.VOICE_PARAMETERS}


@lru_cache(512)
def parameters_in(catalog: Catalog, name: str) -> Mapping[str, Parameter]:
    """The parameters of an instrument or an effect, by name. An unknown one has none."""
    declared = catalog.by_name.get(catalog.meaning_of(name)[0])
    return {parameter.name: parameter for parameter in declared.parameters} if declared else {}


@cache
def every_parameter() -> frozenset[str]:
    """The names of the parameters of every voice, instrument and effect."""
    declared = (*INSTRUMENTS.by_name.values(), *ALL_EFFECTS.by_name.values())
    return frozenset([*VOICE_PARAMETERS, *(parameter.name for one in declared for parameter in one.parameters)])


def is_instrument(name: str) -> bool:
    """Whether a name is that of a built-in instrument or of a General MIDI program."""
    return INSTRUMENTS.meaning_of(name)[0] in INSTRUMENTS.by_name


def read_instrument(name: str, settings: str) -> Patch:
    """The patch of `name:settings`. A `HintedError` has its place in `settings`."""
    kind, implied = INSTRUMENTS.meaning_of(name)
    head = f"{kind}:program={NAMES[int(implied['program'])]}," if implied else f"{kind}:"
    try:
        return INSTRUMENTS.parse(head + settings)
    except HintedError as error:
        raise error.moved(-len(head)) from error


def salvaged_instrument(name: str, settings: str) -> Patch:
    """The patch of `name:settings` without the settings that are wrong, for reading on after an error."""
    patch = read_instrument(name, "")
    for start, end in setting_spans(settings, 0):
        with suppress(HintedError):
            one = INSTRUMENTS.parse(f"{patch.type}:{settings[start:end]}")
            for parameter in one.written:
                patch = patch.with_value(parameter, one.values[parameter])
    return patch


def moving_in(panels: Iterable[Values]) -> tuple[Moving, ...]:
    return tuple(value for values in panels for value in moving_among(values).values())
