"""Scores that are within the limits by themselves, but not with what the set adds."""

from pathlib import Path

import pytest

from tests.liveset.heard import turn
from tests.sets import chain, open_set

BUSY = '"0*64"'
RATCHETS = ", ".join(['{ type = "ratchet", times = 8, chance = 100 }'] * 3)
FLOODS = {
    "the track 'a.solfege'": f'[tracks."a.solfege"]\neffects = [{RATCHETS}]',
    "the master": f"[master]\neffects = [{RATCHETS}]",
    "the scene 'wild'": f"""[tracks."a.solfege"]
effects = [{RATCHETS.replace("8", "2")}]
[scenes.wild]
set = {{ "a/ratchet/times" = 8, "a/ratchet-2/times" = 8 }}""",
}


@pytest.mark.parametrize("cause", FLOODS)
def test_a_flood_from_the_sets_note_effects_is_refused(write, cli, cause):
    write("a.solfege", BUSY)
    write("tuiseq.toml", f"version = 2\n{FLOODS[cause]}")
    for command in (["check", "."], ["render", ".", "-o", "a.wav"]):
        said = cli(*command, code=1).err
        assert "a.solfege:1:" in said and f"with the note effects of {cause}" in said
    assert not Path("a.wav").exists()


def test_a_flood_that_a_key_makes_leaves_the_last_good_notes_playing(write):
    liveset = open_set(write("a.solfege", BUSY).parent)
    playing = liveset.parts["a.solfege"].version
    turn(liveset, "a.solfege", effects=chain(*["ratchet:times=8,chance=100"] * 3))
    liveset.refresh()
    assert liveset.parts["a.solfege"].version is playing and liveset.readings[0].errors
    turn(liveset, "a.solfege", effects=())
    liveset.refresh()
    assert not liveset.readings[0].errors


@pytest.mark.parametrize("files", [1, 40])
def test_a_set_has_a_thousand_effects_at_most(write, cli, files):
    voice = "Instrument: sine\ndo\n" + "Effect: delay\n" * 100
    for number in range(files):
        write(f"set/{number}.solfege", voice * (40 // files))
    for command in (["check", "set"], ["render", "set", "-o", "a.wav"]):
        assert "1,000 effects at most" in cli(*command, code=1).err
