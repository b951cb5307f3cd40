"""Reads and sets one control by its address, for a key, a knob and OSC alike."""

from dataclasses import replace
from typing import Any

from tuiseq.catalog.catalog import panel_names
from tuiseq.catalog.levels import BARS, TRACK_PARAMETERS
from tuiseq.catalog.parameters import Value
from tuiseq.catalog.patch import Patch
from tuiseq.engine.scenes import ENABLED, Address
from tuiseq.engine.settings import LEVELS, MASTER, Lane, Mix
from tuiseq.liveset.edits.scenes import with_value


def value_at(mix: Mix, lane: Lane, scene: str, address: Address) -> Value:
    """`lane` is what the score of the address's track asks for."""
    (track, panel, name), cast = address, mix.program.cast(scene)
    heard = mix.master.under(cast) if track == MASTER else lane.heard(mix.track(track), cast)
    if effect := dict(zip(panel_names(patch.type for patch in heard.effects), heard.effects, strict=True)).get(panel):
        return effect.enabled if name == ENABLED else effect.values[name]
    return dict(heard.panels)[panel][name]


def with_control(mix: Mix, lane: Lane, scene: str, address: Address, value: Value, sampled: bool = False) -> Mix:
    """Where the scene sets it, that changes. Else the set keeps only what differs from the score.

    A voice that is `sampled` plays a folder of samples, unless the set gives it an instrument.
    """
    track, panel, name = address
    if address in mix.program.cast(scene).written:
        return with_value(mix, scene, address, value)
    if track == MASTER:
        levels: dict[str, Any] = {name: value}
        changes = levels if panel == LEVELS else {"effects": _in_chain((), mix.master.effects, panel, name, value)}
        return replace(mix, master=replace(mix.master, **changes))
    settings = mix.track(track)
    written = dict(zip(panel_names(patch.type for patch in lane.effects), lane.effects, strict=True))
    if panel == LEVELS:
        default = next(parameter.default for parameter in (*TRACK_PARAMETERS, BARS) if parameter.name == name)
        changes = {name: None if value == lane.lines.get(name, default) else value}
    elif (instrument := settings.instrument or lane.instrument) and instrument.type == panel:
        patch = instrument.with_value(name, value)
        changes = {"instrument": None if not sampled and patch == lane.instrument else patch}
        changes = {} if sampled and not settings.instrument else changes
    elif panel in written:
        as_written, own = {ENABLED: True, **written[panel].values}, settings.score_effects.get(panel, {})
        differs = {key: one for key, one in {**own, name: value}.items() if one != as_written.get(key)}
        changes = {
            "score_effects": {key: one for key, one in {**settings.score_effects, panel: differs}.items() if one}
        }
    else:
        changes = {"effects": _in_chain(lane.effects, settings.effects, panel, name, value)}
    return mix.with_track(track, replace(settings, **changes))


def _in_chain(
    before: tuple[Patch, ...], chain: tuple[Patch, ...], panel: str, name: str, value: Value
) -> tuple[Patch, ...]:
    def changed(patch: Patch) -> Patch:
        return replace(patch, enabled=bool(value)) if name == ENABLED else patch.with_value(name, value)

    names = panel_names(patch.type for patch in (*before, *chain))[len(before) :]
    return tuple(changed(patch) if own == panel else patch for own, patch in zip(names, chain, strict=True))
