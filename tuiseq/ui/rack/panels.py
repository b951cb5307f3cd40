"""What is in the rack. Every panel and control follows from a declaration."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from tuiseq.catalog.catalog import ALL_EFFECTS, INSTRUMENTS
from tuiseq.catalog.general_midi import DRUM_BANK, GM, MIDI_OUT, NAMES, plays_drums
from tuiseq.catalog.levels import (
    BARS,
    BUS_PARAMETERS,
    GAIN,
    GLIDE,
    MASTER_PARAMETERS,
    MUTE,
    NAME,
    PAN,
    PAPER_PARAMETERS,
    PITCH,
    PITCH_PARAMETERS,
    SET_PARAMETERS,
    VOICE_PARAMETERS,
    has_own_glide,
)
from tuiseq.catalog.parameters import Parameter
from tuiseq.catalog.patch import Patch
from tuiseq.catalog.routing import DRUM_PARAMETERS, OUTPUT, drum_control
from tuiseq.dsp.instruments.gm import selection_of
from tuiseq.liveset.track_list import TrackRow
from tuiseq.note_effects.catalog import is_note_effect
from tuiseq.score import AUDIO
from tuiseq.settings.addresses import GLOBALS, LEVELS, LIVE_INPUT, MASTER, Panel, is_bus, section_address
from tuiseq.ui.controls.control import Control, controls_of, sends_of
from tuiseq.ui.rack.drums import drums_of
from tuiseq.ui.state import ScreenState
from tuiseq.wording import printable


@dataclass(frozen=True)
class RackPanel:
    kind: Literal["strip", "instrument", "drums", "effect"]
    title: str
    identity: Panel
    controls: list[Control]
    enabled: bool = True
    number: int = 0  # an effect's place in the chain
    origin: Literal["", "score", "built in"] = ""  # of an effect that the set did not add
    playing: str = ""  # the name of `gm`'s program, or of `midi`'s port
    drums: tuple[str, ...] = ()  # the rows of a table, whose controls run down each column in turn

    @property
    def heading(self) -> str:
        if self.kind != "effect":
            return f"{self.title}: {self.playing}" if self.playing else self.title
        title = "♪ " * is_note_effect(self.title) + self.title + f" ({self.origin})" * bool(self.origin)
        return f"{'●' if self.enabled else '○'} {self.number + 1} {title}"


def panels_of(state: ScreenState, track: TrackRow) -> list[RackPanel]:
    """A track's panels, in the order in which a musician reaches for them: levels, instrument, drums, effects."""
    name, settings, score = track.identity, state.settings_of(track), state.settings.score_of(track.identity)
    controls = partial(controls_of, state, track)
    if name == MASTER:
        strip = controls(LEVELS, MASTER_PARAMETERS) + controls(GLOBALS, SET_PARAMETERS)
    else:
        strip = controls(LEVELS, _levels_of(state, track))
    panels = [RackPanel("strip", "master" if name == MASTER else LEVELS.type, LEVELS, strip)]
    if (patch := settings.instrument) and (plain := state.instrument_of(track)):
        found = controls(own := Panel(patch.type), INSTRUMENTS[patch.type].shown(plain.values, patch.values))
        program = _port_name(state, patch) if patch.type == MIDI_OUT else _program_name(track, patch, found)
        panels.append(RackPanel("instrument", patch.type, own, found, patch.enabled, playing=program))
    if drums := drums_of(state, track):
        found = controls(LEVELS, (drum_control(drum, column) for column in DRUM_PARAMETERS for drum in drums))
        panels.append(RackPanel("drums", "each drum", LEVELS, found, drums=drums))
    for number, (own, patch) in enumerate(settings.effects.items()):
        found = controls(own, ALL_EFFECTS[patch.type].parameters)
        panel = RackPanel("effect", patch.type, own, found, patch.enabled, number)
        if own in score.effects:
            panel = replace(panel, origin="built in" if is_bus(name) and not track.declared_in else "score")
        panels.append(panel)
    return panels


def _port_name(state: ScreenState, patch: Patch) -> str:
    gear = state.performance.gear
    return printable(dict(gear.report.outputs).get(str(patch.values["port"]), "")) if gear else ""


def _program_name(track: TrackRow, patch: Patch, controls: list[Control]) -> str:
    if not (patch.type == GM and track.part and track.part.version):
        return ""
    selection = selection_of({control.parameter.name: control.now for control in controls})
    found = track.part.version.loop.programs.get(selection)
    if isinstance(found, Patch):
        return found.type if selection.bank == DRUM_BANK else f"{NAMES[selection.program]} on {found.type}"
    return found.name if found else ""


def _levels_of(state: ScreenState, track: TrackRow) -> tuple[Parameter, ...]:
    has_sound = track.identity in state.mix.channels
    routing = (OUTPUT, *sends_of(state, track).values()) if has_sound else ()
    if is_bus(track.identity):
        return *(parameter for parameter in BUS_PARAMETERS if parameter != OUTPUT), *routing
    if state.settings.score_of(track.identity).takes_instrument:
        voice, section = track.voice, state.settings.names.parameter_at(section_address(track.identity))
        unused = (OUTPUT, *_idle_bends(state, track), *(() if voice and voice.has_relative_words else PITCH_PARAMETERS))
        own = (*(one for one in VOICE_PARAMETERS if one not in (*unused, *PAPER_PARAMETERS)), *routing)
        return (*own, section) if section and voice and voice.sections else own
    if track.identity == LIVE_INPUT:
        return GAIN, PAN, *routing
    is_file = track.part is not None and track.part.reading.notation == AUDIO
    return GAIN, PAN, *[BARS] * is_file, MUTE, NAME, *routing


def _idle_bends(state: ScreenState, track: TrackRow) -> list[Parameter]:
    """Which of `pitch` and `glide` a track has no use for. One that is set is shown, so that it can be reset."""
    patch, levels = state.instrument_of(track), state.settings_of(track).levels
    idle = [PITCH, GLIDE] if patch is None or plays_drums(patch) else [GLIDE] * has_own_glide(patch)
    return [parameter for parameter in idle if levels[parameter.name] == parameter.default]
