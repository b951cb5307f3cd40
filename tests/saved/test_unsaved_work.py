"""The record of what a run has not saved."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.mixes import stored_sets
from tests.sets import open_set
from tuiseq.disk import places
from tuiseq.disk.set_paths import SetPaths
from tuiseq.saved.templates import examples
from tuiseq.saved.unsaved_work import Origin, RecoveryFile, UnsavedText, UnsavedWork, abandoned_recovery_file
from tuiseq.score import InputError

WORK = UnsavedWork(texts=(UnsavedText("a.solfege", "do re", b"do"),))
VERSION_1 = """{"version": 1, "set": {"folder": "/set", "inode": 7, "files": {"a.solfege": "0f"}, "opened": ["."]},
"joined": ["loop.wav"], "left": [], "texts": [{"file": "a.solfege", "text": "do re", "on_disk": "ZG8="}],
"change": [{"version": 2}, {"version": 2, "tempo": 99, "scenes": {"one": {"set": {"a/gain": -3}}}}]}"""


def origin(*paths):
    paths = SetPaths([Path(path) for path in paths])
    return Origin.of(paths).with_files({name: path.read_bytes() for name, path in paths.files().items()})


def left_behind(*paths):
    (record := RecoveryFile()).write(origin(*paths), WORK)
    record.release()
    return record


def found(*paths):
    with abandoned_recovery_file(origin(*paths)) as record:
        return record and record.read()


@settings(max_examples=40)
@given(
    stored_sets,
    stored_sets,
    st.lists(st.builds(UnsavedText, st.text(), st.text(), st.none() | st.binary()), max_size=2),
)
def test_any_work_comes_back(before, after, texts):
    work = UnsavedWork((before, after), ("a.wav",), ("b.mid",), tuple(texts))
    (record := RecoveryFile()).write(origin("."), work)
    assert record.read() == work
    record.remove()


@pytest.mark.parametrize("name", examples())
def test_the_settings_of_every_example_come_back(name):
    stored = open_set(places.bundled("scores") / name).settings.file.stored
    (record := RecoveryFile()).write(origin("."), UnsavedWork((stored, stored)))
    assert record.read().change == (stored, stored)


def test_version_1_opens(write):
    work = RecoveryFile(write("a.json", VERSION_1)).read()
    assert (work.texts, work.joined, work.change[1].values["tempo"]) == (WORK.texts, ("loop.wav",), 99)
    assert work.change[1].scenes["one"].set == {"a/gain": -3}


def test_the_work_of_a_run_that_goes_on_is_left_to_it(write):
    (record := RecoveryFile()).write(origin(write("set/a.solfege", "do").parent), WORK)
    assert found("set") is None
    record.release()
    assert found("set") == WORK


def test_work_follows_a_renamed_folder_and_not_a_copy(write):
    left_behind(write("set/a.solfege", "do").parent)
    assert found(write("copy/a.solfege", "do").parent) is None
    assert found(Path("set").rename("renamed")) == WORK


def test_another_set_in_a_folder_with_the_same_inode_gets_none_of_it(write):
    left_behind(write("set/a.solfege", "do").parent)
    Path("set/a.solfege").unlink()
    assert found(write("set/b.solfege", "mi").parent.rename("other")) is None


def test_work_comes_back_only_where_all_of_its_scores_are_open(write):
    write("set/a.solfege", "do")
    write("set/b.solfege", "do")
    record = left_behind("set/a.solfege")
    assert (found("set"), found("set/a.solfege"), found("set/b.solfege")) == (WORK, WORK, None)
    record.remove()
    left_behind("set")
    assert found("set/a.solfege") is None


@pytest.mark.parametrize(("old", "new"), [('"version": 1', '"version": 99'), ('"tempo": 99', '"tempo": []')])
def test_a_record_that_cannot_be_read_is_named_and_stays(write, old, new):
    with pytest.raises(InputError, match=r"a\.json.*cannot be brought back"):
        RecoveryFile(write("a.json", VERSION_1.replace(old, new))).read()
    assert Path("a.json").exists()
