import gc
import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import platformdirs
import pytest
from hypothesis import HealthCheck, settings

from tests.clock import Clock
from tests.forking import ForkServer
from tests.gear.peers import Studio
from tests.requirements import require
from tests.scheduling import in_order
from tests.servers import JACK_SERVER, Jack, SoundServer
from tests.terminal import Terminal

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")
signal.signal(signal.SIGINT, signal.default_int_handler)  # in a background job, every child would ignore it
gc.set_threshold(50_000, 10, 10)  # as the command line has it


@pytest.fixture(scope="session")
def homes(tmp_path_factory):
    """Apart from the tests' folders, all of which pytest lists whenever it makes one."""
    return tmp_path_factory.mktemp("homes")


@pytest.fixture(autouse=True)
def private_home(tmp_path, homes, monkeypatch):
    """Each test works in an empty folder, away from the user's files. Only the kernel cache is shared."""
    home = Path(tempfile.mkdtemp(dir=homes))
    for name in ("CONFIG", "DATA", "STATE"):
        monkeypatch.setenv(f"XDG_{name}_HOME", str(home / name.lower()))
    monkeypatch.setenv("XDG_CACHE_HOME", platformdirs.user_cache_dir())  # also for a test that moves HOME
    monkeypatch.setenv("XDG_DATA_DIRS", str(home / "system"))  # so that the machine's SoundFonts are not found
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.setenv(
        "TUISEQ_MIDI", "jack"
    )  # and away from the user's gear: no such server runs, unless a test starts it
    monkeypatch.setenv("JACK_DEFAULT_SERVER", JACK_SERVER)
    monkeypatch.setenv("JACK_NO_START_SERVER", "1")
    monkeypatch.chdir(tmp_path)
    return home


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return Path(name)

    return write


@pytest.fixture(scope="session")
def forks():
    server = ForkServer()
    yield server
    server.close()


@pytest.fixture
def cli(forks):
    def run(*arguments, code=0, stdin=b"", prefix=(), timeout=120, fresh=False, cwd=".", **options):
        """Runs tuiseq in a process of its own. `fresh` starts a new interpreter for it, in place of a fork."""
        command = ["-m", "tuiseq", *map(str, arguments)]
        if fresh or prefix or options:
            command = [*prefix, sys.executable, *command]
            done = subprocess.run(command, input=stdin, capture_output=True, timeout=timeout, cwd=cwd, **options)
        else:
            done = forks.run(command, stdin, timeout, cwd)
        done.out, done.err = done.stdout.decode(errors="replace"), done.stderr.decode()
        assert "Traceback" not in done.err and "unexpectedly" not in done.err, done.err
        assert done.returncode == code, done.err
        return done

    return run


@pytest.fixture
def no_portaudio(private_home, monkeypatch):
    """Child processes fail to import sounddevice, just as they do where the library is missing."""
    (private_home / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    monkeypatch.setenv("PYTHONPATH", str(private_home), prepend=os.pathsep)
    # None will come, and each look starts a process. A tuiseq that a test runs as a command still looks.
    monkeypatch.setattr("tuiseq.playback.supervisor.RETRY_SECONDS", (60, 60))


@pytest.fixture
def no_sound(no_portaudio, private_home, monkeypatch):
    """No player program either, so tuiseq runs on its silent clock."""
    monkeypatch.setenv("PATH", str(private_home))


@pytest.fixture
def clock(monkeypatch):
    """Plays a set without an audio process, for a test that is not about one."""
    return Clock(monkeypatch)


@pytest.fixture
def server(tmp_path_factory, monkeypatch):
    require("pulseaudio", "parec", libraries=("portaudio",), alsa_plugin=True)
    server = SoundServer(tmp_path_factory.mktemp("pa"))
    for name, value in server.environment.items():
        monkeypatch.setenv(name, value)
    server.start()
    yield server
    server.stop()


@pytest.fixture
def jack(server, tmp_path_factory):
    """Beside the PulseAudio server, which keeps the test away from the machine's own devices."""
    require("jackd", "jack_lsp", "jack_rec")
    jack = Jack(tmp_path_factory.mktemp("jack"))
    yield jack
    jack.stop()


@pytest.fixture
def studio(tmp_path_factory, no_portaudio, private_home, monkeypatch):
    """Other gear. tuiseq plays on its silent clock."""
    peers = "jackd", "jack_midi_dump", "jack_midiseq", "jack_midi_clock", "jack_mclk_dump", "LinkHut", "oscdump"
    require(*peers, "ip", "unshare", "nsenter")
    import fcntl  # which Windows lacks

    (private_home / "alsa.conf").touch()
    monkeypatch.setenv("ALSA_CONFIG_PATH", str(private_home / "alsa.conf"))
    monkeypatch.setenv("PULSE_SERVER", f"unix:{private_home}/none")
    studio = Studio(tmp_path_factory.mktemp("studio"))
    # One at a time: two JACK clients of one name cannot join at once, not even on different servers.
    with (tmp_path_factory.getbasetemp().parent / "studio.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield studio
        studio.close()


@pytest.fixture
def terminal(tmp_path_factory):
    require("tmux")
    terminal = Terminal(tmp_path_factory.mktemp("tmux"))
    yield terminal
    terminal.close()


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    items[:] = in_order(items, int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", "1")))
    gc.freeze()  # the tests and their modules live to the end, so the collector need not walk them again and again


def pytest_sessionfinish():
    gc.freeze()  # or the collections on the way out take more than a second for each worker


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("TUISEQ_NO_SKIPS") and ".ci/run lists" in str(report.longrepr):
        report.outcome, report.longrepr = "failed", f"skipped, which TUISEQ_NO_SKIPS forbids: {report.longrepr}"
    return report
