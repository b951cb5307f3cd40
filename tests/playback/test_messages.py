import subprocess
import sys
from dataclasses import fields, is_dataclass
from functools import cached_property
from io import BytesIO

import numpy as np

from tests.sets import open_set
from tuiseq.playback.audio_process.commands import next_command
from tuiseq.playback.messages import Start, pickled

BOUNCED = "[reverse(stretch(factor:9.0 a)) samples([0.1]) b]"


def parts_of(value):
    yield value
    if is_dataclass(value):
        value = [getattr(value, field.name) for field in fields(value)]
    for member in value.values() if isinstance(value, dict) else value if isinstance(value, list | tuple) else ():
        yield from parts_of(member)


def test_nothing_in_a_command_fills_itself_in_later(write):
    """Another thread could do that while the command is being pickled."""
    liveset = open_set(write("a.dj", BOUNCED), fx=["delay"], instrument="pad")
    classes = {base for part in parts_of(Start(liveset.mix, liveset.loops)) for base in type(part).__mro__}
    assert {"Loop", "Stored", "Patch", "Status"} <= {one.__name__ for one in classes}
    classes = [one for one in classes if "__reduce__" not in vars(one)]  # those send only their fields
    assert [one for one in classes if any(isinstance(m, cached_property) for m in vars(one).values())] == []


def test_long_audio_is_sent_by_name(write):
    loops = open_set(write("a.dj", BOUNCED)).loops
    data = pickled(Start(open_set(write("b.dj", "a")).mix, loops))
    assert len(data) < 10_000
    for sent, received in zip(
        loops["a.dj"].playbacks, next_command(BytesIO(data)).loops["a.dj"].playbacks, strict=True
    ):
        np.testing.assert_array_equal(sent.sound.audio, received.sound.audio)


def test_a_command_brings_no_disk_code_into_the_audio_process(write):
    """import-linter cannot see what unpickling imports."""
    liveset = open_set(write("a.dj", BOUNCED), fx=["delay"])
    script = (
        "import sys, tuiseq.playback.audio_process.main as m; m.next_command(sys.stdin.buffer); print(*sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script],
        input=pickled(Start(liveset.mix, liveset.loops)),
        capture_output=True,
        check=True,
    )
    packages = {name.split(".")[1] for name in done.stdout.decode().split() if name.startswith("tuiseq.")}
    assert packages == {"catalog", "dsp", "engine", "pattern", "playback", "settings", "theory", "wording"}
