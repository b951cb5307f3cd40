"""Puts a score with `sections` together from its versions: one for each name, and one for all other scenes."""

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from tuiseq.notation.context import MAX_EFFECTS
from tuiseq.notation.dj.instruments import VoiceSetup
from tuiseq.notation.dj.tree import BAR
from tuiseq.notation.problem import Problem
from tuiseq.pattern.moving import Value
from tuiseq.score import Voice
from tuiseq.score.model import Section
from tuiseq.score.music.tree import stack


class Version(NamedTuple):
    voices: Mapping[VoiceSetup, Voice]
    length: Fraction


def with_sections(own: Version, named: Mapping[str, Version]) -> list[Voice]:
    """The voices of all versions. Each has a section for every name, since the file's length may differ in it."""
    versions = [own, *named.values()]
    voices = []
    for setup, any_one in {setup: voice for version in versions for setup, voice in version.voices.items()}.items():
        silent = replace(any_one, music=stack(), effects=(), note_effects=())
        each = [version.voices.get(setup, silent) for version in versions]
        effects = [patch for voice in each for patch in voice.effects]
        if len(effects) > MAX_EFFECTS:
            raise Problem(f"a voice has {MAX_EFFECTS} effects at most, over all its sections")
        firsts = accumulate((len(voice.effects) for voice in each), initial=0)
        plain, *others = (
            replace(
                voice,
                effects=tuple(replace(patch, enabled=n in in_use) for n, patch in enumerate(effects)),
                foreign_effects=frozenset(range(len(effects))) - set(in_use),
                length=max(math.ceil(version.length / BAR), 1) * BAR,
            )
            for voice, version, first in zip(each, versions, firsts, strict=False)
            for in_use in [range(first, first + len(voice.effects))]
        )
        sections = {name: Section(one, _switches(plain, one), True) for name, one in zip(named, others, strict=True)}
        voices.append(replace(plain, sections=sections, first_section=None if own.voices else next(iter(named))))
    return voices


def _switches(plain: Voice, in_section: Voice) -> dict[int, dict[str, Value]]:
    changed = plain.foreign_effects ^ in_section.foreign_effects
    return {2 + index: {"enabled": index in plain.foreign_effects} for index in changed}
