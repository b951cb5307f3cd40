"""The lines that give a voice its sound: `Effect:`, and `name: value` for a parameter."""

from dataclasses import dataclass, field

from tuiseq.notation.context import MAX_EFFECTS, VOICE, Kind, SoundFinder
from tuiseq.notation.problem import Problem
from tuiseq.pattern.moving import Moving, Value, as_setting
from tuiseq.pattern.reader import QUOTES
from tuiseq.score import Span
from tuiseq.score.note_effect import MAX_NOTE_EFFECTS, TOO_MANY_NOTE_EFFECTS, NoteEffect
from tuiseq.wording import HintedError, did_you_mean, folded, quote

# For hints: what other programs call an effect, and the usual home of a parameter that several have.
_MEANT = {"lpf": "lowpass", "hpf": "highpass", "bpf": "bandpass", "room": "reverb", "cutoff": "lowpass", "q": "lowpass"}
_MEANT |= {"rev": "backwards", "reverse": "backwards", "jux": "backwards", "fast": "speed", "slow": "speed"}
_MEANT |= {"ply": "ratchet", "iter": "rotate", "off": "canon", "degrade": "thin", "struct": "rhythm"}


@dataclass
class _Panel:
    kind: Kind
    name: str
    settings: list[str] = field(default_factory=list)  # each as `name=value`, or several with commas
    values: dict[str, Value] = field(default_factory=dict)
    span: Span = field(default_factory=lambda: Span(0, 0))

    @property
    def spec(self) -> str:
        return f"{self.name}:{','.join(self.settings)}" if self.settings else self.name


class VoiceLines:
    def __init__(self, instrument: str, sounds: SoundFinder) -> None:
        """`instrument` is as on the command line, and has been checked."""
        self._sounds = sounds
        name, _, settings = instrument.partition(":")
        values = dict(sounds.values_of("instrument", instrument)) if settings else {}
        self._panels = [_Panel(VOICE, ""), _Panel("instrument", name, [settings] if settings else [], values)]
        self.names_a_file = False  # even a wrong one
        self.first: Span | None = None  # of the lines that it has been given

    @property
    def own(self) -> dict[str, Value]:
        return self._panels[0].values

    @property
    def instrument(self) -> str:
        return self._panels[1].spec

    @property
    def effects(self) -> tuple[str, ...]:
        return tuple(panel.spec for panel in self._panels[2:])

    @property
    def note_effects(self) -> tuple[NoteEffect, ...]:
        return self._sounds.note_effects([(panel.spec, panel.span) for panel in self._panels[2:]])

    @property
    def moving(self) -> tuple[Moving, ...]:
        return tuple(value for panel in self._panels for value in panel.values.values() if isinstance(value, Moving))

    @property
    def parameters(self) -> list[str]:
        return [name for panel in self._panels for name in self._sounds.parameters(panel.kind, panel.name)]

    def add_effect(self, spec: str, span: Span) -> None:
        self.first = self.first or span
        if len(self._panels) - 2 == MAX_EFFECTS:
            raise Problem(f"a voice has {MAX_EFFECTS} effects at most")
        name, _, settings = (part.strip() for part in spec.partition(":"))
        if not name:
            raise Problem("the effect's name is missing", "for example, lowpass")
        if folded(name) not in self._sounds.effects():
            one_of_many = (
                name.split()[0] in self._sounds.effects() and f"write: {name.split()[0]}:name=value,name=value"
            )
            hint = one_of_many or did_you_mean(
                _MEANT.get(name, folded(name)), self._sounds.effects(), "see: tuiseq list effects"
            )
            raise Problem(f"there is no effect {quote(name)}", hint)
        panel = _Panel("effect", folded(name), [" ".join(settings.split())] if settings else [], span=span)
        if sum(self._sounds.changes_notes(one.name) for one in (*self._panels[2:], panel)) > MAX_NOTE_EFFECTS:
            raise Problem(TOO_MANY_NOTE_EFFECTS)
        self._panels.append(panel)
        try:
            panel.values = dict(self._sounds.values_of("effect", spec))
        except HintedError as refusal:
            panel.settings.clear()
            raise Problem.of(refusal, offset=span.start) from refusal

    def effect_for(self, name: str) -> str | None:
        """One that has this name, or a parameter of this name."""
        effects = self._sounds.effects()
        of_sound_first = sorted(effects, key=self._sounds.changes_notes)
        owners = (effect for effect in of_sound_first if name in self._sounds.parameters("effect", effect))
        return name if name in effects else _MEANT.get(name) or next(owners, None)

    def has(self, name: str) -> bool:
        return name in self.parameters

    def set(self, name: str, text: str, span: Span) -> None:
        """On the nearest panel above that has this parameter."""
        self.first = self.first or span
        self.names_a_file |= name == "file"
        panel = next(p for p in reversed(self._panels) if name in self._sounds.parameters(p.kind, p.name))
        try:
            value = panel.values[name] = self._sounds.read_value(panel.kind, panel.name, name, text)
        except HintedError as refusal:
            raise Problem.of(refusal, offset=span.start) from refusal
        if isinstance(value, Moving) and value.kind == "pattern" and text[0] not in QUOTES:
            raise Problem("a pattern stands in quotes", f'as in  {name}: "{value[:60]}"')
        panel.settings.append(as_setting(name, value))
