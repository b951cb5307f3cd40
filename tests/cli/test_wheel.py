import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def files_in(root, *folders):
    paths = (path for folder in folders for path in (root / folder).rglob("[!.]*"))
    return {path.relative_to(root): path.read_bytes() for path in paths if path.is_file() and path.suffix != ".pyc"}


@pytest.mark.compiles
def test_a_wheel_has_every_file_and_its_first_run_compiles(tmp_path, write, cli, no_sound, private_home, monkeypatch):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall("site")
    bundled = {Path("bundled") / name: data for name, data in files_in(ROOT, "scores", "presets").items()}
    assert files_in(Path("site/tuiseq"), ".") == files_in(ROOT / "tuiseq", ".") | bundled
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"), prepend=os.pathsep)
    monkeypatch.setenv("XDG_CACHE_HOME", str(private_home / "cache"))
    assert str(tmp_path / "site/tuiseq/bundled/presets") in cli("list", "presets", "--json", fresh=True).out
    cli("new", "mine", "--from", "demo", fresh=True)
    assert files_in(Path("mine"), ".") == files_in(ROOT / "scores/demo", ".")
    first_run = cli(write("a.solfege", "Speed: 900\nInstrument: sine\nla"), timeout=600, fresh=True).err
    assert "Compiling" in first_run and "a.solfege: playing" in first_run


def test_the_benchmarks_need_no_test_tools():
    sources = "".join(path.read_text("utf-8") for path in (ROOT / "benchmarks").glob("*.py"))
    modules = ", ".join(set(re.findall(r"^ *from (tests[\w.]*) import", sources, re.MULTILINE)))
    code = f"import sys; sys.modules.update(pytest=None, hypothesis=None); import {modules}"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)
