"""What becomes of a file that is in the way of a render or an export."""

from pathlib import Path

import pytest

from tests.sets import open_set
from tuiseq.export.exporting import export


@pytest.fixture
def tune(write):
    return open_set(write("set/a.solfege", "do re mi fa"))


@pytest.mark.parametrize("suffix", [".rtttl", ".abc", ".solfege", ".musicxml", ".mid"])
def test_a_score_is_kept_first(tune, write, suffix):
    for text in ("written by hand", "and again"):
        (warning,) = [one for one in export(tune, write(f"b{suffix}", text)).warnings if "that was there" in one]
        assert Path(warning.rpartition(" is now ")[2]).read_text() == text
    export(tune, Path(f"b{suffix}"))
    assert sorted(path.read_text() for path in Path("deleted").iterdir()) == ["and again", "written by hand"]


def test_a_later_page_keeps_the_file_of_its_name(write):
    write("song-2.svg", "a drawing")
    export(open_set(write("a.solfege", "do re mi fa " * 150)), write("song.svg", "the last export"))
    assert {path.name: path.read_text() for path in Path("deleted").iterdir()} == {"song-2.svg": "a drawing"}
    assert all("<svg" in Path(name).read_text("utf-8") for name in ("song.svg", "song-2.svg"))


def test_a_stem_keeps_the_file_of_its_name(tune, write, cli):
    cli("render", "set", "-o", "mix.wav", "--stems", "stems")
    (stem,) = Path("stems").iterdir()
    stem.write_text("a vocal take")
    assert f"is now {Path('stems/deleted', stem.name)}" in cli("render", "set", "-o", "mix.wav", "--stems", "stems").err
    assert Path("stems/deleted", stem.name).read_text() == "a vocal take" and not Path("deleted").exists()


@pytest.mark.parametrize("is_there", [False, True])
def test_an_output_is_not_written_through_a_link(tune, write, is_there):
    target = write("private.txt", "mine") if is_there else Path("private.txt")
    Path("set/a.svg").symlink_to(target.absolute())
    export(tune, Path("set/a.svg"))
    assert target.read_text() == "mine" if is_there else not target.exists()
    assert Path("set/deleted/a.svg").is_symlink() and not Path("set/a.svg").is_symlink()
