"""A write that fails, or is cut off, leaves what was there."""

import os
import resource
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import soundfile

import tuiseq
from tests.forking import ROOT
from tests.measure import peak_hz
from tests.requirements import AS_A_USER, require
from tests.waiting import wait_for
from tuiseq.dsp.jit import cache as kernel_cache
from tuiseq.engine.routes import pour
from tuiseq.library.database import Database, default_path
from tuiseq.library.takes import Takes
from tuiseq.saved import presets

OPEN = """
import sys
from pathlib import Path
from tests.liveset.heard import turn, turn_set
from tests.sets import chain, open_set
from tuiseq.library.database import Database
from tuiseq.library.takes import Takes
from tuiseq.saved.presets import Preset, save_preset
from tuiseq.export.exporting import export
import tuiseq
effects = ["reverb"] * (size := int(sys.argv[1]))
liveset = open_set(Path("set"))
turn(liveset, "", effects=chain(*effects))
turn_set(liveset, tempo=100 + size)
"""
WRITES = {
    "preset": 'save_preset(Preset("mine", "User", chain(*effects)))',
    "set": "liveset.settings.save()",
    "library": "Takes(Database()).save(str(size) * 9000, liveset)",
    "render": 'tuiseq.render_file("set", output="out/a.wav", seconds=size, tail=0)',
    "export": 'export(liveset, Path("out/a.musicxml"))',
}


# Runs a command while the folder $0 is a full disk with the same files, and then copies back what is on that disk.
ON_A_FULL_DISK = """
here=$PWD; cd "$0"; mount -t tmpfs -o size=1m none "$0"; cp -a . "$0"; cat /dev/zero >"$0/filler" 2>/dev/null
(cd "$here"; "$@"); code=$?; rm "$0/filler"; cp -a "$0/." .; exit $code
"""


def on_a_full_disk(folder):
    private = ["unshare", "--map-root-user", "--mount"]
    require("unshare")
    if subprocess.run([*private, "mount", "-t", "tmpfs", "none", folder], capture_output=True).returncode:
        pytest.skip("this system lets no user mount a disk")
    return [*private, "sh", "-c", ON_A_FULL_DISK, folder.absolute()]


@pytest.fixture
def attempt(forks, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)

    def attempt(what, size, before="", prefix=()):
        write = f"try:\n    {WRITES[what]}\nexcept tuiseq.InputError as error:\n    sys.exit(str(error))"
        arguments = ["-c", f"{OPEN}{before}\n{write}", str(size)]
        done = (
            subprocess.run([*prefix, sys.executable, *arguments], capture_output=True)
            if prefix
            else forks.run(arguments)
        )
        done.stderr = done.stderr.decode()
        return done

    return attempt


@pytest.mark.parametrize("fault", ["full", "quota", "killed", "read-only"])
@pytest.mark.parametrize("what", WRITES)
def test_a_failed_write_leaves_the_old_file(write, attempt, what, fault):
    write("set/a.rtttl", "a::c")
    Path("out").mkdir()
    assert attempt(what, 1).returncode == 0
    path = {
        "preset": presets.user_folder() / "mine.json",
        "set": Path("set/tuiseq.toml"),
        "library": default_path(),
    }.get(what)
    path = path or next(Path("out").iterdir())
    old = path.read_bytes()
    if fault == "read-only":
        path.parent.chmod(0o555)
        done = attempt(what, 50, prefix=AS_A_USER)
    elif fault == "full":
        done = attempt(what, 50, prefix=on_a_full_disk(path.parent))
    else:
        # The write that passes a limit on file sizes fails halfway or, by its signal, kills the process.
        action, limit = "SIG_DFL" if fault == "killed" else "SIG_IGN", len(old) + 100 if what == "library" else 500
        limited = (
            f"signal.signal(signal.SIGXFSZ, signal.{action}); resource.setrlimit(resource.RLIMIT_FSIZE, ({limit}, -1))"
        )
        done = attempt(what, 50, f"import resource, signal; {limited}")
    if fault == "killed":
        assert done.returncode == -signal.SIGXFSZ
    else:
        assert f"{path.name}: error: cannot" in done.stderr and not list(path.parent.glob(".*.part")), done.stderr
    if what == "library":
        assert [take.name[0] for take in Takes(Database()).search()] == ["1"]
    assert path.read_bytes() == old


@pytest.mark.parametrize("suffix", [".wav", ".flac"])
def test_a_recording_that_was_cut_off_opens(write, no_sound, suffix):
    take = Path("take.wav")
    command = ["play", write("a.solfege", "Instrument: saw\nla999"), "--no-ui", "--record", f"take{suffix}"]
    with subprocess.Popen([sys.executable, "-m", "tuiseq", *command]) as process:
        wait_for(lambda: take.exists() and take.stat().st_size > 400_000)
        process.kill()
    audio = tuiseq.render(take, seconds=0.5, tail=0)
    assert peak_hz(audio[:, 0]) == pytest.approx(440, abs=1)


def test_a_full_disk_stops_the_recording_and_not_the_music(write, cli, no_sound):
    score = write("a.solfege", "Instrument: sine\nla6")
    cli("play", score, "--bpm", "1000")  # so that no kernel is left to be cached
    done = cli(
        "play",
        score,
        "--record",
        "a.wav",
        code=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, -1)),
    )
    assert "the recording stopped" in done.err and soundfile.info("a.wav").duration > 0.5


def test_render_refuses_its_own_input_under_any_name(write, cli):
    soundfile.write("in.wav", [0.1] * 100, 44100)
    write("a.dj", "wave('in.wav')")
    Path("link.wav").symlink_to("in.wav")
    for source, output in (("in.wav", "./in.wav"), ("a.dj", "link.wav")):
        assert "one of the inputs" in cli("render", source, "-o", output, code=1).err
    assert soundfile.info("in.wav").frames == 100


def test_a_stems_name_cannot_leave_its_folder(write, tmp_path):
    write("a.solfege", "Instrument: ../../x\ndo\nInstrument: /tmp/y\nre")
    tuiseq.render_file("a.solfege", output="a.wav", stems="in/stems")
    assert sorted(str(path.parent) for path in Path().rglob("0*.wav")) == ["in/stems"] * 2


@pytest.mark.parametrize("name", ["pipe.wav", os.devnull])
def test_wave_of_a_pipe_or_a_device_is_refused(write, name):
    os.mkfifo("pipe.wav")
    with pytest.raises(tuiseq.InputError, match="not a regular file"):
        tuiseq.load(write("a.dj", f"wave('{name}')"))


def test_a_damaged_kernel_cache_is_built_again(write, cli, monkeypatch):
    command = "render", write("a.dj", "[a]"), "--raw", "-o", "-"
    wanted, kernels = cli(*command).stdout, kernel_cache.folder_for(pour._function)
    own = Path("cache/tuiseq/kernels", kernels.parent.name)
    shutil.copytree(kernels.parent, own)
    monkeypatch.setenv("XDG_CACHE_HOME", str(Path("cache").absolute()))
    for pattern, spoil in (
        ("*.nbi", lambda data: data[:50]),
        ("*.nbc", lambda data: data[:1500] + bytes(900) + data[2400:]),
    ):
        [path] = (own / kernels.name).rglob(pattern)
        path.write_bytes(damaged := spoil(path.read_bytes()))
        assert cli(*command, fresh=True).stdout == wanted
        assert path.read_bytes() != damaged


@pytest.mark.compiles
def test_a_read_only_install_with_no_home_starts(write, cli, no_sound, monkeypatch):
    shutil.copytree(Path(tuiseq.__file__).parent, "site/tuiseq", ignore=shutil.ignore_patterns("__pycache__"))
    score = write("a.solfege", "Speed: 900\nInstrument: sine\nla")
    for path in (Path("site"), *Path("site").rglob("*")):
        path.chmod(0o555)
    monkeypatch.setenv("PYTHONPATH", str(Path("site").absolute()), prepend=os.pathsep)
    for name in ("CACHE", "CONFIG", "DATA", "STATE"):
        monkeypatch.setenv(f"XDG_{name}_HOME", str(Path("site").absolute()))
    assert "a.solfege: playing" in cli("play", score, prefix=AS_A_USER).err
