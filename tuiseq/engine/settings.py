"""Everything about a sound that is not in the scores. The engine is given it whole, and glides to it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import NamedTuple, TypeVar

from tuiseq.dsp.catalog import Patch, panel_names
from tuiseq.dsp.parameters import Choice, Label, Number, Switch, Value
from tuiseq.dsp.processor import Values

LIVE_INPUT = "<input>"  # the name of its track
MASTER = ""  # stands for a track's name
LEVELS = "levels"  # the name of the first panel, of a track and of the master


class _Length(Number):
    @property
    def _step(self) -> float:
        return 5


TEMPO = Number("tempo", 10, 1000, 120, "", "Beats a minute, for every file")
QUANTIZE = Choice("quantize", ("now", "beat", "bar", "loop"), "bar", "The boundary on which a save lands")
GAIN = Number("gain", -60, 12, 0, "dB", "The track's level")
PAN = Number("pan", -100, 100, 0, "%", "From left to right")
VELOCITY = Number("velocity", 1, 127, 100, "", "How hard notes are played; dynamics and accents keep in step", "whole")
LENGTH = _Length("length", 1, 800, 100, "%", "How long notes are held, against their written length")
OCTAVE = Number("octave", -4, 4, 0, "", "Moves every note", "whole")
MUTE = Switch("mute", False, "Silences the track. While this moves, it leaves out the notes that start under it")
NAME = Label("name", "What the track is called")
TRACK_PARAMETERS = (GAIN, PAN, VELOCITY, LENGTH, OCTAVE, MUTE, NAME)
INPUT = Choice("input", ("stereo", "left", "right"), "stereo", "Which side of the mix feeds the master")
INPUT_GAIN = Number("input_gain", -60, 20, 0, "dB", "The level before the master's effects")
OUTPUT_GAIN = Number("output_gain", -60, 20, 0, "dB", "The level after the master's effects")
MASTER_PARAMETERS = (INPUT, INPUT_GAIN, OUTPUT_GAIN)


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


_UNTOUCHED = TrackSettings()


class Heard(NamedTuple):
    """A track, with its settings laid over what its score asks for."""

    instrument: Patch | None
    lines: Values  # one for each of `TRACK_PARAMETERS`
    effects: tuple[Patch, ...]  # the score's, then the set's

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

    def heard(self, settings: TrackSettings) -> Heard:
        lines = {}
        for parameter in TRACK_PARAMETERS:
            chosen = getattr(settings, parameter.name)
            lines[parameter.name] = self.lines.get(parameter.name, parameter.default) if chosen is None else chosen
        effects = list(self.effects)
        for slot, name in enumerate(panel_names(p.type for p in effects) if settings.score_effects else ()):
            values = {**effects[slot].values, **settings.score_effects.get(name, {})}
            enabled = bool(values.pop("enabled", True))
            effects[slot] = Patch(effects[slot].type, values, enabled)
        return Heard(self.instrument and (settings.instrument or self.instrument), lines, (*effects, *settings.effects))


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

    def track(self, name: str) -> TrackSettings:
        return self.tracks.get(name, _UNTOUCHED)

    def with_track(self, name: str, settings: TrackSettings) -> "Mix":
        tracks = {**self.tracks, name: settings}
        return replace(self, tracks={key: value for key, value in tracks.items() if value != _UNTOUCHED})


T = TypeVar("T", Mix, MasterSettings, TrackSettings)


def merged(live: Mix, before: Mix, after: Mix) -> Mix:
    """The live settings, with whatever differs between two other versions changed to the second."""
    master = _with_changes(live.master, before.master, after.master)
    mix = replace(_with_changes(live, before, after), master=master, tracks=live.tracks)
    for name in {**before.tracks, **after.tracks}:
        mix = mix.with_track(name, _with_changes(live.track(name), before.track(name), after.track(name)))
    return mix


def _with_changes(live: T, before: T, after: T) -> T:
    names = [field.name for field in fields(live)]
    return replace(live, **{n: getattr(after, n) for n in names if getattr(before, n) != getattr(after, n)})
