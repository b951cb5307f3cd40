import tomllib
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.mixes import mixes
from tests.sets import chain, open_set
from tuiseq.engine.scenes import Scene
from tuiseq.engine.settings import MasterSettings, Mix
from tuiseq.saved.set_reading import StoredSet, set_from
from tuiseq.saved.set_writing import updated

LAYOUTS = [
    """# c1
version = 1 # c2
tempo = 90 # c3

[master] # c4
effects = [ # c5
    # c6
    { type = "gain", db = -3 }, # c7
]

[tracks."a#.dj"]
instrument = "organ" # c8
""",
    """version = 1
# c1
[[master.effects]] # c2
type = "gain" # c3
# c4
[[master.effects]]
type = "delay" # c5
[tracks."a#.dj".instrument] # c6
type = "organ" # c7
# c8""",
    """version = 1 # c1
master.output_gain = -3 # c2
master.input = "left" # c3
tracks = { "a#.dj" = { gain = 2 } } # c4
# c5
# c6
# c7
# c8
""",
    "version = 1 # c1\n[tracks.b] # c2\n[master] # c3\n[tracks.'a#.dj'] # c4\npan = 3 # c5\n# c6\n# c7\n# c8\n",
]


@pytest.mark.parametrize("text", LAYOUTS, ids=["inline", "tables", "dotted", "scattered"])
@given(mix=mixes, marked=st.integers(0, 3), renamed=st.sampled_from([{}, {"a#.dj": "b"}, {"a#.dj": "b", "b": "a#.dj"}]))
def test_any_settings_come_back_and_every_comment_stays(text, mix, marked, renamed):
    stored = StoredSet(mix, dict.fromkeys(list(mix.tracks)[:marked], "organ 0123456789abcdef"))
    new = updated(text, stored, renamed)
    assert set_from(tomllib.loads(new)) == stored
    assert all(new.count(f"# c{n}") == 1 for n in range(1, 9))


def test_one_changed_value_changes_nothing_else():
    mix = set_from(tomllib.loads(LAYOUTS[0])).mix
    mix = replace(mix, tempo=91, master=MasterSettings(effects=chain("gain:db=-4")))
    assert updated(LAYOUTS[0], StoredSet(mix, {})) == LAYOUTS[0].replace("90", "91").replace("-3", "-4")


def test_a_score_that_was_named_alone_finds_its_saved_settings(write):
    score = write("a.rtttl", "a::c")
    open_set(score, fx=["reverb"]).settings.save()
    assert open_set(score).mix.master.effects == chain("reverb")
    assert open_set(write("b.rtttl", "b::c")).mix == Mix()


def test_settings_find_a_file_whose_accents_are_in_two_pieces(write):
    write("set/e\u0301te\u0301.rtttl", "a::c")
    open_set(Path("set"), instrument="pad").settings.save()
    liveset = open_set(Path("set"))
    assert [liveset.mix.track(name).instrument.type for name in liveset.parts] == ["pad"]


def test_new_writes_a_set_that_reads_and_never_overwrites(cli, write):
    cli("new", "my set")
    assert cli("check", "my set").err == ""
    Path("my set/bass.solfege").unlink()
    write("my set/drums.solfege", "do")
    assert "exists already" in cli("new", "my set", code=1).err
    assert Path("my set/drums.solfege").read_text() == "do" and not Path("my set/bass.solfege").exists()


def test_scenes_stay_in_place_when_one_is_renamed_and_another_deleted():
    rest = "[scenes.b] # loud\nplay = []\n\n[scenes.{}] # the big one\n\n[scenes.d]\n\n[master]\n"
    new = Mix(scenes=(Scene("b", ()), Scene("pause"), Scene("d")))
    text = updated("version = 2\n\n[scenes.a]\n\n" + rest.format("c"), StoredSet(new, {}))
    assert text == "version = 2\n\n" + rest.format("pause")
