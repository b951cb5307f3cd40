"""What the name of an instrument stands for: a folder of samples, a built-in, or the default."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from tuiseq.notation import limits
from tuiseq.notation.context import VOICE, SoundFinder
from tuiseq.notation.dj import values
from tuiseq.notation.dj.settings import read_setting
from tuiseq.notation.dj.values import Atom
from tuiseq.notation.dj.vocabulary import NOTE_NAMES
from tuiseq.notation.problem import Problem
from tuiseq.notation.sampler_words import SamplerWords, words_for
from tuiseq.pattern.moving import Moving, Value, as_setting
from tuiseq.score import AudioFile, Report, Span
from tuiseq.wording import HintedError, did_you_mean, in_brief, quote

DEFAULT = "sine"


class Player(NamedTuple):
    """The notes of each make a voice."""

    instrument: str  # as on the command line
    lines: tuple[tuple[str, Value], ...] = ()


class Instruments:
    def __init__(self, sounds: SoundFinder, report: Report) -> None:
        self.sounds, self._report = sounds, report
        self._found = {"none": DEFAULT}
        self.samples: dict[str, tuple[tuple[int, AudioFile], ...]] = {}
        self.any_unknown = False
        self.drums_named = False  # anywhere in the file. Until one is, `cb` is the note that it always was
        self._players: set[Player] = set()
        self._samplers: dict[str, SamplerWords | None] = {}

    def player(self, name: Atom, fields: Mapping[str, values.Value], places: Mapping[str | int, Span]) -> Player:
        """The other fields are the instrument's parameters, and a voice's lines."""
        spec, lines = self.find(name), {}
        kind = spec.partition(":")[0]
        stands_in = spec == DEFAULT and name.name not in (DEFAULT, "none")
        for key, field in fields.items():
            own = () if spec in self.samples or stands_in else self.sounds.parameters("instrument", kind)
            if key in own:
                value = read_setting(self.sounds, "instrument", kind, key, field)
                spec += ("," if ":" in spec else ":") + as_setting(key, value)
            elif key in self.sounds.parameters(VOICE, ""):
                lines[key] = read_setting(self.sounds, VOICE, "", key, field)
            elif not stands_in:
                known = [*own, *self.sounds.parameters(VOICE, "")]
                hint = did_you_mean(key, known, f"it has {in_brief(known)}")
                raise Problem(f"{kind} has no parameter {quote(key)}", hint, places[key])
        self._players.add(player := Player(spec, tuple(sorted(lines.items()))))
        if len(self._players) > limits.MAX_VOICES:
            raise Problem(limits.TOO_MANY_VOICES, span=name.span)
        return player

    def sampler_of(self, player: Player) -> SamplerWords | None:
        if (spec := player.instrument) not in self._samplers:
            self._samplers[spec] = None if spec in self.samples else words_for(spec, self.sounds)
        return self._samplers[spec]

    def moving_in(self, player: Player) -> tuple[Moving, ...]:
        is_set = ":" in player.instrument and player.instrument not in self.samples
        settings = self.sounds.values_of("instrument", player.instrument) if is_set else {}
        return tuple(value for _, value in (*settings.items(), *player.lines) if isinstance(value, Moving))

    def find(self, name: Atom) -> str:
        if name.name not in self._found:
            if len(self._found) >= limits.MAX_VOICES:
                raise Problem(limits.TOO_MANY_VOICES, span=name.span)
            try:
                self._found[name.name] = self._look_for(name)
            except HintedError as refusal:
                raise Problem.of(refusal, name.span) from refusal
        return self._found[name.name]

    def _look_for(self, atom: Atom) -> str:
        name, files = atom.name, self.sounds.samples(atom.name)
        notes = ((re.fullmatch("([a-g][0-9]?)(#?)", note), file) for note, file in files.items())
        if samples := {NOTE_NAMES[note[1]] + len(note[2]): file for note, file in notes if note}:
            self.samples[name] = tuple(samples.items())
            return name
        known = self.sounds.instruments()
        if name.partition(":")[0] in known:
            self.sounds.values_of("instrument", name)
            return name
        kind, _, settings = name.partition(":")
        if program := self.sounds.program_named(kind):
            self.sounds.values_of("instrument", name)
            return f"{program},{settings}" if settings else program
        otherwise = f"its samples would be in wave/instruments, as {quote(name + '_a4.wav')}"
        hint = did_you_mean(name, known, otherwise)
        self._report.warn(atom.span, f"there is no instrument {quote(name)}, so the {DEFAULT} plays", hint)
        self.any_unknown = True
        return DEFAULT
