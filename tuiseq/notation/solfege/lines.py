"""The lines that give a voice its sound: `Effect:`, `Section:`, and `name: value` for a parameter."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

from tuiseq.catalog import levels
from tuiseq.catalog.catalog import ALL_EFFECTS, INSTRUMENTS
from tuiseq.catalog.parameters import Parameter, Value
from tuiseq.catalog.patch import Patch
from tuiseq.catalog.routing import MASTER_NAME, READY_MADE, named_control, wet_controls
from tuiseq.notation.context import MAX_EFFECTS
from tuiseq.notation.patches import OwnParameters, parameters_in
from tuiseq.notation.problem import Problem, as_problem
from tuiseq.notation.solfege.layout import STARTS, Line
from tuiseq.notation.solfege.names import Names
from tuiseq.note_effects.catalog import is_note_effect
from tuiseq.pattern.reader import QUOTES
from tuiseq.score import Span
from tuiseq.score.model import BUS
from tuiseq.score.note_effect import MAX_NOTE_EFFECTS, TOO_MANY_NOTE_EFFECTS
from tuiseq.score.song import check_section_name
from tuiseq.wording import did_you_mean, folded, quote, unknown

# For hints: what other programs call an effect, and the usual home of a parameter that several have.
_MEANT = {"lpf": "lowpass", "hpf": "highpass", "bpf": "bandpass", "room": "reverb", "cutoff": "lowpass", "q": "lowpass"}
_MEANT |= {"rev": "backwards", "reverse": "backwards", "jux": "backwards", "fast": "speed", "slow": "speed"}
_MEANT |= {"when": "delay", "ply": "ratchet", "iter": "rotate", "off": "canon", "degrade": "thin", "struct": "rhythm"}
_OF_MASTER = (replace(levels.OUTPUT_GAIN, name=levels.GAIN.name), *levels.MASTER_PARAMETERS)


@dataclass(eq=False)
class Panel:
    """The voice's own controls, its instrument or one of its effects, as the lines above its sections have set it."""

    patch: Patch
    parameters: Mapping[str, Parameter]
    span: Span


@dataclass(eq=False)
class Block:
    """What stands under one `Section:` line, or above the first."""

    names: tuple[str, ...] = ()
    music: list[tuple[int, int]] = field(default_factory=list)  # the stretches of text between its lines
    lyrics: dict[int, Line] = field(default_factory=dict)  # by the start of the stretch that follows each
    effects: list[Panel] = field(default_factory=list)
    values: list[tuple[Panel, str, Value]] = field(default_factory=list)  # of a section's lines


class VoiceLines:
    """Collects the lines of one voice, from the top down."""

    def __init__(self, instrument: Patch, names: Names | None = None, bus: str | None = None) -> None:
        """With the name of a `bus`, it collects the lines of that bus instead."""
        self.bus = bus
        own = levels.VOICE_PARAMETERS if bus is None else _OF_MASTER if bus == MASTER_NAME else levels.BUS_PARAMETERS
        self.controls = OwnParameters(own, instrument.type, sends=bus != MASTER_NAME)
        self.own = Panel(Patch(""), self.controls, Span(0, 0))
        self.instrument = Panel(instrument, parameters_in(INSTRUMENTS, instrument.type), Span(0, 0))
        self.blocks = [Block()]
        self.effects: list[Panel] = []  # those that play wherever the last block does
        self.names_a_file = False  # even a wrong one
        self.first: Span | None = None  # the value of its first line
        self._names, self._effect_count = names or Names(), 0
        self.places: dict[tuple[str, Value], Span] = {}  # of the lines of its own controls
        self._ready_made: Panel | None = None
        if spec := READY_MADE.get(bus or ""):
            patch = ALL_EFFECTS.parse(spec)
            self._ready_made = Panel(patch, parameters_in(ALL_EFFECTS, patch.type), Span(0, 0))
            self.effects, self.blocks[0].effects = [self._ready_made], [self._ready_made]

    @property
    def panels(self) -> list[Panel]:
        return [self.own, self.instrument, *self.effects]

    @property
    def parameters(self) -> dict[str, Parameter]:
        """All that a line can set here, those of the nearest panel first."""
        found: dict[str, Parameter] = {}
        for panel in reversed(self.panels):
            found |= {name: parameter for name, parameter in panel.parameters.items() if name not in found}
        return found

    def panel_for(self, line: Line) -> Panel | None:
        """The nearest panel above that has the parameter which a line names, unless the line is a header."""
        # `speed:` and `time:` are headers too. In small letters under an effect that has them, they are the effect's.
        if line.field in (*STARTS, "effect", "section") or (line.field and not (line.name.islower() and self.effects)):
            return None
        if (
            line.plain_name == levels.GLIDE.name
            and self.bus is None
            and not levels.has_own_glide(self.instrument.patch)
        ):
            return self.own
        return next((panel for panel in reversed(self.panels) if line.plain_name in panel.parameters), None)

    def start_section(self, line: Line) -> None:
        names = section_names(line)
        self.effects = [
            panel for block in self.blocks if not block.names or {*names} <= {*block.names} for panel in block.effects
        ]
        self.blocks.append(Block(names))
        if not all(names):
            raise Problem("a section's name is missing", f"for example,  {line.name}: chorus")
        with as_problem():
            for name in names:
                check_section_name(name)

    def add_effect(self, line: Line) -> None:
        self.first = self.first or line.value_span
        if self._effect_count == MAX_EFFECTS:
            raise Problem(f"a voice has {MAX_EFFECTS} effects at most")
        name = line.value.partition(":")[0].strip()
        if not name:
            raise Problem("the effect's name is missing", "for example, lowpass")
        if (plain := folded(name)) not in (known := ALL_EFFECTS.by_name):
            lacks_colon = name.split()[0] in known and f"write: {name.split()[0]}:name=value,name=value"
            hint = lacks_colon or did_you_mean(_MEANT.get(name, plain), known, "see: tuiseq list effects")
            raise Problem(f"there is no effect {quote(name)}", hint)
        if is_note_effect(plain) and sum(is_note_effect(one.patch.type) for one in self.effects) == MAX_NOTE_EFFECTS:
            raise Problem(TOO_MANY_NOTE_EFFECTS)
        if is_note_effect(plain) and self.bus not in (None, MASTER_NAME):
            raise Problem(f"{plain} changes notes, and a bus has none", "put it on a voice, or under  Bus: master")
        ready, is_for_all, wet = self._ready_made, len(self.blocks) == 1, list[str]()
        if ready and is_for_all and known[plain].category == known[ready.patch.type].category:
            self.effects, self._ready_made = [panel for panel in self.effects if panel is not ready], None
            self.blocks[0].effects.remove(ready)
            wet = wet_controls(parameters_in(ALL_EFFECTS, plain))
        # It joins the chain before its settings are read, so that the lines under it are no errors if those are wrong.
        self.effects.append(Panel(ALL_EFFECTS.parse(plain), parameters_in(ALL_EFFECTS, plain), line.value_span))
        self.blocks[-1].effects.append(self.effects[-1])
        self._effect_count += 1
        with as_problem(offset=line.text_start):
            patch = ALL_EFFECTS.parse(line.value)
        for control in wet:
            patch = patch if control in patch.written else patch.with_value(control, 100)
        self.effects[-1].patch = patch

    def set(self, panel: Panel, line: Line) -> Patch:
        """Takes a line for a panel, and returns the patch that it gives."""
        name, block = line.plain_name, self.blocks[-1]
        self.first = self.first or line.value_span
        self.names_a_file |= name == "file"
        try:
            value = self._names.value(line, panel.parameters[name])
        except Problem as problem:
            problem.message = problem.message.replace(name, line.name, 1) if named_control(name) else problem.message
            problem.hint = self._hint_at_panel(panel, line) or problem.hint
            raise
        if panel is self.own:
            name = levels.OUTPUT_GAIN.name if (self.bus, name) == (MASTER_NAME, levels.GAIN.name) else name
            self.places.setdefault((name, value), line.name_span if named_control(name) else line.value_span)
        patch = panel.patch.with_value(name, value)
        if block.names:
            block.values.append((panel, name, value))
        else:
            panel.patch = patch
        return patch

    def set_all(self, panel: Panel, settings: Iterable[Line]) -> None:
        """Takes some settings from the line that names a panel."""
        for line in settings:
            with as_problem(line.name_span):
                if line.plain_name not in panel.parameters:
                    raise unknown(f"{panel.patch.type} parameter", line.name, panel.parameters)
            panel.patch = panel.patch.with_value(
                line.plain_name, self._names.value(line, panel.parameters[line.plain_name])
            )

    def _hint_at_panel(self, nearest: Panel, line: Line) -> str:
        """If a wrong line would be right for a panel further up, a hint that says so."""
        name, panels = line.plain_name, self.panels
        for panel in reversed(panels[: panels.index(nearest)]):
            with suppress(Problem, KeyError):
                self._names.value(line, panel.parameters[name])
                meant = ("track" if self.bus is None else "bus") if panel is self.own else panel.patch.type
                first = next(one for one in panels[panels.index(panel) + 1 :] if name in one.parameters)
                if first is not self.instrument:
                    way = f"move the line up, above the {first.patch.type}"
                    return f"here it is the {nearest.patch.type}'s {name}. For the {meant}'s, {way}"
        return ""


def bus_lines(line: Line, names: Names | None = None) -> VoiceLines:
    """The lines of the bus that a `Bus:` line starts. Its name is not checked, so that those can be read anyway."""
    return VoiceLines(Patch(BUS), names, folded(line.value.strip(QUOTES)))


def section_names(line: Line) -> tuple[str, ...]:
    return tuple(dict.fromkeys(" ".join(name.strip().strip(QUOTES).split()) for name in line.value.split(",")))


def effect_for(name: str) -> str | None:
    """An effect that has this name or a parameter of this name, for the hint of a line that belongs to none."""
    of_sound_first = sorted(ALL_EFFECTS.by_name, key=is_note_effect)
    owners = (effect for effect in of_sound_first if name in parameters_in(ALL_EFFECTS, effect))
    return name if name in ALL_EFFECTS.by_name else _MEANT.get(name) or next(owners, None)
