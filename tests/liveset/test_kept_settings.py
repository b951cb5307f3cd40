"""After any keys, saves and renames, either the set shows as unsaved, or opening it again gives what is heard."""

import tempfile
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from random import Random

import numpy as np
import pytest
import soundfile
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from tests.measure import RATE, sine
from tests.sets import chain, engine_for, open_set, play
from tuiseq.dsp.catalog import INSTRUMENTS
from tuiseq.engine.settings import TrackSettings
from tuiseq.liveset import liveset as liveset_module
from tuiseq.liveset.bundle import bundle_of_set
from tuiseq.liveset.voice_marks import marks_of
from tuiseq.saved.templates import copy_set

GROOVE = """merge([
0.3#instrument(name:drums [c2 d2 c2 d2])
0.3#instrument(name:bass [a2 a2 g2 e2])
0.3#instrument(name:pad stretch(factor:4.0 e))
])"""
NO_DRUMS = GROOVE.replace("0.3#instrument(name:drums", "% ")


@pytest.fixture(autouse=True)
def no_grace(monkeypatch):
    monkeypatch.setattr(liveset_module, "GRACE_SECONDS", 0)


def heard(liveset):
    """For each file and voice, all that its track is given, with the instrument that really plays."""
    tracks = {}
    for name, part in liveset.parts.items():
        for number, lane in enumerate(part.version.loop.lanes):
            track = liveset.mix.track(lane.track)
            tracks[name, number] = replace(track, instrument=track.instrument or lane.instrument)
    return liveset.mix.tempo, liveset.mix.master, tracks


def turn(liveset, file, number=0, **changes):
    key = liveset.parts[file].version.loop.lanes[number].track
    liveset.settings.change(lambda mix: mix.with_track(key, replace(mix.track(key), **changes)))


def gains(liveset):
    return {place: track.gain for place, track in heard(liveset)[2].items()}


def warnings(liveset):
    return liveset.settings.reading.describe()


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

    @rule(how=st.sampled_from([("gain = -", "gain = 1 # "), ("voice = ", "# "), ('ge:2"', 'ge:7"'), None]))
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
        # A table without a `voice` line claims whatever file takes its name, which has a test of its own.
        name = super().free_name(index)
        return super().free_name(index + 1) if name == self.claimed_name else name

    @invariant()
    def settings_follow_their_voice(self):
        if self.liveset:
            wanted = {(file.name, n): voice.gain for file in self.files for n, voice in enumerate(file.playing)}
            assert gains(self.liveset) == wanted


TestCareless, TestComposer = Careless.TestCase, Composer.TestCase
TestCareless.settings = TestComposer.settings = settings(max_examples=50, stateful_step_count=30)


@pytest.mark.parametrize("closed", [False, True])
def test_a_newly_written_instrument_replaces_a_saved_one(closed):
    copy_set("starter", Path())
    liveset = open_set(Path())
    turn(liveset, "tune.solfege", instrument=INSTRUMENTS.parse("pluck:release=77"), gain=-3)
    liveset.settings.save()
    Path("tune.solfege").write_text(Path("tune.solfege").read_text().replace("pluck", "flute"))
    liveset = open_set(Path()) if closed else liveset
    liveset.refresh()
    assert heard(liveset)[2]["tune.solfege", 0] == TrackSettings(INSTRUMENTS.patch("flute"), gain=-3)
    assert not liveset.settings.unsaved and heard(open_set(Path())) == heard(liveset)
    assert "now asks for 'flute'" in warnings(liveset)


@pytest.mark.parametrize(
    ("name", "text"), [("a.solfege", "Instrument: pluck\ndo re"), ("a.dj", "instrument(name:pluck [c d])")]
)
def test_a_mistyped_instrument_does_not_replace_the_chosen_one(write, name, text):
    liveset = open_set(write(name, text).parent)
    turn(liveset, name, instrument=INSTRUMENTS.patch("organ"))
    for written, plays in (("pluk", "organ"), ("pluck", "organ"), ("flut", "organ"), ("flute", "flute")):
        write(name, text.replace("pluck", written))
        liveset.refresh()
        liveset.settings.save()
        assert heard(liveset) == heard(open_set(Path())) and heard(liveset)[2][name, 0].instrument.type == plays


def test_a_table_without_a_file_is_offered_only_files_without_a_table(write):
    write("bass2.rtttl", "a::c")
    write("tuiseq.toml", 'version = 1\n[tracks."bass.rtttl"]\ngain = -9\n')
    assert "did you mean 'bass2.rtttl'" in warnings(open_set(Path()))
    write("tuiseq.toml", Path("tuiseq.toml").read_text() + '[tracks."bass2.rtttl"]\npan = 1')
    assert "there is no file" in (said := warnings(open_set(Path()))) and "did you mean" not in said


def test_missing_audio_is_blamed_on_the_set_and_does_not_keep_the_rest_from_playing(write, cli, server, terminal):
    write("a.rtttl", "a::c")
    write("tuiseq.toml", 'version = 1\n[tracks."loop.wav"]')
    for command in (["check", "."], ["render", ".", "-o", "a.flac"]):
        assert "delete its table in tuiseq.toml" in cli(*command, code=1).err
    terminal.run(".")
    terminal.wait_for_text("▶")


def test_an_instrument_that_is_typed_into_a_table_plays_whatever_the_score_has_become():
    copy_set("starter", Path())
    Path("tune.solfege").write_text("Instrument: flute\ndo")
    Path("tuiseq.toml").write_text(Path("tuiseq.toml").read_text() + 'instrument = "pad"')
    assert heard(open_set(Path()))[2]["tune.solfege", 0].instrument.type == "pad"


def test_a_voice_that_is_commented_out_leaves_its_settings_to_no_other_and_finds_them_again(write):
    write("a.dj", GROOVE)
    liveset = open_set(Path())
    turn(liveset, "a.dj", 0, gain=-1, effects=chain("crush"), instrument=INSTRUMENTS.patch("drums"))
    turn(liveset, "a.dj", 1, gain=-2)
    liveset.settings.save()
    whole = heard(liveset)
    write("a.dj", NO_DRUMS)
    liveset = open_set(Path())
    assert list(heard(liveset)[2].values()) == list(whole[2].values())[1:]
    liveset.settings.save()
    assert '[tracks."a.dj:drums"]' in Path("tuiseq.toml").read_text()
    write("a.dj", GROOVE)
    liveset.refresh()
    assert heard(liveset) == heard(open_set(Path())) == whole


@pytest.mark.parametrize("closed", [False, True])
def test_a_voice_without_settings_that_comes_back_takes_none_from_another_that_is_out(write, closed):
    def voices(*tunes):
        write("a.solfege", "".join(f"Instrument: organ\n{tune}\n" for tune in tunes))
        liveset.refresh()

    first, second, third = "do re mi fa", "sol2 la2 si2", "Do/2 Mi/2 Sol3"
    liveset = open_set(write("a.solfege", "do").parent)
    voices(first, second, third)
    turn(liveset, "a.solfege", 2, gain=-6)
    voices(first)
    if closed:
        liveset.settings.save()
        liveset = open_set(Path())
    voices(first, second)
    assert list(gains(liveset).values()) == [0, 0]
    voices(first, second, third)
    assert list(gains(liveset).values()) == [0, 0, -6]


def test_a_new_voice_in_the_place_of_one_that_left_counts_as_an_edit_of_it(write):
    liveset = open_set(write("a.solfege", "Instrument: organ\ndo re mi fa").parent)
    turn(liveset, "a.solfege", gain=-6)
    liveset.settings.save()
    write("a.solfege", "Instrument: flute\nsol2 la2 si2")
    assert list(gains(open_set(Path())).values()) == [-6]


def test_a_voice_that_leaves_a_file_without_settings_leaves_no_table(write):
    liveset = open_set(write("a.dj", GROOVE).parent)
    liveset.settings.save()
    write("a.dj", NO_DRUMS)
    liveset.refresh()
    liveset.settings.save()
    assert "drums" not in Path("tuiseq.toml").read_text()


def test_a_set_of_version_1_cannot_follow_so_it_shows_as_unsaved(write):
    write("a.dj", GROOVE)
    write("tuiseq.toml", 'version = 1\n[tracks."a.dj"] # kit\ngain = -1\n[tracks."a.dj:2"] # low\ngain = -2\n')
    liveset = open_set(Path())
    write("a.dj", NO_DRUMS)
    liveset.refresh()
    assert list(gains(liveset).values()) == [-2, 0] and liveset.settings.unsaved
    liveset.settings.save()
    text = Path("tuiseq.toml").read_text()
    assert '[tracks."a.dj:drums"] # kit\ngain = -1' in text and '[tracks."a.dj"] # low\ngain = -2' in text


def test_the_sound_goes_on_unchanged_through_a_rename(write):
    write("acid.rtttl", "a:d=8,o=3,b=200:a,a,c4,a,g,a,e,p")
    write("tuiseq.toml", 'version = 1\n[tracks."acid.rtttl"]\ninstrument = "bass"\neffects = [{ type = "delay" }]')
    liveset = open_set(Path())
    engine, undisturbed = engine_for(liveset), play(engine_for(liveset), 3)
    first = play(engine, 0.5)
    Path("acid.rtttl").rename("a303.rtttl")
    liveset.refresh()
    engine.set_mix(liveset.mix)
    for key, loop in liveset.loops.items():
        engine.load(key, loop)
    np.testing.assert_array_equal(np.hstack([first, play(engine, 2.5)]), undisturbed)
    assert liveset.settings.unsaved and "'acid.rtttl' is now 'a303.rtttl'" in warnings(liveset)
    liveset.settings.save()
    assert "acid" not in Path("tuiseq.toml").read_text() and not warnings(liveset)


def test_settings_follow_a_file_that_was_renamed_and_edited_while_closed(write, cli):
    write("acid.rtttl", text := "a:d=8,o=3:a,a,c4,a,g,a,e,p,16a,16c4,d4,c4,a,g,e,4a")
    liveset = open_set(Path())
    turn(liveset, "acid.rtttl", gain=-9)
    liveset.settings.save()
    Path("acid.rtttl").unlink()
    write("a303.rtttl", text + ",g")
    write("other.rtttl", "b::c,e,g")
    assert gains(open_set(Path())) == {("a303.rtttl", 0): -9, ("other.rtttl", 0): 0}
    assert gains(open_set(Path("a303.rtttl"))) == {("a303.rtttl", 0): -9}
    assert "'acid.rtttl' is now 'a303.rtttl'" in cli("check", ".").err


@pytest.mark.parametrize("closed", [False, True])
def test_a_written_table_claims_a_file_that_takes_its_name_and_the_files_own_settings_wait(write, closed):
    write("b.rtttl", "a::c,d,e,f,g,a,b,c5")
    write("tuiseq.toml", 'version = 1\n[tracks."a.rtttl"]\ngain = -1')
    liveset = open_set(Path())
    turn(liveset, "b.rtttl", gain=-9)
    liveset.settings.save()
    Path("b.rtttl").rename("a.rtttl")
    liveset = open_set(Path()) if closed else liveset
    liveset.refresh()
    assert gains(liveset) == gains(open_set(Path())) == {("a.rtttl", 0): -1}
    assert "there is no file 'b.rtttl'" in warnings(liveset)
    liveset.settings.save()
    assert "gain = -9" in Path("tuiseq.toml").read_text()


def test_a_copy_does_not_take_the_settings_of_its_original(write):
    write("a.rtttl", text := "a::c,d,e,f,g,a,b,c5")
    liveset = open_set(Path())
    turn(liveset, "a.rtttl", gain=-9)
    liveset.settings.save()
    write("b.rtttl", text)
    assert gains(open_set(Path("b.rtttl"))) == {("b.rtttl", 0): 0}
    write("a.rtttl", text + ",d5")
    assert gains(open_set(Path())) == {("a.rtttl", 0): -9, ("b.rtttl", 0): 0}


def test_a_file_that_is_renamed_while_broken_plays_on(write):
    write("a.rtttl", "a::c")
    liveset = open_set(Path())
    turn(liveset, "a.rtttl", gain=-9)
    broken = write("a.rtttl", "a::x")
    liveset.refresh()
    broken.rename("b.rtttl")
    liveset.refresh()
    assert gains(liveset) == {("b.rtttl", 0): -9}


def test_a_renamed_audio_track_plays_on(write):
    for name, hz in (("loop.wav", 300), ("other.wav", 400)):
        soundfile.write(name, sine(hz), RATE)
    write("tuiseq.toml", 'version = 1\n[tracks."loop.wav"]\ngain = -9')
    liveset = open_set(Path())
    liveset.settings.save()
    Path("loop.wav").rename("z.wav")
    liveset.refresh()
    assert gains(liveset) == gains(open_set(Path())) == {("z.wav", 0): -9}


def test_a_table_that_was_deleted_by_hand_does_not_come_back(write):
    write("a.rtttl", "a::c")
    write("tuiseq.toml", 'version = 1\n[tracks."gone.dj"]\ngain = -9')
    liveset = open_set(Path())
    liveset.settings.save()
    assert "gone.dj" in Path("tuiseq.toml").read_text()
    write("tuiseq.toml", "version = 1")
    liveset.settings.save()
    assert "gone.dj" not in Path("tuiseq.toml").read_text()


def test_options_do_not_count_as_unsaved_and_a_deleted_set_file_does(write):
    copy_set("starter", Path())
    liveset = open_set(Path(), bpm=90, fx=["delay"], instrument="pad")
    assert not liveset.settings.unsaved
    Path("tuiseq.toml").unlink()
    liveset.refresh()
    assert liveset.settings.unsaved


def test_a_take_has_the_settings_of_voices_that_moved(write):
    write("set/a.dj", GROOVE)
    liveset = open_set(Path("set"))
    turn(liveset, "a.dj", 1, gain=-2)
    write("set/a.dj", NO_DRUMS)
    liveset.refresh()
    assert heard(open_set(*bundle_of_set(liveset).unpack(Path("take")))) == heard(liveset)


@pytest.mark.parametrize("name", ["starter", "demo"])
def test_the_sets_that_come_with_tuiseq_know_their_voices(name):
    copy_set(name, Path())
    before = Path("tuiseq.toml").read_text()
    open_set(Path()).settings.save()
    assert Path("tuiseq.toml").read_text() == before


def test_a_fingerprint_is_the_same_in_every_release(write):
    (mark,) = marks_of(open_set(write("a.solfege", "do re mi2 [fa la]")).parts["a.solfege"].version.score)
    assert mark == ("piano", "daced7a6595ba6f2")
