"""Everything about a sound that is not in the scores. The engine is given it whole, and glides to it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

from tuiseq.catalog.catalog import panel_names
from tuiseq.catalog.levels import INPUT, MASTER_PARAMETERS, QUANTIZE, TRACK_PARAMETERS
from tuiseq.catalog.parameters import Value
from tuiseq.catalog.patch import Patch, Values
from tuiseq.dsp.soundfont.zones import Program as LoadedProgram
from tuiseq.dsp.soundfont.zones import Selection
from tuiseq.engine.scenes import ENABLED, EVERYONE, Cast, Program, Scene

LIVE_INPUT = "<input>"  # the name of its track
MASTER = ""  # stands for a track's name
LEVELS = "levels"  # the name of the first panel, of a track and of the master
SWELL = "<swell>"  # stands for a panel: the changes of volume and pan that a score has written into it
CUTS = "<cuts>"  # likewise: the times at which a score stops all of a track's sound

Programs: TypeAlias = Mapping[Selection, LoadedProgram | Patch]  # for `gm`: each loaded, or the built-in in its place


@dataclass(frozen=True)
class TrackSettings:
    """None leaves it to the score."""

    instrument: Patch | None = None
    gain: Value | None = None
    pan: Value | None = None
    mute: Value | None = None
    solo: bool = False
    effects: tuple[Patch, ...] = ()
    velocity: Value | None = None
    length: Value | None = None
    octave: Value | None = None
    name: Value | None = None
    score_effects: Mapping[str, Values] = field(default_factory=dict)  # by panel: what differs, `enabled` too
    number: int | None = None  # its place in the list, and its key. It changes no sound
    bars: int | None = None  # of an audio file

    @property
    def is_plain(self) -> bool:
        return replace(self, number=None) == _UNTOUCHED


_UNTOUCHED = TrackSettings()


class Switches(NamedTuple):
    muted: bool
    solo: bool
    resting: bool  # the scene leaves it out, so it starts no notes


def faders_open(tracks: Mapping[str, Switches]) -> set[str]:
    """That of a resting track is open too, for its tails."""
    soloing = any(one.solo for one in tracks.values())
    return {name for name, one in tracks.items() if not one.muted and (one.solo or not soloing)}


def audible(tracks: Mapping[str, Switches]) -> set[str]:
    return {name for name in faders_open(tracks) if not tracks[name].resting}


class Heard(NamedTuple):
    """A track, with its settings laid over what its score asks for, and the scene's over those."""

    instrument: Patch | None
    lines: Values  # one for each of `TRACK_PARAMETERS`
    effects: tuple[Patch, ...]  # the score's, then the set's
    solo: bool = False
    resting: bool = False
    programs: Programs | None = None  # the engine adds those that `gm` has

    @property
    def switches(self) -> Switches:
        return Switches(self.muted, self.solo, self.resting)

    @property
    def muted(self) -> bool:
        return self.lines["mute"] is True

    @property
    def panels(self) -> list[tuple[str, Values]]:
        """The values of all that is in use, by name."""
        instrument = [(self.instrument.type, self.instrument.values)] if self.instrument else []
        return [(LEVELS, self.lines), *instrument, *_effect_panels(self.effects)]


@dataclass(frozen=True)
class Lane:
    """One voice: the track that it plays on, and what its score asks for."""

    track: str
    instrument: Patch | None = None
    lines: Values = field(default_factory=dict)
    effects: tuple[Patch, ...] = ()
    names: tuple[str, ...] = ()  # that another track's effect may call it by, in lower case
    swells: bool = False
    kit_with: tuple[str, ...] = ()  # the other tracks that play the same drum kit, whose notes its own can choke

    def heard(self, settings: TrackSettings, cast: Cast = EVERYONE) -> Heard:
        lines = {}
        for parameter in TRACK_PARAMETERS:
            chosen = getattr(settings, parameter.name)
            lines[parameter.name] = self.lines.get(parameter.name, parameter.default) if chosen is None else chosen
        panels = cast.values.get(self.track, {})
        instrument = self.instrument and (settings.instrument or self.instrument)
        return Heard(
            instrument and _with(instrument, panels.get(instrument.type)),
            {**lines, **panels.get(LEVELS, {})},
            _overlaid((*_overlaid(self.effects, settings.score_effects), *settings.effects), panels),
            settings.solo,
            cast.playing is not None and self.track not in cast.playing and self.track != LIVE_INPUT,
        )


@dataclass(frozen=True)
class MasterSettings:
    input: Value = INPUT.default
    input_gain: Value = 0
    output_gain: Value = 0
    effects: tuple[Patch, ...] = ()

    @property
    def levels(self) -> Values:
        return {parameter.name: getattr(self, parameter.name) for parameter in MASTER_PARAMETERS}

    @property
    def panels(self) -> list[tuple[str, Values]]:
        return [(LEVELS, self.levels), *_effect_panels(self.effects)]

    def under(self, cast: Cast) -> "MasterSettings":
        if not (panels := cast.values.get(MASTER)):
            return self
        return MasterSettings(**{**self.levels, **panels.get(LEVELS, {})}, effects=_overlaid(self.effects, panels))


def _overlaid(effects: Sequence[Patch], panels: Mapping[str, Values]) -> tuple[Patch, ...]:
    if not panels:
        return tuple(effects)
    names = panel_names(patch.type for patch in effects)
    return tuple(_with(patch, panels.get(name)) for name, patch in zip(names, effects, strict=True))


def _with(patch: Patch, changes: Values | None) -> Patch:
    if not changes:
        return patch
    values = {**patch.values, **changes}
    return Patch(patch.type, values, bool(values.pop(ENABLED, patch.enabled)))


def _effect_panels(effects: tuple[Patch, ...]) -> list[tuple[str, Values]]:
    names = panel_names(patch.type for patch in effects)
    return [(name, patch.values) for name, patch in zip(names, effects, strict=True) if patch.enabled]


@dataclass(frozen=True)
class Mix:
    tempo: float | None = None  # None leaves each file at its written tempo
    quantize: str = QUANTIZE.default
    master: MasterSettings = MasterSettings()
    tracks: Mapping[str, TrackSettings] = field(default_factory=dict)
    seed: int | None = None  # None leaves each file its own
    scenes: tuple[Scene, ...] = ()
    song: str = ""
    scene: str | None = None  # in which it opens, in place of the song
    program: Program = field(default_factory=Program)  # what those three mean for the tracks. It is never stored
    controllers: Mapping[str, str] = field(default_factory=dict)  # the knob or pad of each address that has learnt one

    def track(self, name: str) -> TrackSettings:
        return self.tracks.get(name, _UNTOUCHED)

    def with_track(self, name: str, settings: TrackSettings) -> "Mix":
        tracks = {**self.tracks, name: settings}
        return replace(self, tracks={key: value for key, value in tracks.items() if value != _UNTOUCHED})
