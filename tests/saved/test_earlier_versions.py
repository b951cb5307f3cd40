"""The versions of `tuiseq.toml` that tuiseq replaces."""

import os
from pathlib import Path

from tuiseq.disk import places
from tuiseq.saved.earlier_versions import ALWAYS_KEPT, MOST_VERSIONS, keep_version, versions_folder
from tuiseq.saved.set_file import write_set_file

DAY = 86400


def kept(path):
    return [one.read_text() for one in sorted(versions_folder(path).iterdir(), key=lambda one: one.stat().st_mtime_ns)]


def test_each_set_keeps_its_own_and_says_where(write):
    one, other = write("a/set/tuiseq.toml", "# one"), write("b/set/tuiseq.toml", "# other")
    assert versions_folder(one).name in write_set_file(one, b"# new")
    assert write_set_file(one, b"# new") == ""
    write_set_file(other, b"# new")
    assert (kept(one), kept(other)) == (["# one", "# new"], ["# other", "# new"])


def test_a_run_of_saves_is_bounded_and_does_not_push_out_last_weeks_version(write):
    path = write("tuiseq.toml", "# day 0")
    for day in range(4):
        os.utime(write("tuiseq.toml", f"# day {day}"), (day * DAY, day * DAY))
        write_set_file(path, b"# saved")
    keep_version(path, b"# before a take", before_take=True)
    for number in range(2 * MOST_VERSIONS):
        write_set_file(path, f"# nudge {number}".encode())
    versions = kept(path)
    assert len(versions) == MOST_VERSIONS and versions[:4] == [f"# day {day}" for day in range(4)]
    assert versions[-ALWAYS_KEPT:] == [f"# nudge {number}" for number in range(2 * MOST_VERSIONS)][-ALWAYS_KEPT:]
    assert "# before a take" in versions


def test_a_state_folder_that_cannot_be_written_does_not_stop_the_save(write):
    places.state_folder().parent.mkdir()
    places.state_folder().write_text("in the way")
    assert "No earlier version could be kept" in write_set_file(write("tuiseq.toml", "# old"), b"# new")
    assert Path("tuiseq.toml").read_text() == "# new"
