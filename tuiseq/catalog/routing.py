"""The controls that route a channel, and those of its single drums. Their names hold a bus's or a drum's."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from tuiseq.catalog.parameters import Choice, Number, Parameter
from tuiseq.pattern.moving import Value
from tuiseq.theory.drums import drum_called, names_of_drum
from tuiseq.wording import HintedError, did_you_mean, folded, shown

MASTER_NAME = "master"
OWN_TRACK = "track"  # the output of a drum that stays with the rest of its voice
MAX_BUSES = 64
TOO_MANY_BUSES = f"a set has {MAX_BUSES} buses at most"
# The buses that need no declaration, each with its effect.
READY_MADE = {"reverb": "plate:wet=100", "delay": "delay:sync=3/16,feedback=45,wet=100"}
_LONGEST_NAME = 24
_SEND = "send"
_NAME = r"[^\W_][\w-]*"
_BUS_NAME = re.compile(_NAME)


def bus_name(value: object) -> str:
    """Checks the name of a bus, and returns it in small letters and without accents."""
    if not (name := folded(str(value).strip())):
        raise HintedError("the name of a bus is missing", "for example, reverb")
    if isinstance(value, bool | float) or len(name) > _LONGEST_NAME or not _BUS_NAME.fullmatch(name):
        hint = f"that is one word of up to {_LONGEST_NAME} letters, digits and dashes, such as drum-bus"
        raise HintedError(f"{shown(value)} is not the name of a bus", hint)
    return name


def new_bus_name(value: object) -> str:
    if (name := bus_name(value)) == OWN_TRACK:
        raise HintedError(f"a bus cannot be called {OWN_TRACK}", "as a drum's output, that word means its own track")
    return name


@dataclass(frozen=True)
class BusName(Choice):
    """The name of a bus. Until it is given a set's buses as its options, it takes any."""

    upstream: tuple[str, ...] = ()  # the buses that it cannot name, since their sound comes to this channel

    @property
    def allowed(self) -> str:
        return ", ".join(self.options) or "the name of a bus"

    def check(self, value: object) -> Value:
        if (name := bus_name(value)) in self.upstream:
            problem = f"that would close a circle, since the sound of {shown(name)} comes through this bus"
            raise HintedError(problem, f"choose from {self.allowed}")
        if self.options and name not in self.options:
            hint = did_you_mean(name, self.options, f"choose from {self.allowed}")
            raise HintedError(f"there is no bus {shown(name)}", hint)
        return name

    def fraction(self, value: Value) -> float:
        return super().fraction(value) if value in self.options and len(self.options) > 1 else 0

    def between(self, low: Value, high: Value, share: float) -> Value:
        return high if share >= 0.5 else low

    def nudge(self, value: Value, steps: float) -> Value:
        return super().nudge(value, steps) if len(self.options) > 1 else next(iter(self.options), value)


OUTPUT = BusName("output", (), MASTER_NAME, "The bus that it feeds")
SEND = Number(_SEND, 0, 100, 0, "%", "How much also goes to the bus NAME, after the fader", step=5)
DRUM_PARAMETERS: dict[str, Parameter] = {
    parameter.name: parameter
    for parameter in (
        Number("gain", -60, 12, 0, "dB", "The level of NAME alone"),
        Number("pan", -100, 100, 0, "%", "Moves NAME from left to right"),
        Number("tune", -24, 24, 0, "", "Semitones, for NAME alone", step=1),
        Number("decay", 5, 200, 100, "%", "How long NAME rings", step=5),
        BusName("output", (), OWN_TRACK, "The bus that NAME feeds, past the track's effects and sends"),
    )
}
_OF_A_DRUM = re.compile(rf"(?!(?:input|output)[ _])({_NAME})[ _]({'|'.join(DRUM_PARAMETERS)})")


class NamedControl(NamedTuple):
    """A send, or a control of one drum. Exactly one of `bus` and `drum` is given."""

    parameter: Parameter
    bus: str = ""
    drum: str = ""


@lru_cache(4096)
def named_control(text: str) -> NamedControl | None:
    """The control that a name such as `send reverb` or `hh gain` means. An underscore is as good as the space."""
    text = " ".join(folded(text).split())
    if found := re.fullmatch(rf"{_SEND}[ _]({_NAME})", text):
        return NamedControl(send_to(found[1]), bus=found[1])
    if found := _OF_A_DRUM.fullmatch(text):
        return NamedControl(drum_control(drum := drum_name(found[1]), found[2]), drum=drum)
    return None


def wet_controls(names: Iterable[str]) -> list[str]:
    """Returns an effect's wet controls. They start at 100 if it replaces the effect of a ready-made bus."""
    return [name for name in names if name.rpartition("_")[2] == "wet"]


def as_line(name: str) -> str:
    """A control's name as a line of solfège spells it: with a space, if it is a send's or a drum's."""
    if (named := named_control(name)) is None:
        return name
    return f"{_SEND} {named.bus}" if named.bus else f"{named.drum} {name.rpartition('_')[2]}"


@lru_cache(1024)
def send_to(bus: str) -> Parameter:
    return _with_name(SEND, f"{_SEND}_{bus}", bus)


@lru_cache(1024)
def drum_control(drum: str, name: str) -> Parameter:
    return _with_name(DRUM_PARAMETERS[name], f"{drum}_{name}", drum)


@lru_cache(1024)
def drum_name(word: str) -> str:
    """The name under which a drum or a sampler's word has its controls: `bd` for `kick`, and `hit` for `hit:2`."""
    word = folded(word.partition(":")[0])
    return next(iter(names_of_drum(drum_called(word))), word)


def _with_name(parameter: Parameter, name: str, owner: str) -> Parameter:
    return replace(parameter, name=name, help=parameter.help.replace("NAME", owner))
