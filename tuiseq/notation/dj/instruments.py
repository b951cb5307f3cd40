"""Finds what the name of an instrument stands for: a folder of samples, a built-in, or the default."""

import dataclasses
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from tuiseq.catalog import levels
from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.catalog.parameters import Value as Setting
from tuiseq.catalog.patch import Patch, Values
from tuiseq.notation import limits
from tuiseq.notation.context import SoundFinder
from tuiseq.notation.dj.settings import read_setting
from tuiseq.notation.dj.values import Atom, Value
from tuiseq.notation.dj.vocabulary import NOTE_NAMES
from tuiseq.notation.patches import OwnParameters, is_instrument, parameters_in, read_instrument
from tuiseq.notation.problem import Problem, as_problem
from tuiseq.notation.sampler_words import SamplerWords, require_file, words_for
from tuiseq.score import AudioFile, Report, Span
from tuiseq.wording import did_you_mean, in_brief, quote

DEFAULT = "sine"


@dataclass(frozen=True, eq=False)
class VoiceSetup:
    """An instrument with the voice's own controls. All the notes that have the same setup make one voice."""

    instrument: Patch
    lines: Values
    sampler: SamplerWords | None
    places: dict[tuple[str, Setting], Span] = dataclasses.field(default_factory=dict)  # of its lines
    ducks: tuple[Patch, ...] = ()
    without_ducks: "VoiceSetup | None" = None


class Instruments:
    """The instruments that one file names."""

    def __init__(self, sounds: SoundFinder, report: Report) -> None:
        self.sounds, self._report = sounds, report
        self.samples: dict[str, tuple[tuple[int, AudioFile], ...]] = {}  # by the name of their folder, with pitches
        self.unknown: set[str] = set()
        self.drums_named = False  # until the file names a drum anywhere, `cb` is C flat and not the cowbell
        self._found = {"none": read_instrument(DEFAULT, "")}
        self._setups: dict[object, VoiceSetup] = {}
        self._samplers: dict[str, SamplerWords | None] = {}

    def setup_for(self, instrument: Patch, lines: Values | None = None) -> VoiceSetup:
        """The one setup of a file that is written in this way. A stated default makes it another."""
        spec, own = instrument.spec, sorted((lines or {}).items())
        if (written := (spec, *own)) not in self._setups:
            if spec not in self._samplers:
                self._samplers[spec] = None if spec in self.samples else words_for(instrument, self.sounds)
            self._setups[written] = VoiceSetup(instrument, dict(own), self._samplers[spec])
        return self._setups[written]

    def with_duck(self, setup: VoiceSetup, duck: Patch) -> VoiceSetup:
        """The setup of those of a voice's notes that stand under a duck. They are a voice of their own."""
        if (setup, duck) not in self._setups:
            ducks, plain = (*setup.ducks, duck), setup.without_ducks or setup
            self._setups[setup, duck] = replace(setup, ducks=ducks, without_ducks=plain)
        return self._setups[setup, duck]

    def read_setup(self, name: Atom, fields: Mapping[str, Value], places: Mapping[str | int, Span]) -> VoiceSetup:
        """Reads an instrument's name and the fields beside it, which are its parameters and the voice's controls."""
        patch, lines, written_at = self._find(name), {}, {}
        controls = OwnParameters(levels.VOICE_PARAMETERS, patch.type)
        is_unknown = name.name in self.unknown
        own = {} if is_unknown or name.name in self.samples else parameters_in(INSTRUMENTS, patch.type)
        for field, value in fields.items():
            if field in own and (field != levels.GLIDE.name or levels.has_own_glide(patch)):
                patch = patch.with_value(field, read_setting(own[field], value))
                if field == "file":
                    with as_problem(value.span):
                        require_file(patch, self.sounds)
            elif control := controls.find(field):
                lines[control.name] = read_setting(control, value)
                written_at[control.name, lines[control.name]] = places[field]
            elif refusal := not is_unknown and controls.refusal(field):
                raise Problem(refusal.message, refusal.hint.replace("send reverb: 30", "send_reverb:30"), places[field])
            elif not is_unknown:
                known = [*own, *controls]
                hint = did_you_mean(field, known, f"it has {in_brief(known)}")
                raise Problem(f"{patch.type} has no parameter {quote(field)}", hint, places[field])
        setup = self.setup_for(patch, lines)
        setup.places.update(written_at | setup.places)
        if len(self._setups) > limits.MAX_VOICES:
            raise Problem(limits.TOO_MANY_VOICES, span=name.span)
        return setup

    def _find(self, name: Atom) -> Patch:
        if name.name not in self._found:
            if len(self._found) >= limits.MAX_VOICES:
                raise Problem(limits.TOO_MANY_VOICES, span=name.span)
            with as_problem(name.span):
                self._found[name.name] = self._look_for(name)
        return self._found[name.name]

    def _look_for(self, atom: Atom) -> Patch:
        name, files = atom.name, self.sounds.samples(atom.name)
        notes = ((re.fullmatch("([a-g][0-9]?)(#?)", note), file) for note, file in files.items())
        if samples := {NOTE_NAMES[note[1]] + len(note[2]): file for note, file in notes if note}:
            self.samples[name] = tuple(samples.items())
            return Patch(name)
        kind, _, settings = name.partition(":")
        if is_instrument(kind):
            require_file(patch := read_instrument(kind, settings), self.sounds)
            return patch
        otherwise = f"its samples would be in wave/instruments, as {quote(name + '_a4.wav')}"
        hint = did_you_mean(name, INSTRUMENTS.by_name, otherwise)
        self._report.warn(atom.span, f"there is no instrument {quote(name)}, so the {DEFAULT} plays", hint)
        self.unknown.add(name)
        return read_instrument(DEFAULT, "")
