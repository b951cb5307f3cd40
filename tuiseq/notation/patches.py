"""Looks up the instruments and effects that a score names, in the catalog."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache, lru_cache

from tuiseq.catalog import levels
from tuiseq.catalog.catalog import ALL_EFFECTS, INSTRUMENTS, Catalog, setting_spans
from tuiseq.catalog.general_midi import GM, NAMES, plays_drums
from tuiseq.catalog.parameters import Parameter
from tuiseq.catalog.patch import Patch, Values
from tuiseq.catalog.routing import DRUM_PARAMETERS, OUTPUT, SEND, named_control
from tuiseq.pattern.moving import Moving, moving_among
from tuiseq.score.model import Voice
from tuiseq.score.source import Span
from tuiseq.theory import drums
from tuiseq.wording import HintedError, did_you_mean, nearest, quote, shown, unknown

VOICE_PARAMETERS: Mapping[str, Parameter] = {parameter.name: parameter for parameter in levels.VOICE_PARAMETERS}
_MAY_HAVE_DRUMS = (drums.INSTRUMENT, GM, "sampler")


class OwnParameters(dict[str, Parameter]):
    """The controls of a voice itself or of a bus, with every send and the drums that its instrument may play."""

    def __init__(self, parameters: Iterable[Parameter], instrument: str = "", sends: bool = True) -> None:
        super().__init__({parameter.name: parameter for parameter in parameters})
        self._instrument, self._sends = instrument, sends

    def find(self, name: str) -> Parameter | None:
        if (named := named_control(name)) is None:
            return self.get(name)
        is_a_drum = self._instrument == "sampler" or drums.drum_called(named.drum) is not None
        fits = self._sends if named.bus else self._instrument in _MAY_HAVE_DRUMS and is_a_drum
        return named.parameter if fits else None

    def __contains__(self, name: object) -> bool:
        return self.find(str(name)) is not None

    def __missing__(self, name: str) -> Parameter:
        if (found := self.find(name)) is None:
            raise KeyError(name)
        return found

    def refusal(self, name: str) -> HintedError | None:
        """Why a name that has the form of a send or of a drum's control cannot be set here."""
        named, (first, *rest) = named_control(name), re.split("[ _]", name, maxsplit=1)
        is_of_a_drum = bool(rest) and drums.drum_called(first) is not None
        if not self._sends and (name == OUTPUT.name or (named and named.bus)):
            return HintedError("the master feeds no bus", "put the line on a track, or on another bus")
        if name == SEND.name:
            return HintedError("a send needs the name of its bus", "as in  send reverb: 30")
        if named and self._instrument in _MAY_HAVE_DRUMS:
            return unknown("drum", named.drum, drums.COMMON)
        if named and (" " in name or is_of_a_drum):
            return HintedError(f"{shown(name)} is for one drum, and this plays none", "it needs drums or a sampler")
        if is_of_a_drum:
            return unknown("control of one drum called", rest[0], DRUM_PARAMETERS)
        if rest and nearest(first, [SEND.name]):
            return HintedError(f"there is no control {shown(name)}", f"did you mean 'send{name[len(first) :]}'?")
        return None


def idle_drum_lines(voice: Voice) -> Iterator[tuple[Span, str, str]]:
    """A warning and its hint for each line about a drum or a sample that a voice cannot play."""
    for (name, _), span in voice.places.items():
        if (named := named_control(name)) and named.drum:
            if voice.instrument.type != "sampler":
                if not any(plays_drums(one.instrument) for one in voice.versions):
                    yield span, "this plays no drums, so the line does nothing", "bank=128 has the drums"
            elif named.drum not in (words := [sample.word for sample in voice.words if sample.word]):
                yield span, f"this voice does not play {quote(named.drum)}", did_you_mean(named.drum, words)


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
