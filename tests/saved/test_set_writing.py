import tomllib
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.liveset.heard import channel_of, effects_of, turn
from tests.mixes import stored_sets
from tests.sets import chain, open_set
from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.saved.set_reading import read_set, set_from
from tuiseq.saved.set_writing import updated
from tuiseq.saved.stored_set import StoredChannel, StoredScene, StoredSet
from tuiseq.settings.addresses import MASTER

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
@given(stored=stored_sets, renamed=st.sampled_from([{}, {"a#.dj": "b"}, {"a#.dj": "b", "b": "a#.dj"}]))
def test_any_settings_come_back_and_every_comment_stays(text, stored, renamed):
    new = updated(text, stored, renamed)
    assert set_from(tomllib.loads(new)) == stored
    assert list(set_from(tomllib.loads(new)).scenes) == list(stored.scenes)
    assert all(new.count(f"# c{n}") == 1 for n in range(1, 9))


def test_one_changed_value_changes_nothing_else():
    stored = set_from(tomllib.loads(LAYOUTS[0]))
    stored = replace(stored, values={"tempo": 91}, master=StoredChannel(effects=chain("gain:db=-4")))
    assert updated(LAYOUTS[0], stored) == LAYOUTS[0].replace("90", "91").replace("-3", "-4").replace("= 1 #", "= 3 #")


def test_a_score_that_was_named_alone_finds_its_saved_settings(write):
    score = write("a.rtttl", "a::c")
    turn(liveset := open_set(score), MASTER, effects=chain("reverb"))
    liveset.settings.save()
    assert effects_of(open_set(score), MASTER) == chain("reverb")
    assert effects_of(open_set(write("b.rtttl", "b::c")), MASTER) == ()


def test_settings_find_a_file_whose_accents_are_in_two_pieces(write):
    write("set/e\u0301te\u0301.rtttl", "a::c")
    turn(liveset := open_set(Path("set")), *liveset.parts, instrument=INSTRUMENTS.patch("pad"))
    liveset.settings.save()
    liveset = open_set(Path("set"))
    assert [channel_of(liveset, name).instrument.type for name in liveset.parts] == ["pad"]


def test_new_writes_a_set_that_reads_and_never_overwrites(cli, write):
    cli("new", "my set")
    assert cli("check", "my set").err == ""
    Path("my set/bass.solfege").unlink()
    write("my set/drums.solfege", "do")
    assert "exists already" in cli("new", "my set", code=1).err
    assert Path("my set/drums.solfege").read_text() == "do" and not Path("my set/bass.solfege").exists()


def test_scenes_stay_in_place_when_one_is_renamed_and_another_deleted():
    rest = "[scenes.b] # loud\nplay = []\n\n[scenes.{}] # the big one\n\n[scenes.d]\n\n[master]\n"
    new = StoredSet(scenes={"b": StoredScene((), {}), "pause": StoredScene(None, {}), "d": StoredScene(None, {})})
    text = updated("version = 2\n\n[scenes.a]\n\n" + rest.format("c"), new)
    assert text == "version = 3\n\n" + rest.format("pause")


def test_a_scene_that_comes_back_between_two_others_moves_neither():
    first, last = '# first\n[scenes.a]\nset = { "x/pan" = 1 }\n\n', '# last\n[scenes.c]  # ends\nplay = ["x"]\n'
    stored = set_from(tomllib.loads(f'version = 3\n{first}[scenes.b]\nplay = ["y"]\n{last}'))
    written = updated(f"version = 3\n\n{first}{last}", stored)
    assert written == f'version = 3\n\n{first}[scenes.b]\nplay = ["y"]\n\n{last}'


def test_a_line_of_a_string_that_looks_like_a_header_stays_as_it_is():
    song = "a\n[scenes.a]\nb"
    stored = read_set((text := f'version = 3\nsong = """{song}"""\n[scenes.a]\n').encode(), "t")[0]
    new = replace(stored, values={**stored.values, "tempo": 99})
    assert [read_set(updated(start, new).encode(), "t")[0].values["song"] for start in (text, "")] == [song, song]
