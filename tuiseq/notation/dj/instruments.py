"""What the name of an instrument stands for: a folder of samples, a built-in, or the default."""

import re

from tuiseq.notation import limits
from tuiseq.notation.context import SoundFinder
from tuiseq.notation.dj.values import Atom
from tuiseq.notation.dj.vocabulary import NOTE_NAMES
from tuiseq.notation.problem import Problem
from tuiseq.score import AudioFile, Report, did_you_mean, quote

DEFAULT = "sine"


class Instruments:
    def __init__(self, sounds: SoundFinder, report: Report) -> None:
        self._sounds, self._report = sounds, report
        self._found = {"none": DEFAULT}
        self.samples: dict[str, tuple[tuple[int, AudioFile], ...]] = {}
        self.any_unknown = False

    def find(self, name: Atom) -> str:
        if name.name not in self._found:
            if len(self._found) >= limits.MAX_VOICES:
                raise Problem(limits.TOO_MANY_VOICES, span=name.span)
            try:
                self._found[name.name] = self._look_for(name)
            except ValueError as refusal:
                raise Problem.of(refusal, name.span) from refusal
        return self._found[name.name]

    def _look_for(self, atom: Atom) -> str:
        name, files = atom.name, self._sounds.samples(atom.name)
        notes = ((re.fullmatch("([a-g][0-9]?)(#?)", note), file) for note, file in files.items())
        if samples := {NOTE_NAMES[note[1]] + len(note[2]): file for note, file in notes if note}:
            self.samples[name] = tuple(samples.items())
            return name
        known = self._sounds.instruments()
        if name.partition(":")[0] in known:
            self._sounds.check_instrument(name)
            return name
        hint = did_you_mean(name, known, f"its samples would be in wave/instruments, as {quote(name + '_a4.wav')}")
        self._report.warn(atom.span, f"there is no instrument {quote(name)}, so the {DEFAULT} plays", hint)
        self.any_unknown = True
        return DEFAULT
