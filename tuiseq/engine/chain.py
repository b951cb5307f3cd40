"""A row of effects that can be changed in any way while sound passes through it."""

from collections.abc import Sequence
from difflib import SequenceMatcher

import numpy as np

from tuiseq.catalog.catalog import EFFECTS, panel_names
from tuiseq.catalog.patch import Patch, Values
from tuiseq.catalog.values import standing
from tuiseq.dsp.classes import effect_class
from tuiseq.dsp.jit.kernel import Audio
from tuiseq.dsp.knobs import GLIDE_SECONDS
from tuiseq.engine.motion import Motion, Move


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
        """An empty copy, which starts to listen only when this one has faded out."""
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
            # The input fades in too, or a delay would repeat the edge at which it began to listen.
            audio *= np.minimum(3 * share, 1)
        self.effect.process(audio)
        audio *= share
        audio += dry


class Chain:
    def __init__(self, rate: int, patches: Sequence[Patch], bpm: float, raw: bool = False) -> None:
        self._rate, self._raw = rate, raw
        self.slots = [Slot(patch, rate, bpm, raw, fade_in=False) for patch in filter(_sounds, patches)]
        self._named: dict[str, Slot] = {}
        self._name_slots(patches)

    def move(self, move: Move, frame: int, motion: Motion, silent: bool) -> None:
        if slot := self._named.get(move.panel):
            motion.move(slot.effect, slot.patch.values, move, frame, silent)

    def gap_seconds(self) -> float:
        return sum(slot.effect.gap_seconds() for slot in self.slots)

    def set(self, patches: Sequence[Patch], bpm: float) -> None:
        """Effects that stay keep their tails and glide to their new values. The others fade in or out."""
        wanted = list(filter(_sounds, patches))
        staying = [slot for slot in self.slots if not slot.leaving]
        kept = dict(_pair_up([slot.patch for slot in staying], wanted))
        slots: list[Slot] = []
        placed = 0
        for slot in self.slots:
            index = None if slot.leaving else kept.get(staying.index(slot))
            if index is None:
                slot.leaving = True
            else:
                slots += [Slot(patch, self._rate, bpm, self._raw, fade_in=True) for patch in wanted[placed:index]]
                slot.patch, placed = wanted[index], index + 1
                slot.effect.set(standing(slot.patch.values, slot.effect.values), bpm)
            slots.append(slot)
        self.slots = slots + [Slot(patch, self._rate, bpm, self._raw, fade_in=True) for patch in wanted[placed:]]
        self._name_slots(patches)

    def drop_tails(self) -> None:
        self.slots += [slot.replacement() for slot in self.slots if not slot.leaving]
        self._named = dict(zip(self._named, (slot for slot in self.slots if not slot.leaving), strict=True))

    def _name_slots(self, patches: Sequence[Patch]) -> None:
        names = zip(panel_names(patch.type for patch in patches), patches, strict=True)
        in_use = (slot for slot in self.slots if not slot.leaving)
        self._named = dict(zip((name for name, patch in names if _sounds(patch)), in_use, strict=True))

    def process(self, audio: Audio) -> None:
        for slot in self.slots:
            slot.process(audio)
            if slot.leaving and slot.gone:
                self.slots = [other for other in self.slots if other is not slot]


def _sounds(patch: Patch) -> bool:
    """A note effect has done its work before the engine gets the notes."""
    return patch.enabled and patch.type in EFFECTS.by_name


def _pair_up(old: list[Patch], new: list[Patch]) -> list[tuple[int, int]]:
    """Which old effects carry on as which new ones. Of two of a kind, the one that did not change is the one kept."""
    if [patch.type for patch in old] == [patch.type for patch in new]:
        return [(index, index) for index in range(len(old))]
    pairs = []
    for change, i, old_end, j, new_end in SequenceMatcher(
        None, list(map(repr, old)), list(map(repr, new))
    ).get_opcodes():
        if change in ("equal", "replace"):
            kinds = SequenceMatcher(None, [p.type for p in old[i:old_end]], [p.type for p in new[j:new_end]])
            pairs += [(i + a + n, j + b + n) for a, b, size in kinds.get_matching_blocks() for n in range(size)]
    return pairs
