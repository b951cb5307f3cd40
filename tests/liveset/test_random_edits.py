"""After any keys, saves and renames, either the set shows as unsaved, or opening it again gives what is heard."""

import tempfile
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from random import Random

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from tests.liveset.heard import gains, heard, turn
from tests.sets import open_set
from tuiseq.catalog.catalog import INSTRUMENTS

pytestmark = [pytest.mark.usefixtures("no_grace"), pytest.mark.long]


@dataclass
class Voice:
    instrument: str
    notes: list[str]
    out: bool = False
    gain: float = 0  # as the musician last left it, which is what must follow the voice
    saved_gain: float = 0
    has_table: bool = False


@dataclass
class File:
    name: str
    voices: list[Voice] = field(default_factory=list)

    @property
    def playing(self):
        return [voice for voice in self.voices if not voice.out]

    @property
    def text(self):
        return "".join(f"Instrument: {voice.instrument}\n{' '.join(voice.notes)}\n" for voice in self.playing)


picks = st.integers(0, 11)
instruments = st.sampled_from(["pluck", "flute", "organ", "organ:percussion=3", "flut"])


class Musician(RuleBasedStateMachine):
    """Does anything at all, with voices so alike that they can be mixed up. The rule must hold all the same."""

    def __init__(self):
        super().__init__()
        self.folder, self.files, self.serial = Path(tempfile.mkdtemp(dir=".")), [], count()
        self.liveset = self.claimed_name = None

    def notes(self, seed):
        return Random(seed).choices(["do", "re", "mi"], k=3)

    def new_voice(self, instrument, seed):
        return Voice(instrument, self.notes(seed))

    def saved(self, file):
        (self.folder / file.name).write_text(file.text)
        self.noticed()

    def noticed(self):
        if self.liveset:
            self.liveset.refresh()

    def pick(self, index):
        voices = [(file, voice) for file in self.files for voice in file.playing]
        return voices[index % len(voices)]

    def free_name(self, index):
        names = [name for name in (f"{n}.solfege" for n in "abcde") if not (self.folder / name).exists()]
        return names[index % len(names)]

    @initialize(old=st.booleans())
    def begin(self, old):
        for name, kinds in (("a.solfege", ("pluck", "organ")), ("b.solfege", ("pluck", "organ", "organ"))):
            self.files.append(File(name, [self.new_voice(kind, len(self.files)) for kind in kinds]))
            self.saved(self.files[-1])
        if old:
            text = 'version = 1\n[tracks."a.solfege"] # mine\npan = 9\n[tracks."a.solfege:3"]\ninstrument = "pad"\n'
            (self.folder / "tuiseq.toml").write_text(text)
            self.claimed_name = "a.solfege"
        self.liveset = open_set(self.folder)

    @precondition(lambda self: self.liveset)
    @rule(index=picks, instrument=st.sampled_from([None, "pluck:release=77", "bass"]))
    def turn_controls(self, index, instrument):
        file, voice = self.pick(index)
        voice.gain = -1 - next(self.serial) % 50
        patch = instrument and INSTRUMENTS.parse(instrument)
        turn(self.liveset, file.name, file.playing.index(voice), gain=voice.gain, instrument=patch)

    @precondition(lambda self: self.liveset)
    @rule()
    def save_the_set(self):
        before = heard(self.liveset)
        self.liveset.settings.save()
        assert not self.liveset.settings.unsaved and heard(self.liveset) == before
        for file in self.files:
            has_settings = any(voice.gain for voice in file.voices)
            for voice in file.voices:
                voice.saved_gain, voice.has_table = voice.gain, has_settings or not voice.out

    @rule()
    def quit_or_open(self):
        self.liveset = None if self.liveset else open_set(self.folder)
        assert not (self.liveset and self.liveset.settings.unsaved)
        for file in self.files:
            # Nothing knows of a voice that is out and has no table, so if it came back, it would be a new one.
            file.voices = [voice for voice in file.voices if voice.has_table or not voice.out]
            for voice in file.voices:
                voice.gain = voice.saved_gain

    @rule(index=picks, instrument=instruments)
    def write_another_instrument(self, index, instrument):
        file, voice = self.pick(index)
        voice.instrument = instrument
        self.saved(file)

    @rule(index=picks, other=picks)
    def comment_a_voice_out_or_in(self, index, other):
        file = self.pick(index)[0]
        voice = file.voices[other % len(file.voices)]
        voice.out = not voice.out and len(file.playing) > 1
        self.saved(file)

    @rule(index=picks)
    def reorder_the_voices(self, index):
        file = self.pick(index)[0]
        file.voices.append(file.voices.pop(0))
        self.saved(file)

    @rule(index=picks, other=picks)
    def rename(self, index, other):
        file, name = self.pick(index)[0], self.free_name(other)
        (self.folder / file.name).rename(self.folder / name)
        file.name = name
        self.noticed()

    @invariant()
    def what_is_heard_is_kept(self):
        if self.liveset and not self.liveset.settings.unsaved:
            assert heard(open_set(self.folder)) == heard(self.liveset)

    @invariant()
    def no_two_voices_share_a_track(self):
        keys = [lane.track for loop in self.liveset.loops.values() for lane in loop.lanes] if self.liveset else []
        assert len(set(keys)) == len(keys)


class Careless(Musician):
    @rule(index=picks, seed=picks)
    def write_other_notes(self, index, seed):
        file, voice = self.pick(index)
        voice.notes = self.notes(seed)
        self.saved(file)

    @rule(index=picks, instrument=instruments, seed=picks)
    def add_a_voice(self, index, instrument, seed):
        file = self.pick(index)[0]
        file.voices.insert(seed % 2, self.new_voice(instrument, seed))
        self.saved(file)

    @precondition(lambda self: len(self.files) < 4)
    @rule(index=picks, other=picks)
    def copy_a_file(self, index, other):
        self.files.append(File(self.free_name(other), [replace(voice) for voice in self.pick(index)[0].voices]))
        self.saved(self.files[-1])

    @precondition(lambda self: len(self.files) > 1)
    @rule(index=picks)
    def delete_a_file(self, index):
        (self.folder / self.files.pop(index % len(self.files)).name).unlink()
        self.noticed()

    @rule(how=st.sampled_from([("gain = -", "gain = 1 # "), ('"a.solfege" = ', "# "), ('ge:2"', 'ge:7"'), None]))
    def edit_or_delete_the_set_file(self, how):
        if (path := self.folder / "tuiseq.toml").exists():
            text = path.read_text()
            if not how:
                path.unlink()
            elif how[1] not in text or how[1] == "# ":
                path.write_text(text.replace(*how, 1))
            self.noticed()


class Composer(Musician):
    """Every voice has a tune of its own, so each must keep its settings, also through edits while tuiseq is closed."""

    def notes(self, seed):
        words = [
            name + length for name in ("do", "re", "mi", "fa", "sol", "la", "si") for length in ("", "2", "3", "/2")
        ]
        return Random(next(self.serial)).choices(words + [word.capitalize() for word in words], k=16)

    def free_name(self, index):
        # A table without a line under `[voices]` claims whatever file takes its name, which has a test of its own.
        name = super().free_name(index)
        return super().free_name(index + 1) if name == self.claimed_name else name

    @invariant()
    def settings_follow_their_voice(self):
        if self.liveset:
            wanted = {(file.name, n): voice.gain for file in self.files for n, voice in enumerate(file.playing)}
            assert gains(self.liveset) == wanted


TestCareless, TestComposer = Careless.TestCase, Composer.TestCase
TestCareless.settings = TestComposer.settings = settings(max_examples=50, stateful_step_count=30)
