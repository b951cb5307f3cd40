"""The address of each control, and the identities that it is made of."""

from typing import NamedTuple

from tuiseq.catalog import levels
from tuiseq.catalog.catalog import ALL_EFFECTS, INSTRUMENTS
from tuiseq.catalog.parameters import Parameter, Switch
from tuiseq.catalog.routing import MASTER_NAME, named_control

# The identities of the two channels that belong to no file. That of a track is a text too.
MASTER, LIVE_INPUT = "", "<input>"
CUE = "<cue>"  # the headphones' copy of the master. That of any other channel, or of a file, has this before its own
_BUS = "<bus "


def bus_identity(name: str, fed_by: str = "") -> str:
    """The identity of the bus that has a name. A channel of the cue feeds the cue's own copy of it."""
    return master_of(fed_by) + (MASTER if name == MASTER_NAME else f"{_BUS}{name}>")


def master_of(channel: str) -> str:
    return CUE if channel.startswith(CUE) else MASTER


def is_bus(channel: str) -> bool:
    """Whether a channel is a bus other than the master."""
    return channel.removeprefix(CUE).startswith(_BUS) and channel.endswith(">")


def name_of_bus(channel: str) -> str:
    return channel.removeprefix(CUE)[len(_BUS) : -1] or MASTER_NAME


class Panel(NamedTuple):
    """The identity of a channel's levels, of an instrument, or of one effect wherever it moves in its chain."""

    type: str
    serial: int = 0  # tells an effect from all others. Every other panel has 0

    @property
    def is_effect(self) -> bool:
        return self.serial > 0

    @property
    def is_instrument(self) -> bool:
        return not self.serial and self.type in INSTRUMENTS.by_name


class Address(NamedTuple):
    channel: str
    panel: Panel
    parameter: str


class TrackName(str):
    """A name that a user wrote, with the identities of the tracks that it was found to mean.

    It differs from its bare text, and from the same text for other tracks.
    """

    tracks: tuple[str, ...] = ()
    whole_file: bool = False  # it means every voice of their file, also one that is written later

    @classmethod
    def of(cls, text: str, tracks: tuple[str, ...], whole_file: bool = False) -> "TrackName":
        name = cls(text)
        name.tracks, name.whole_file = tracks, whole_file
        return name

    def __eq__(self, other: object) -> bool:
        return super().__eq__(other) is True and getattr(other, "tracks", ()) == self.tracks

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__


LEVELS = Panel("levels")
GLOBALS = Panel("set")  # on the master: the tempo, the song, and all else that holds for the whole set
SCENES = Panel("<scenes>")  # on the master: each scene's name is a parameter, whose value sorts it among the others
BUSES = Panel("<buses>")  # the same, for the buses that the set makes itself, with no score
UNRESOLVED = Panel("<unresolved>")  # its parameter is the text of an address that means nothing yet

INSTRUMENT = "instrument"  # among a track's levels: the type that plays in place of the score's
PLACE = "place"  # of an effect that is not the score's. The chain is in the order of these numbers
SOURCE = "source"  # the parameter whose value names the track that an effect follows
ENABLED = Switch("enabled", True, "Off bypasses the effect")

TEMPO, QUANTIZE, SEED, SONG, OPENING_SCENE = (
    Address(MASTER, GLOBALS, name) for name in ("tempo", "quantize", "seed", "song", "scene")
)
PLAY = Address(MASTER, GLOBALS, "play")  # in a scene that leaves tracks out: the names of those that play


def scene_address(name: str) -> Address:
    return Address(MASTER, SCENES, name)


def bus_address(name: str) -> Address:
    return Address(MASTER, BUSES, name)


def section_address(track: str) -> Address:
    return Address(track, LEVELS, levels.SECTION.name)


def controls_of(channel: str, panel: Panel) -> tuple[Parameter, ...]:
    """The parameters of a panel that a scene, a knob or OSC can set, apart from sends and single drums."""
    if panel == LEVELS and is_bus(channel):
        return levels.BUS_PARAMETERS
    if panel == LEVELS:
        return levels.MASTER_PARAMETERS if channel in (MASTER, CUE) else levels.TRACK_PARAMETERS
    if panel == GLOBALS:
        return levels.SET_PARAMETERS
    if panel.is_effect:
        return *ALL_EFFECTS[panel.type].parameters, ENABLED
    return INSTRUMENTS[panel.type].parameters


def parameter_at(address: Address) -> Parameter | None:
    """The declaration of a control, or None if the address is that of another kind of setting."""
    channel, panel, name = address
    if not (panel in (LEVELS, GLOBALS) or panel.is_effect or panel.is_instrument):
        return None
    if panel == LEVELS and (named := named_control(name)) and channel != MASTER:
        return None if named.drum and is_bus(channel) else named.parameter
    return next((parameter for parameter in controls_of(channel, panel) if parameter.name == name), None)
