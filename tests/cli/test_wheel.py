import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.compiles
def test_a_wheel_carries_the_demo_and_the_presets(tmp_path, cli, no_sound, private_home, monkeypatch):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall("site")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"), prepend=os.pathsep)
    monkeypatch.setenv("XDG_CACHE_HOME", str(private_home / "cache"))
    assert str(tmp_path / "site/tuiseq/bundled/presets") in cli("list", "presets", "--json", fresh=True).out
    first_run = cli("--bpm", "1000", "--scene", "intro", "--preset", "hall", timeout=600, fresh=True).err
    assert "Compiling" in first_run and "lead.rtttl: playing" in first_run
    assert (private_home / "data/tuiseq/demo/lead.rtttl").is_file()


def test_the_benchmarks_need_no_test_tools():
    sources = "".join(path.read_text("utf-8") for path in (ROOT / "benchmarks").glob("*.py"))
    modules = ", ".join(set(re.findall(r"^ *from (tests[\w.]*) import", sources, re.MULTILINE)))
    code = f"import sys; sys.modules.update(pytest=None, hypothesis=None); import {modules}"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)
