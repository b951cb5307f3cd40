"""Turns a set's controls as keys do, and tells what its channels are given."""

from tuiseq.liveset.edits.controls import set_chain, set_instrument, set_value
from tuiseq.settings.addresses import GLOBALS, LEVELS, MASTER, Address
from tuiseq.settings.layers import difference


def track_of(liveset, file, number=0):
    return MASTER if file == MASTER else liveset.parts[file].version.loop.tracks[number]


def channel_of(liveset, file, number=0, scene=""):
    return liveset.mix.channel(track_of(liveset, file, number), scene)


def panels_of(channel):
    """The patches of a channel by the names of their panels, which are the same in every run."""
    return {name: channel.panels[panel] for panel, name in channel.panel_names.items()}


def heard(liveset):
    """The tempo, the master's patches, and those of each file and voice."""
    places = ((name, n) for name, part in liveset.parts.items() for n in range(len(part.version.loop.tracks)))
    tracks = {place: panels_of(channel_of(liveset, *place)) for place in places}
    return liveset.mix.tempo, panels_of(liveset.mix.channel(MASTER)), tracks


def turn(liveset, file, number=0, **changes):
    """Sets the `instrument`, the `effects` or some levels of a voice or of the master. Returns the new mix."""
    settings, track = liveset.settings, track_of(liveset, file, number)
    for name, value in changes.items():
        if name in ("instrument", "effects"):
            settings.apply((set_instrument if name == "instrument" else set_chain)(settings, track, value))
        else:
            settings.apply(set_value(settings, Address(track, LEVELS, name), value))
    return liveset.mix


def turn_control(liveset, address, value, scene=""):
    """Sets a control by the text of its address. Returns the edits that undo it."""
    return liveset.settings.apply(set_value(liveset.settings, liveset.settings.names.address(address), value, scene))


def turn_set(liveset, **values):
    """Sets the tempo, or another value of the whole set. Returns the new mix."""
    for name, value in values.items():
        liveset.settings.apply(set_value(liveset.settings, Address(MASTER, GLOBALS, name), value))
    return liveset.mix


def gains(liveset):
    return {place: panels["levels"].values["gain"] for place, panels in heard(liveset)[2].items()}


def effects_of(liveset, file, number=0):
    return tuple(channel_of(liveset, file, number).effects.values())


def mix_with(liveset, file, **changes):
    """The mix that `turn` would give. The set stays as it is."""
    before, mix = liveset.settings.layers, turn(liveset, file, **changes)
    liveset.settings.apply(difference(liveset.settings.layers, before))
    return mix


def as_stored(liveset):
    """The settings as Ctrl+S would write them."""
    return liveset.settings.as_stored(liveset.settings.lasting)[0]
