"""Lays a track's sections and its scenes' entries over its plain settings.

In a scene, the scene's entries win over the section's lines, and those over all else. Outside the scenes a voice may
still play a section, and then the set's entries win over its lines, since there is no scene to turn them in.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from tuiseq.catalog.levels import NO_SECTION, SECTION
from tuiseq.catalog.parameters import Value
from tuiseq.catalog.patch import Patch
from tuiseq.settings.addresses import LEVELS, MASTER, Address, Panel, section_address
from tuiseq.settings.channels import ChannelSettings, with_values
from tuiseq.settings.layers import Entry, Layer
from tuiseq.settings.score_layer import ScoreLayer, digest
from tuiseq.settings.song import NO_SCENE


def in_all_scenes(
    plain: ChannelSettings,
    score: ScoreLayer,
    entries: Mapping[str, Layer],
    scenes: Sequence[str],
    left_out_of: frozenset[str],
) -> ChannelSettings:
    """A channel's settings outside the scenes and in each. `entries` has the channel's own, by layer."""
    panels, choices, resting, launched = dict[str, dict[Panel, Patch]](), [], set(left_out_of), set()
    for scene in dict.fromkeys([NO_SCENE, *(scenes if score.sections else entries)]):
        own, (section, choice) = entries.get(scene, {}), _section_in(scene, score, entries)
        if choice and choice.launched and choice is own.get(section_address(score.channel)):
            launched.add(scene)
            resting.discard(scene)
        choices.append((scene, section, scene in launched))
        if section is None and score.voice and score.voice.first_section:
            section = score.voice.first_section  # which it plays if it is brought in
            resting |= {scene} if scene != NO_SCENE or choice else set()
        values = defaultdict[Panel, dict[str, Value]](dict)
        for panel, stated in score.sections.get(section or "", {}).items():
            values[panel] |= stated
        for address, entry in own.items():
            _, panel, name = address
            if scene != NO_SCENE and not is_overruled(score, section, address, entry):
                values[panel][name] = entry.value
            elif scene == NO_SCENE and not score.overrules(panel, name, entry):
                values[panel].pop(name, None)
        if score.channel != MASTER and (score.sections or SECTION.name in values[LEVELS]):
            values[LEVELS][SECTION.name] = section or NO_SECTION
        panels[scene] = {panel: with_values(patch, values[panel]) for panel, patch in plain.panels.items()}

    outside = panels.pop(NO_SCENE)
    changed = {scene: {p: patch for p, patch in own.items() if patch != outside[p]} for scene, own in panels.items()}
    return replace(
        plain,
        panels=outside,
        save=(plain.save, *choices) if score.sections and not score.is_of_a_bus else plain.save,
        in_scenes={scene: own for scene, own in changed.items() if own},
        rests_in=frozenset(resting),
        launched_in=frozenset(launched),
    )


def is_overruled(score: ScoreLayer, section: str | None, address: Address, entry: Entry) -> bool:
    """Whether a section's line has changed since a scene's entry was turned over it."""
    stated = score.in_section(section, *address[1:])
    return entry.score_line is not None and stated is not None and digest(stated) != entry.score_line


def _section_in(scene: str, score: ScoreLayer, entries: Mapping[str, Layer]) -> tuple[str | None, Entry | None]:
    """The section that a channel plays in a scene, and the entry that chooses it, if any does."""
    address = section_address(score.channel)
    for layer in (scene, NO_SCENE):
        entry = entries.get(layer, {}).get(address)
        if entry and (entry.value == NO_SECTION or entry.value in score.sections):
            return (None if entry.value == NO_SECTION else entry.value), entry
        if layer in score.sections:
            return layer, None
    return None, None
