"""A recording that other programs get in the way of."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile

from tests.measure import RATE
from tests.requirements import require
from tests.waiting import wait_for
from tuiseq.disk import places
from tuiseq.playback.recording import Recorder

SECONDS = np.random.default_rng(1).uniform(-0.5, 0.5, (3, 2, RATE)).astype("f")


def stash_and_pop():
    require("git")
    git = ["git", "-C", "set", "-c", "user.name=a", "-c", "user.email=a@example.com"]
    for command in (["init"], ["commit", "--allow-empty", "-m", "a"], ["stash", "-u"], ["stash", "pop"]):
        subprocess.run([*git, *command], check=True, capture_output=True)


MISHAPS = {
    "stashed": stash_and_pop,
    "deleted": Path("set/take.wav").unlink,
    "moved": lambda: Path("set/take.wav").rename("set/other.wav"),
    "folder renamed": lambda: Path("set").rename("renamed"),
    "folder deleted": lambda: shutil.rmtree("set"),
}


def recorded(name, mishap):
    """Records three seconds, with a mishap after the first. Returns the recorder and what it said."""
    Path("set").mkdir()
    said = []
    recorder = Recorder(Path("set", name), lambda text, is_problem: said.append(text))
    recorder.take(SECONDS[0], RATE)
    wait_for(lambda: Path("set/take.wav").stat().st_size > 5 * RATE)
    mishap()
    for audio in SECONDS[1:]:
        recorder.take(audio, RATE)
    recorder.stop()
    recorder.thread.join()
    return recorder, said


@pytest.mark.parametrize("name", ["take.wav", "take.flac"])
@pytest.mark.parametrize("mishap", MISHAPS)
def test_all_of_it_is_in_the_file_that_is_named_at_the_end(name, mishap):
    recorder, (problem, done) = recorded(name, MISHAPS[mishap])
    path = Path(done.removeprefix("Recorded to "))
    np.testing.assert_allclose(soundfile.read(path)[0].T, np.hstack(SECONDS), atol=1e-6)
    assert str(places.state_folder() / "recordings") in problem and not recorder.failed
    assert path != Path("set/take.wav"), "git may yet put its own copy back"
    assert path.parent == (places.state_folder() / "recordings" if "folder" in mishap else Path("set"))


def test_a_file_that_is_written_over_is_not_called_a_success():
    recorder, said = recorded("take.wav", lambda: Path("set/take.wav").write_bytes(b""))
    assert recorder.failed and "wrote over a part" in said[0]
