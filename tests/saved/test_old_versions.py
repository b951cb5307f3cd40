"""What users stored with any version must open in every later release. Add to these samples; never change them."""

import sqlite3
import tomllib
from contextlib import closing
from pathlib import Path

import pytest

from tests.liveset.heard import channel_of
from tests.sets import chain, open_set
from tuiseq.library.database import Database
from tuiseq.library.songs import Songs
from tuiseq.library.takes import Takes
from tuiseq.liveset.bundle import Bundle
from tuiseq.liveset.edits.take_loading import loading
from tuiseq.saved.presets import load_preset
from tuiseq.saved.set_reading import read_set
from tuiseq.saved.unsaved_work import RecoveryFile

PRESET_1 = """{"version": 1, "name": "n", "category": "c", "description": "d",
"instrument": {"type": "organ", "percussion": "3"}, "effects": [{"type": "delay", "enabled": true, "sync": "1/8"}]}"""
SET_1 = """version = 1
tempo = 90.5
quantize = "loop"
master = { input = "left", input_gain = 1, output_gain = -2, effects = [{ type = "gain", db = 3 }] }
tracks."a.dj:2" = { instrument = "pad:q=2", gain = -4, pan = 5, mute = true, solo = true }
"""
SET_2 = """version = 2
tracks."old.solfege" = { instrument = "pad", gain = -4, voice = "flute daced7a6595ba6f2 as pad" }
tracks."old.solfege:drums" = { pan = 5, voice = "drums c1d697e7d22d8816" }
"""
SCORE_OF_SET_2 = "Instrument: drums\nSi la Re la\nInstrument: flute\ndo re mi2 [fa la]"
TURNED_2 = """version = 2

[tracks."a.solfege"]  # mine
voice = "acid:resonance=80 d296d67564743463 as acid with gain=855468,lowpass/cutoff=6b1bae"
instrument = "acid:cutoff=900,resonance=80"
gain = -8
score_effects = { lowpass = { cutoff = 777 }, delay = { enabled = false } }
"""
SCORE_OF_TURNED_2 = (
    'Instrument: acid\nresonance: 80\ngain: -3\n"c2 c2 g2 c3"\nEffect: lowpass\ncutoff: 2000\nEffect: delay\n'
)
UNSAVED_SET_2 = """{"version": 2, "quantize": "bar", "song": "", "scenes": {}, "midi": {},
"master": {"input": "stereo", "input_gain": 0, "output_gain": 0, "effects": []},
"tracks": {"a.solfege": {"gain": -8, "solo": false, "effects": [],
"instrument": {"type": "acid", "enabled": true, "wave": "saw", "cutoff": 900, "resonance": %d, "sweep": 2.6,
"sweep_time": 480, "accent": 60, "glide": 70, "attack": 2, "release": 14},
"score_effects": {"lowpass": {"cutoff": %d}, "delay": {"enabled": false}},
"voice": "acid:resonance=80 d296d67564743463 as acid with gain=855468,lowpass/cutoff=6b1bae"}}}"""
UNSAVED_WORK_1 = f"""{{"version": 1, "joined": [], "left": [], "texts": [],
"change": [{UNSAVED_SET_2 % (80, 777)}, {UNSAVED_SET_2 % (20, 555)}]}}"""
LIBRARY_1 = """
PRAGMA application_id = 1953851763; PRAGMA user_version = 1;
CREATE TABLE roots (path BLOB PRIMARY KEY);
CREATE TABLE songs (path BLOB, tune INTEGER, stamp TEXT, title TEXT, composer TEXT, notation TEXT, seconds REAL,
    error TEXT, words TEXT, PRIMARY KEY (path, tune));
CREATE INDEX songs_in_order ON songs (words);
CREATE TABLE takes (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT, folded_name TEXT UNIQUE, song TEXT, saved TEXT,
    liking INTEGER DEFAULT 0, words TEXT, settings TEXT, notation TEXT, tune TEXT);
CREATE TABLE take_files (take INTEGER REFERENCES takes ON DELETE CASCADE, name BLOB, is_track INTEGER, data BLOB,
    PRIMARY KEY (take, name));
INSERT INTO songs VALUES (CAST('/a.dj' AS BLOB), 0, '', 'Air', '', 'dj', 1, '', 'air  a.dj');
INSERT INTO takes VALUES (1, 'One', 'one', 'Air', '2026-01-01T00:00:00+00:00', 1, 'one', 'version = 1', NULL, NULL);
INSERT INTO take_files VALUES (1, CAST('a.dj' AS BLOB), 1, CAST('[a]' AS BLOB));
"""


def test_a_preset_of_version_1(write):
    preset = load_preset(write("p.json", PRESET_1))
    assert (preset.instrument.values["percussion"], preset.effects) == ("3", chain("delay:sync=1/8"))


def test_a_set_of_version_1():
    stored = read_set(SET_1.encode(), "tuiseq.toml")[0]
    track, master = stored.tracks["a.dj:2"], stored.master
    assert (stored.values, master.levels["input"], master.effects) == (
        {"tempo": 90.5, "quantize": "loop"},
        "left",
        chain("gain:db=3"),
    )
    assert (track.instrument.values["q"], track.levels) == (2, {"gain": -4, "pan": 5, "mute": True, "solo": True})


def test_a_set_of_version_2_knows_its_voices_by_the_same_fingerprints(write):
    write("tuiseq.toml", SET_2)
    write("new.solfege", SCORE_OF_SET_2)
    liveset = open_set(Path())
    (loop,) = liveset.loops.values()
    drums, flute = (liveset.mix.channel(lane.track) for lane in loop.lanes)
    assert (drums.levels["pan"], flute.levels["gain"], flute.instrument.type) == (5, -4, "pad")


def turned(liveset):
    levels, acid, lowpass, delay = channel_of(liveset, "a.solfege").panels.values()
    return (
        levels.values["gain"],
        acid.values["cutoff"],
        acid.values["resonance"],
        lowpass.values["cutoff"],
        delay.enabled,
    )


@pytest.mark.parametrize(
    ("edit", "wanted"),
    [
        (("", ""), (-8, 900, 80, 777, False)),
        (("gain: -3", "gain: -4"), (-4, 900, 80, 777, False)),
        (("cutoff: 2000", "cutoff: 2100"), (-8, 900, 80, 2100, False)),
        (("resonance: 80", "resonance: 70"), (-8, 900, 70, 777, False)),
    ],
)
def test_what_was_turned_in_version_2_holds_unless_the_score_has_changed_it(write, edit, wanted):
    settings = write("tuiseq.toml", TURNED_2)
    write("a.solfege", SCORE_OF_TURNED_2.replace(*edit))
    liveset = open_set(Path())
    assert turned(liveset) == wanted
    assert not liveset.settings.unsaved
    liveset.settings.save()
    assert turned(open_set(Path())) == wanted
    assert settings.read_text().startswith('version = 3\n\n[tracks."a.solfege"]  # mine\n')
    assert "voice =" not in settings.read_text() and "score_effects" not in settings.read_text()


def test_a_copy_of_the_scores_instrument_becomes_the_values_that_were_turned(write):
    settings = write("tuiseq.toml", TURNED_2)
    write("a.solfege", SCORE_OF_TURNED_2)
    open_set(Path()).settings.save()
    table = tomllib.loads(settings.read_text())["tracks"]["a.solfege"]
    assert table == {"gain": -8, "acid/cutoff": 900, "lowpass/cutoff": 777, "delay/enabled": False}


def test_a_take_with_settings_of_version_2(write):
    write("other.solfege", "do")
    liveset = open_set(Path())
    files, settle = loading(Bundle({"a.solfege": SCORE_OF_TURNED_2.encode()}, ["a.solfege"], TURNED_2), liveset)
    liveset.change_files(files)
    liveset.settings.apply(settle())
    assert turned(liveset) == (-8, 900, 80, 777, False)


def test_unsaved_work_with_settings_of_version_2(write):
    write("tuiseq.toml", TURNED_2)
    write("a.solfege", SCORE_OF_TURNED_2)
    liveset, work = open_set(Path()), RecoveryFile(write("work.json", UNSAVED_WORK_1)).read()
    liveset.settings.apply(liveset.settings.edits_between(*work.change))
    assert turned(liveset) == (-8, 900, 20, 555, False)


def test_a_library_of_version_1():
    with closing(sqlite3.connect("old.sqlite")) as connection:
        connection.executescript(LIBRARY_1)
    database = Database(Path("old.sqlite"))
    takes = Takes(database)
    assert [song.title for song in Songs(database).search("air")] == ["Air"]
    assert takes.bundle(takes.find("one")).files == {"a.dj": b"[a]"}
