from pathlib import Path

import pytest

from tuiseq.disk import file_steps
from tuiseq.disk.file_steps import Create, Remove, Rename, Restore, Rewrite
from tuiseq.disk.set_paths import SetPaths
from tuiseq.score import InputError

A, B = Path("a"), Path("b")


def take_steps(steps):
    return file_steps.take_steps(steps, SetPaths([Path()]).is_own)


def files():
    return {path.as_posix(): path.read_text() for path in Path().rglob("*") if path.is_file()}


def test_a_delete_is_undone_after_its_file_came_back_under_another_name(write):
    write("a", "mine")
    ways_back = [take_steps([Remove(A)]), take_steps([Restore(B, Path("deleted/a"))])]
    for steps in reversed(ways_back):
        take_steps(steps)
    assert files() == {"a": "mine"}


@pytest.mark.parametrize("steps", [[Rewrite(A, b"old", b"new")], [Remove(A), Create(A, b"new")]])
def test_an_undo_keeps_what_was_written_since(write, steps):
    write("a", "old")
    back = take_steps(steps)
    write("a", "edited")
    forth = take_steps(back)
    assert files()["a"] == "old" and "edited" in files().values()
    take_steps(forth)
    assert files()["a"] == "edited"


def test_steps_are_taken_all_or_none(write):
    write("a", "one")
    write("b", "two")
    with pytest.raises(InputError, match="there is a file of this name already"):
        take_steps([Create(Path("c"), b""), Rewrite(A, b"one", b"three"), Rename(A, B)])
    assert files() == {"a": "one", "b": "two"}
