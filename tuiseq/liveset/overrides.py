"""What the command line changes in a set."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from tuiseq.catalog.catalog import ALL_EFFECTS, INSTRUMENTS
from tuiseq.catalog.levels import TEMPO
from tuiseq.catalog.patch import Patch
from tuiseq.engine.settings import Mix
from tuiseq.note_effects.catalog import check_chain
from tuiseq.pattern.chance import check_seed
from tuiseq.saved.presets import Preset, find_preset


@dataclass(frozen=True)
class Overrides:
    tempo: float | None = None
    quantize: str | None = None
    preset: Preset | None = None  # its chain replaces the master's
    instrument: Patch | None = None  # for every track; wins over the preset's
    effects: tuple[Patch, ...] = ()  # added to the master's chain
    seed: int | None = None
    scene: str | None = None  # in which to start. It is no setting, so it is never saved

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
    ) -> "Overrides":
        """From the options' own words. A wrong one is a `HintedError`."""
        return cls(
            None if bpm is None else float(TEMPO.check(bpm)),
            quantize,
            None if preset is None else find_preset(preset),
            None if instrument is None else INSTRUMENTS.parse(instrument),
            check_chain(tuple(map(ALL_EFFECTS.parse, effects))),
            None if seed is None else check_seed(seed),
            scene,
        )

    @property
    def instrument_for_all(self) -> Patch | None:
        return self.instrument or (self.preset.instrument if self.preset else None)

    def applied_to(self, mix: Mix) -> Mix:
        chain = self.preset.effects if self.preset else mix.master.effects
        return replace(
            mix,
            tempo=self.tempo or mix.tempo,
            quantize=self.quantize or mix.quantize,
            seed=mix.seed if self.seed is None else self.seed,
            master=replace(mix.master, effects=chain + self.effects),
        )
