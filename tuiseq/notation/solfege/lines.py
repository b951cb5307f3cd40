"""The lines that give a voice its sound: `Effect:`, and `name: value` for a parameter."""

from collections.abc import Mapping
from dataclasses import dataclass

from tuiseq.catalog.catalog import ALL_EFFECTS, INSTRUMENTS
from tuiseq.catalog.parameters import Parameter
from tuiseq.catalog.patch import Patch
from tuiseq.catalog.values import read_value
from tuiseq.notation.context import MAX_EFFECTS
from tuiseq.notation.patches import VOICE_PARAMETERS, parameters_in
from tuiseq.notation.problem import Problem, as_problem
from tuiseq.notation.solfege.layout import Line
from tuiseq.note_effects.catalog import is_note_effect
from tuiseq.pattern.moving import Moving
from tuiseq.pattern.reader import QUOTES
from tuiseq.score import Span
from tuiseq.score.note_effect import MAX_NOTE_EFFECTS, TOO_MANY_NOTE_EFFECTS
from tuiseq.wording import did_you_mean, folded, quote

# For hints: what other programs call an effect, and the usual home of a parameter that several have.
_MEANT = {"lpf": "lowpass", "hpf": "highpass", "bpf": "bandpass", "room": "reverb", "cutoff": "lowpass", "q": "lowpass"}
_MEANT |= {"rev": "backwards", "reverse": "backwards", "jux": "backwards", "fast": "speed", "slow": "speed"}
_MEANT |= {"ply": "ratchet", "iter": "rotate", "off": "canon", "degrade": "thin", "struct": "rhythm"}


@dataclass
class Panel:
    """The voice's own controls, its instrument or one of its effects, as the lines so far have set it."""

    patch: Patch
    parameters: Mapping[str, Parameter]
    span: Span


class VoiceLines:
    """Collects the lines of one voice, from the top down."""

    def __init__(self, instrument: Patch) -> None:
        self.own = Panel(Patch(""), VOICE_PARAMETERS, Span(0, 0))
        self.instrument = Panel(instrument, parameters_in(INSTRUMENTS, instrument.type), Span(0, 0))
        self.effects: list[Panel] = []
        self.names_a_file = False  # even a wrong one
        self.first: Span | None = None  # the value of its first line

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
        if line.field in ("instrument", "effect") or (line.field and not (line.name.islower() and self.effects)):
            return None
        return next((panel for panel in reversed(self.panels) if line.plain_name in panel.parameters), None)

    def add_effect(self, line: Line) -> None:
        self.first = self.first or line.value_span
        if len(self.effects) == MAX_EFFECTS:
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
        # It joins the chain before its settings are read, so that the lines under it are no errors if those are wrong.
        self.effects.append(Panel(ALL_EFFECTS.parse(plain), parameters_in(ALL_EFFECTS, plain), line.value_span))
        with as_problem(offset=line.text_start):
            self.effects[-1].patch = ALL_EFFECTS.parse(line.value)

    def set(self, panel: Panel, line: Line) -> None:
        name, text = line.plain_name, line.value
        self.first = self.first or line.value_span
        self.names_a_file |= name == "file"
        with as_problem(offset=line.value_span.start):
            value = read_value(panel.parameters[name], text)
        if isinstance(value, Moving) and value.kind == "pattern" and text[0] not in QUOTES:
            raise Problem("a pattern stands in quotes", f'as in  {name}: "{value[:60]}"')
        panel.patch = panel.patch.with_value(name, value)


def effect_for(name: str) -> str | None:
    """An effect that has this name or a parameter of this name, for the hint of a line that belongs to none."""
    of_sound_first = sorted(ALL_EFFECTS.by_name, key=is_note_effect)
    owners = (effect for effect in of_sound_first if name in parameters_in(ALL_EFFECTS, effect))
    return name if name in ALL_EFFECTS.by_name else _MEANT.get(name) or next(owners, None)
