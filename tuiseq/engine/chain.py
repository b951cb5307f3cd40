"""A row of effects that can be changed in any way while sound passes through it."""

from collections.abc import Mapping
from difflib import SequenceMatcher

import numpy as np

from tuiseq.catalog.catalog import EFFECTS
from tuiseq.catalog.patch import Patch, Values
from tuiseq.catalog.values import standing
from tuiseq.dsp.classes import effect_class
from tuiseq.dsp.jit.kernel import Audio
from tuiseq.dsp.knobs import GLIDE_SECONDS
from tuiseq.engine.motion import Motion, Move
from tuiseq.settings.addresses import Panel


class Slot:
    """One running effect, which fades in and out."""

    def __init__(
        self, patch: Patch, rate: int, bpm: float, raw: bool, fade_in: bool, now: Values | None = None
    ) -> None:
        self.patch = patch
        self.effect = effect_class(patch.type)(rate, standing(patch.values, now), bpm, raw)
        self.leaving = False
        self._fade_frames = round(GLIDE_SECONDS * rate)
        self._presence = 0 if fade_in else self._fade_frames

    @property
    def gone(self) -> bool:
        return self._presence <= 0

    def replacement(self) -> "Slot":
        """Starts to fade this effect out, and returns a fresh copy that fades in once this one has gone."""
        effect = self.effect
        fresh = Slot(self.patch, effect.rate, effect.bpm, effect.raw, fade_in=True, now=effect.values)
        fresh._presence, self.leaving = -self._fade_frames, True
        return fresh

    def process(self, audio: Audio) -> None:
        if self._presence == self._fade_frames and not self.leaving:
            self.effect.process(audio)
            return
        steps = np.arange(1, audio.shape[1] + 1) * (-1 if self.leaving else 1)
        presence = np.minimum(self._presence + steps, self._fade_frames)
        self._presence = int(presence[-1])
        share = (np.maximum(presence, 0) / self._fade_frames).astype(np.float32)
        dry = audio * (1 - share)
        if not self.leaving:
            # The input fades in too, or a delay would repeat the click with which its input began.
            audio *= np.minimum(3 * share, 1)
        self.effect.process(audio)
        audio *= share
        audio += dry


class Chain:
    def __init__(self, rate: int, effects: Mapping[Panel, Patch], bpm: float, raw: bool = False) -> None:
        self._rate, self._raw = rate, raw
        self._in_use = {
            panel: Slot(patch, rate, bpm, raw, fade_in=False) for panel, patch in _audio_effects(effects).items()
        }
        self.slots = list(self._in_use.values())  # these include the effects that are fading out

    def move(self, move: Move, frame: int, motion: Motion, silent: bool) -> None:
        if slot := self._in_use.get(move.panel):
            motion.move(slot.effect, slot.patch.values, move, frame, silent)

    def gap_seconds(self) -> float:
        return sum(slot.effect.gap_seconds() for slot in self.slots)

    def set(self, effects: Mapping[Panel, Patch], bpm: float) -> None:
        """Effects that stay keep their tails and glide to their new values. Those that come, go or move, fade."""
        wanted, old = _audio_effects(effects), self._in_use
        before, after = list(old), list(wanted)
        runs = SequenceMatcher(None, before, after).get_matching_blocks() if before != after else [(0, 0, len(after))]
        staying = {panel for first, _, size in runs for panel in before[first : first + size]}
        for panel, slot in old.items():
            if panel in staying:
                slot.patch = wanted[panel]
                slot.effect.set(standing(slot.patch.values, slot.effect.values), bpm)
            else:
                slot.leaving = True
        self._in_use = {
            panel: old[panel] if panel in staying else Slot(patch, self._rate, bpm, self._raw, fade_in=True)
            for panel, patch in wanted.items()
        }
        place, slots = len(self.slots), list(self.slots)
        for panel, slot in reversed(self._in_use.items()):  # a new effect goes just before the next wanted one
            if panel in staying:
                place = slots.index(slot)
            else:
                slots.insert(place, slot)
        self.slots = slots

    def drop_tails(self) -> None:
        self._in_use = {panel: slot.replacement() for panel, slot in self._in_use.items()}
        self.slots += self._in_use.values()

    def process(self, audio: Audio) -> None:
        for slot in self.slots:
            slot.process(audio)
            if slot.leaving and slot.gone:
                self.slots = [other for other in self.slots if other is not slot]


def _audio_effects(effects: Mapping[Panel, Patch]) -> dict[Panel, Patch]:
    """Returns the audio effects that are on. Note effects have done their work before the engine gets the notes."""
    return {panel: patch for panel, patch in effects.items() if patch.enabled and patch.type in EFFECTS.by_name}
