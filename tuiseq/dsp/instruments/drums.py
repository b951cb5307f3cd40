from collections.abc import Collection

import numpy as np

from tuiseq.catalog.parameters import Choice, Number
from tuiseq.dsp.blocks.envelope import attack, release
from tuiseq.dsp.jit.kernel import Record
from tuiseq.dsp.kits import machines, standard
from tuiseq.dsp.kits.drum import Drum
from tuiseq.dsp.struck import Struck

KITS = {"standard": standard.KIT, "808": machines.KIT_808, "909": machines.KIT_909}
WRAPPED_NOTES = range(35, 58)
CHOKES = {42: 46, 44: 46, 71: 72, 73: 74, 78: 79, 80: 81}  # hats, whistle, guiro, cuica and triangle


class Drums(Struck):
    name = "drums"
    category = "Drums"
    summary = "Every General MIDI drum, 35 to 81. A drum rings out however short its note"
    parameters = (
        Choice("kit", tuple(KITS), "standard", "Acoustic, or one of two drum machines"),
        Number("tune", -12, 12, 0, "", "Semitones, for the whole kit", "whole"),
        Number("decay", 20, 200, 100, "%", "How long the drums ring"),
        attack(0.5),
        release(20),
    )
    trim = 0.25

    def drum_of(self, pitch: float) -> int:
        """Return the MIDI note of the drum that a pitch plays. Pitches outside the kit wrap, so any melody sounds."""
        return (
            round(pitch)
            if round(pitch) in self._kit
            else WRAPPED_NOTES[(round(pitch) - WRAPPED_NOTES.start) % len(WRAPPED_NOTES)]
        )

    @property
    def _kit(self) -> dict[int, Drum]:
        return KITS[str(self.values["kit"])]

    def glide_time(self) -> float | None:
        return None

    def held_and_dying(self, pitch: float, frames: int) -> tuple[int, int]:
        seconds = self._kit[int(pitch)].seconds * self.number("decay") / 100 * (self.note_settings.decay / 100)
        return 0, round(seconds * self.rate) + super().held_and_dying(pitch, frames)[1]

    def start(
        self, frame: int, frames: int, pitch: float, gain: float, velocity: int = 100, side: int = 0, seed: int = 0
    ) -> tuple[int, int]:
        self.choke(frame, self.chokes(pitch, velocity))
        return super().start(frame, frames, self.drum_of(pitch), gain, velocity, side, seed)

    def chokes(self, pitch: float, velocity: int) -> Collection[int]:
        return (CHOKES[drum],) if (drum := self.drum_of(pitch)) in CHOKES else ()

    def choke(self, frame: int, groups: Collection[int]) -> None:
        for drum in groups:
            self.cut(frame, (self.notes["pitch"] == drum) & (self.notes["start"] < frame))

    def fade_frames(self, dying: int) -> float:
        """Fade only the very end of a drum's ring."""
        return round(self._frames_of("release"))

    def onset(self, state: Record, pitch: float) -> None:
        drum, tuning, length = self._kit[int(pitch)], 2 ** (self.number("tune") / 12), self.number("decay") / 100
        state["drop"], state["drop_frames"], state["pan"] = drum.bend, drum.bend_seconds * self.rate, drum.pan
        hz, levels, seconds = drum.rows
        wide = drum.metal * np.sin(hz)
        self.set_partials(state, hz * tuning, levels, seconds * length, 0.4 * np.log2(hz), wide)
        self.set_bursts(state, drum.bursts, tuning, length)
        state["phase_spread"], state["bends_bursts"] = 0.5 * bool(drum.metal), 1
        # The kicks are never detuned, since they are often tuned to the music and layered with a bass.
        state["variation"], state["detune"] = 0.4 if drum.metal else 0.08, 0.004 * (pitch > 36)
