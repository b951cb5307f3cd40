"""A row of effects that can be changed in any way while sound passes through it."""

from collections.abc import Iterable, Iterator, Mapping
from difflib import SequenceMatcher

import numpy as np

from tuiseq.catalog.catalog import EFFECTS
from tuiseq.catalog.patch import Patch, Values
from tuiseq.catalog.values import standing
from tuiseq.dsp.classes import effect_class
from tuiseq.dsp.effect import WHEN, Effect
from tuiseq.dsp.jit.kernel import Audio
from tuiseq.dsp.knobs import GLIDE_SECONDS
from tuiseq.engine.fader import SILENCE, UNITY, Fader
from tuiseq.engine.motion import Motion, Move
from tuiseq.settings.addresses import Panel


class _Bypass:
    """Leads the sound past an effect while its `when` is off, and makes it as late as the effect would."""

    def __init__(self, effect: Effect) -> None:
        self._into, self._past = Fader(UNITY, effect.rate, metered=False), Fader(SILENCE, effect.rate, metered=False)
        self._late = np.zeros((2, effect.latency(effect.raw)), np.float32)

    def gains(self, effect: Effect) -> Iterator[tuple[Fader, dict[str, float]]]:
        """Each fader, with the gains that it must have for an effect's values."""
        gains = (UNITY, SILENCE) if effect.values[WHEN.name] else (SILENCE, UNITY)
        return zip((self._into, self._past), gains, strict=True)

    def take_from(self, audio: Audio) -> Audio:
        """Leaves in a block what goes into the effect, and returns the rest."""
        self._past.process(passing := audio.copy())
        self._into.process(audio)
        passing, self._late = np.hsplit(np.hstack([self._late, passing]), [audio.shape[1]])
        return passing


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
        self._bypass: _Bypass | None = None  # from the first time that `when` is anything but on
        self._follow_when(at_once=True)

    def set(self, patch: Patch, bpm: float) -> None:
        self.patch = patch
        self.effect.set(standing(patch.values, self.effect.values), bpm)
        self._follow_when(at_once=False)

    def move(self, move: Move, frame: int, motion: Motion, silent: bool) -> None:
        motion.move(self.effect, self.patch.values, move, frame, silent)
        for fader, gains in self._bypass.gains(self.effect) if self._bypass and WHEN.name in move.values else ():
            motion.plan(frame, move.frames, fader.knobs_to_move(), gains, silent)

    def _follow_when(self, at_once: bool) -> None:
        if self._bypass or self.patch.values[WHEN.name] is not True:
            self._bypass = self._bypass or _Bypass(self.effect)
            for fader, gains in self._bypass.gains(self.effect):
                fader.set(gains, at_once)

    def _run(self, audio: Audio) -> None:
        passing = self._bypass.take_from(audio) if self._bypass else None
        self.effect.process(audio)
        if passing is not None:
            audio += passing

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
            (self._run if self._bypass else self.effect.process)(audio)
            return
        steps = np.arange(1, audio.shape[1] + 1) * (-1 if self.leaving else 1)
        presence = np.minimum(self._presence + steps, self._fade_frames)
        self._presence = int(presence[-1])
        share = (np.maximum(presence, 0) / self._fade_frames).astype(np.float32)
        dry = audio * (1 - share)
        if not self.leaving:
            # The input fades in too, or a delay would repeat the click with which its input began.
            audio *= np.minimum(3 * share, 1)
        self._run(audio)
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
            slot.move(move, frame, motion, silent)

    def latency_of(self, effects: Iterable[Patch]) -> int:
        types = (patch.type for patch in effects if patch.type in EFFECTS.by_name)
        return sum(effect_class(name).latency(self._raw) for name in types)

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
                slot.set(wanted[panel], bpm)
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
