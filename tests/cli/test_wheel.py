import os
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_a_wheel_carries_the_demo_and_the_presets(tmp_path, cli, no_sound, private_home, monkeypatch):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall("site")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"), prepend=os.pathsep)
    monkeypatch.setenv("XDG_CACHE_HOME", str(private_home / "cache"))
    assert str(tmp_path / "site/tuiseq/bundled/presets") in cli("list", "presets", "--json").out
    first_run = cli("--bpm", "1000", "--scene", "intro", "--preset", "hall", timeout=600).err  # it compiles the demo
    assert "Compiling" in first_run and "lead.rtttl: playing" in first_run
    assert (private_home / "data/tuiseq/demo/lead.rtttl").is_file()
