"""Where settings go when voices and files are edited, moved and renamed, case by case."""

from pathlib import Path

import numpy as np
import pytest
import soundfile

from tests.liveset.heard import channel_of, gains, heard, turn
from tests.measure import RATE, sine
from tests.sets import chain, copy_earlier, engine_for, open_set, play
from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.liveset.bundle import bundle_of_set
from tuiseq.liveset.tracks.marks import marks_of

pytestmark = pytest.mark.usefixtures("no_grace")

GROOVE = """merge([
0.3#instrument(name:drums [c2 d2 c2 d2])
0.3#instrument(name:bass [a2 a2 g2 e2])
0.3#instrument(name:pad stretch(factor:4.0 e))
])"""
NO_DRUMS = GROOVE.replace("0.3#instrument(name:drums", "% ")


def warnings(liveset):
    return liveset.settings.reading.describe()


@pytest.mark.parametrize("closed", [False, True])
def test_a_newly_written_instrument_replaces_a_saved_one(closed):
    copy_earlier("starter", Path())
    liveset = open_set(Path())
    turn(liveset, "tune.solfege", instrument=INSTRUMENTS.parse("organ:release=77"), gain=-3)
    liveset.settings.save()
    Path("tune.solfege").write_text(Path("tune.solfege").read_text().replace("pluck", "flute"))
    liveset = open_set(Path()) if closed else liveset
    liveset.refresh()
    channel = channel_of(liveset, "tune.solfege")
    assert (channel.instrument, channel.levels["gain"]) == (INSTRUMENTS.patch("flute"), -3)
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
        assert heard(liveset) == heard(open_set(Path())) and channel_of(liveset, name).instrument.type == plays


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
    copy_earlier("starter", Path())
    Path("tune.solfege").write_text("Instrument: flute\ndo")
    Path("tuiseq.toml").write_text(Path("tuiseq.toml").read_text() + 'instrument = "pad"')
    assert channel_of(open_set(Path()), "tune.solfege").instrument.type == "pad"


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
    copy_earlier("starter", Path())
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
def test_a_set_that_knows_its_voices_is_saved_as_it_was(name):
    copy_earlier(name, Path())
    open_set(Path()).settings.save()
    before = Path("tuiseq.toml").read_text()
    open_set(Path()).settings.save()
    assert Path("tuiseq.toml").read_text() == before


def test_a_fingerprint_is_the_same_in_every_release(write):
    (mark,) = marks_of(open_set(write("a.solfege", "do re mi2 [fa la]")).parts["a.solfege"].version.score)
    assert mark == ("piano", "daced7a6595ba6f2")
