"""The options on the command line, which are a layer of their own and last for one run."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from tuiseq.catalog import levels
from tuiseq.catalog.catalog import ALL_EFFECTS, INSTRUMENTS
from tuiseq.catalog.patch import Patch
from tuiseq.liveset.tracks.effects import new_panel
from tuiseq.note_effects.catalog import check_chain
from tuiseq.pattern.chance import check_seed
from tuiseq.saved.presets import Preset, find_preset
from tuiseq.settings.addresses import INSTRUMENT, LEVELS, MASTER, PLACE, QUANTIZE, SEED, TEMPO, Address, Panel
from tuiseq.settings.layers import SET, Edits, Entry, Layer, chain_of, effect_values

_AFTER_THE_SAVED = 1000  # the place of an option's effects. It is fixed, so that a save cannot move them in the chain


@dataclass(frozen=True)
class Options:
    tempo: float | None = None
    quantize: str | None = None
    preset: Preset | None = None  # its chain replaces the master's
    instrument: Patch | None = None  # for every track; wins over the preset's
    effects: tuple[Patch, ...] = ()  # added to the master's chain
    seed: int | None = None
    scene: str | None = None  # in which to start

    @classmethod
    def parse(
        cls,
        bpm: float | None,
        preset: str | None,
        instrument: str | None,
        effects: Sequence[str],
        quantize: str | None = None,
        seed: int | None = None,
        scene: str | None = None,
    ) -> "Options":
        """Reads the options' own words. Raises `HintedError` for a wrong one."""
        return cls(
            None if bpm is None else float(levels.TEMPO.check(bpm)),
            quantize,
            None if preset is None else find_preset(preset),
            None if instrument is None else INSTRUMENTS.parse(instrument),
            check_chain(tuple(map(ALL_EFFECTS.parse, effects))),
            None if seed is None else check_seed(seed),
            scene,
        )

    @property
    def hides_panels(self) -> bool:
        """Whether an instrument or an effect that the set's scenes name may be missing for this run."""
        return bool(self.preset or self.instrument)

    def over(self, saved: Layer, tracks: Iterable[str]) -> Edits:
        """The options as edits to the saved layer, for a set in which these tracks play notes."""
        values: dict[Address, object] = {TEMPO: self.tempo, QUANTIZE: self.quantize, SEED: self.seed}
        values = {address: value for address, value in values.items() if value is not None}
        for number, (panel, effect) in enumerate(self._chain.items(), 1):
            values |= effect_values(MASTER, panel, effect, _AFTER_THE_SAVED + number)
        if patch := self.instrument or (self.preset.instrument if self.preset else None):
            for track in tracks:
                values[Address(track, LEVELS, INSTRUMENT)] = patch.type
                values |= {Address(track, Panel(patch.type), name): value for name, value in patch.values.items()}
        hidden = [Address(MASTER, panel, PLACE) for panel in chain_of(saved, MASTER)] if self.preset else []
        return {SET: {**dict.fromkeys(hidden), **{at: Entry(value, temporary=True) for at, value in values.items()}}}

    @cached_property
    def _chain(self) -> dict[Panel, Patch]:
        return {
            new_panel(patch.type): patch for patch in (*(self.preset.effects if self.preset else ()), *self.effects)
        }
