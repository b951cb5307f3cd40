"""The edits that set one control, or change a channel's instrument or its chain. Keys, knobs and OSC all use them."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from tuiseq.catalog.catalog import ALL_EFFECTS, INSTRUMENTS
from tuiseq.catalog.levels import NO_SECTION, SECTION
from tuiseq.catalog.parameters import Value
from tuiseq.catalog.patch import Patch
from tuiseq.liveset.layers.stack import LayerStack
from tuiseq.liveset.tracks.effects import chain_after, new_panel
from tuiseq.saved.controllers import Controller
from tuiseq.settings.addresses import INSTRUMENT, LEVELS, PLACE, TEMPO, Address, Panel, section_address
from tuiseq.settings.layers import KNOBS, SET, Edits, Entry, chain_of, combined, effect_values
from tuiseq.settings.score_layer import digest
from tuiseq.settings.song import NO_SCENE


def set_value(stack: LayerStack, address: Address, value: Value | None, scene: str = NO_SCENE) -> Edits:
    """Sets a control in the scene if that sets it, or else in the set, which keeps only what differs from the score."""
    if address == section_address(address.channel):
        return {scene: {address: _launched(stack, address, value, scene)}}
    in_scene, stated = (stack.layer(scene).get(address), stack.in_section(scene, address)) if scene else (None, None)
    if in_scene or stated is not None:
        if value is None or value == stated or (address == TEMPO and not value):
            return {scene: {address: None}}
        line = None if stated is None else digest(stated)
        return {scene: {address: (in_scene or Entry(value))._replace(value=value, score_line=line)}}
    is_option = (old := stack.layer().get(address)) and old.temporary
    is_as_written = (
        not is_option
        and stack.in_section(scene, address) is None
        and value == stack.score_of(address.channel).value(address)
    )
    return {SET: {address: None if value is None or is_as_written else Entry(value)}}


def _launched(stack: LayerStack, address: Address, section: Value | None, scene: str) -> Entry | None:
    """The entry that launches a section. Choosing the one that the scene has by itself ends an earlier launch."""
    old = stack.layer(scene).get(address)
    beneath, is_launched = old and old.beneath, bool(old and old.launched)
    if section in (None, SECTION.default):
        return beneath if is_launched else None
    score, of_the_set = stack.score_of(address.channel), stack.layer().get(address) if scene else None
    usual = of_the_set.value if of_the_set else (not scene and score.voice and score.voice.first_section) or NO_SECTION
    usual = beneath.value if beneath else scene if scene in score.sections else usual
    if section == usual and (is_launched or not stack.mix.channel(address.channel, scene).resting):
        return beneath
    return Entry(
        section, spelling=old.spelling if old else "", launched=True, covers=beneath.value if beneath else None
    )


def chosen_instrument(stack: LayerStack, track: str) -> Patch | None:
    """The instrument of a track outside the scenes, unless it is just as the score has it."""
    patch = stack.mix.channel(track).instrument
    return None if patch == stack.score_of(track).instrument else patch


def set_instrument(stack: LayerStack, track: str, patch: Patch | None) -> Edits:
    """Chooses an instrument, or with None the score's. What scenes and knobs have for the old one is kept."""
    score = stack.score_of(track)
    own = [at for at in stack.layer() if at.channel == track and (at.panel.is_instrument or at.parameter == INSTRUMENT)]
    edits: Edits = {SET: dict.fromkeys(own)}
    if patch is None:
        return edits
    is_the_scores = score.instrument is not None and patch.type == score.instrument.type
    beneath = score.instrument if score.instrument and is_the_scores else INSTRUMENTS.patch(patch.type)
    values = {Address(track, Panel(patch.type), n): v for n, v in patch.values.items() if v != beneath.values[n]}
    values |= {} if is_the_scores else {Address(track, LEVELS, INSTRUMENT): patch.type}
    return combined(edits, {SET: {address: Entry(value) for address, value in values.items()}})


def added_effects(stack: LayerStack, channel: str) -> dict[Panel, Patch]:
    """The effects of a channel that follow its score's, outside the scenes."""
    written = stack.score_of(channel).effects
    return {panel: patch for panel, patch in stack.mix.channel(channel).effects.items() if panel not in written}


def add_effect(stack: LayerStack, channel: str, patch: Patch, before: Panel | None = None) -> Edits:
    """Adds an effect at the end of the chain, or before one that is not the score's."""
    chain = chain_of(stack.layer(), channel)
    place = max(chain.values(), default=0) + 1
    if before and before in chain:
        earlier = max((one for one in chain.values() if one < chain[before]), default=chain[before] - 2)
        place = (earlier + chain[before]) / 2
    return _placed(channel, _panel_for(stack, channel, patch.type), patch, place)


def remove_effect(stack: LayerStack, channel: str, panel: Panel) -> Edits:
    """Removes an effect from the set and from every scene."""
    return without(stack, [SET, *stack.mix.song.scenes], lambda at: at[:2] == (channel, panel))


def move_effect(stack: LayerStack, channel: str, panel: Panel, by: int) -> Edits:
    """Swaps an effect with its neighbour. At the end of the chain, nothing changes."""
    layer, chain = stack.layer(), chain_of(stack.layer(), channel)
    order, index = list(chain), list(chain).index(panel)
    if not 0 <= index + by < len(order):
        return {}
    order.insert(index + by, order.pop(index))
    places = list(chain.values()) if len(set(chain.values())) == len(chain) else range(1, len(chain) + 1)
    addresses = (Address(channel, one, PLACE) for one in order)
    return {SET: {at: layer[at]._replace(value=place) for at, place in zip(addresses, places, strict=True)}}


def set_chain(stack: LayerStack, channel: str, patches: Sequence[Patch]) -> Edits:
    """Replaces the effects that follow the score's. One whose type was there keeps its tail and its scenes."""
    old = added_effects(stack, channel)
    new = chain_after(old, patches)
    return combined(
        without(stack, [SET], lambda at: at.channel == channel and at.panel in old),
        *(remove_effect(stack, channel, panel) for panel in old if panel not in new),
        *(_placed(channel, panel, patch, place) for place, (panel, patch) in enumerate(new.items(), 1)),
    )


def set_controller(stack: LayerStack, address: Address, controller: Controller | None) -> Edits:
    """Gives a control its knob or pad, which leaves whatever it did before. None forgets the control's."""
    knobs = stack.layer(KNOBS)
    left = [at for at, one in knobs.items() if controller and Controller.parse(one.value).sends(*controller.message)]
    entry = controller and Entry(str(controller), spelling=knobs[address].spelling if address in knobs else "")
    return {KNOBS: {**dict.fromkeys(left), address: entry}}


def _placed(channel: str, panel: Panel, patch: Patch, place: float) -> Edits:
    values = effect_values(channel, panel, replace(patch, written=ALL_EFFECTS.unusual(patch)), place)
    return {SET: {address: Entry(value) for address, value in values.items()}}


def _panel_for(stack: LayerStack, channel: str, kind: str) -> Panel:
    """The identity of a new effect. If a knob is waiting for one that was removed, the new one takes its place."""
    in_use = {*stack.mix.channel(channel).panels, *stack.tracks[channel].effects} if channel in stack.tracks else set()
    waiting = (at.panel for at in stack.layer(KNOBS) if at.channel == channel and at.panel.type == kind)
    return next((panel for panel in waiting if panel not in in_use), None) or new_panel(kind)


def without(stack: LayerStack, layers: Sequence[str], is_meant: Callable[[Address], bool]) -> Edits:
    """The edits that take some entries out of some layers."""
    return {name: dict.fromkeys(filter(is_meant, stack.layer(name))) for name in layers}
