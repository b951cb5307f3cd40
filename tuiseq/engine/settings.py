"""Everything about a sound that is not in the scores. The engine is given it whole, and glides to it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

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
