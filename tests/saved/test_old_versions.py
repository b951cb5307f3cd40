"""What users stored with any version must open in every later release. Add to these samples; never change them."""

import sqlite3
from contextlib import closing
from pathlib import Path

from tests.sets import chain, open_set
from tuiseq.library.database import Database
from tuiseq.library.songs import Songs
from tuiseq.library.takes import Takes
from tuiseq.saved.presets import load_preset
from tuiseq.saved.set_reading import read_set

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


def test_a_library_of_version_1():
    with closing(sqlite3.connect("old.sqlite")) as connection:
        connection.executescript(LIBRARY_1)
    database = Database(Path("old.sqlite"))
    takes = Takes(database)
    assert [song.title for song in Songs(database).search("air")] == ["Air"]
    assert takes.bundle(takes.find("one")).files == {"a.dj": b"[a]"}
