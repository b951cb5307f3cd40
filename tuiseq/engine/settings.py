"""Everything about a sound that is not in the scores. The engine is given it whole, and glides to it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import TypeVar

from tuiseq.dsp.catalog import Patch
from tuiseq.dsp.parameters import Choice, Number

LIVE_INPUT = "<input>"  # the name of its track

TEMPO = Number("tempo", 10, 1000, 120, "", "Beats a minute, for every file")
QUANTIZE = Choice("quantize", ("now", "beat", "bar", "loop"), "bar", "The boundary on which a save lands")
GAIN = Number("gain", -60, 12, 0, "dB", "The track's level")
PAN = Number("pan", -100, 100, 0, "%", "From left to right")
INPUT = Choice("input", ("stereo", "left", "right"), "stereo", "Which side of the mix feeds the master")
INPUT_GAIN = Number("input_gain", -60, 20, 0, "dB", "The level before the master's effects")
OUTPUT_GAIN = Number("output_gain", -60, 20, 0, "dB", "The level after the master's effects")


@dataclass(frozen=True)
class TrackSettings:
    instrument: Patch | None = None  # None plays what the score asks for
    gain: float = 0
    pan: float = 0
    mute: bool = False
    solo: bool = False
    effects: tuple[Patch, ...] = ()


@dataclass(frozen=True)
class MasterSettings:
    input: str = INPUT.default
    input_gain: float = 0
    output_gain: float = 0
    effects: tuple[Patch, ...] = ()


@dataclass(frozen=True)
class Mix:
    tempo: float | None = None  # None leaves each file at its written tempo
    quantize: str = QUANTIZE.default
    master: MasterSettings = MasterSettings()
    tracks: Mapping[str, TrackSettings] = field(default_factory=dict)

    def track(self, name: str) -> TrackSettings:
        return self.tracks.get(name, TrackSettings())

    def with_track(self, name: str, settings: TrackSettings) -> "Mix":
        tracks = {**self.tracks, name: settings}
        return replace(self, tracks={key: value for key, value in tracks.items() if value != TrackSettings()})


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
