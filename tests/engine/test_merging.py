"""Laws of carrying a change over to another version of the settings."""

from dataclasses import replace

from hypothesis import given

from tests.mixes import mixes
from tests.sets import chain
from tuiseq.engine.merging import merged
from tuiseq.engine.scenes import Scene
from tuiseq.engine.settings import MasterSettings, Mix


def in_full(mix):
    return replace(mix, tracks={name: track for name, track in mix.tracks.items() if not track.is_plain})


def with_master(*effects):
    return Mix(master=MasterSettings(effects=chain(*effects)))


@given(mixes, mixes)
def test_a_change_to_its_own_version_gives_the_other_and_no_change_gives_the_same(before, after):
    assert in_full(merged(before, before, after)) == in_full(after)
    assert merged(after, before, before) == after


@given(mixes, mixes)
def test_a_change_that_has_been_made_is_not_made_again(before, after):
    assert in_full(merged(after, before, after)) == in_full(after)


def test_changes_to_one_chain_are_both_kept():
    before = with_master("gain", "delay")
    live, after = with_master("gain", "delay:wet=9", "reverb"), with_master("lowpass", "gain:db=-3", "delay")
    assert merged(live, before, after) == with_master("lowpass", "gain:db=-3", "delay:wet=9", "reverb")


def test_changes_to_the_scenes_are_both_kept():
    before = Mix(scenes=(Scene("a", set={"x/gain": 1}), Scene("b")))
    live = Mix(scenes=(Scene("a", set={"x/gain": 2}), Scene("b"), Scene("mine")))
    after = Mix(scenes=(Scene("a", set={"x/gain": 1, "x/pan": 3}), Scene("theirs")))
    wanted = (Scene("a", set={"x/gain": 2, "x/pan": 3}), Scene("mine"), Scene("theirs"))
    assert merged(live, before, after).scenes == wanted
