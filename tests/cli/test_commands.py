import json
import subprocess
import sys

import pytest

import tuiseq
from tuiseq.cli.main import _expanded


def test_check_prints_json_for_each_file(write, cli):
    done = cli("check", "--json", write("a.rtttl", "a:d=4,o=4,b=120:a"), write("b.rtttl", "b::\n c,x"), code=1)
    good, bad = map(json.loads, done.out.splitlines())
    notes = [{"start": 0.0, "duration": 0.5, "pitch": 69, "line": 1, "column": 17}]
    assert good == tuiseq.load("a.rtttl")
    assert good == {
        "path": "a.rtttl",
        "ok": True,
        "format": "rtttl",
        "title": "a",
        "bpm": 120,
        "seconds": 0.5,
        "voices": [{"name": "a", "instrument": "organ", "notes": notes}],
        "diagnostics": [],
    }
    assert not bad["ok"] and [(d["severity"], d["line"], d["column"]) for d in bad["diagnostics"]] == [("error", 2, 4)]


@pytest.mark.parametrize("command", [["check"], ["play"], ["render", "-o", "a.wav"]])
def test_a_missing_file_is_a_problem_in_the_input(write, cli, no_sound, command):
    write("tune.rtttl", "a::c")
    assert "did you mean 'tune.rtttl'" in cli(*command, "tnue.rtttl", code=1).err


@pytest.mark.parametrize(
    "options",
    ["-o a.txt", "-o a.flac --bits 32", "-o a.mp3 --rate 96000", "-o a.wav --fx nothing", "-o a.wav --bpm 0",
     "-o a.wav --loops 2 --seconds 1", "-o a.wav --seconds nan", "-o a.wav --rate 10"],
)  # fmt: skip
def test_wrong_usage_exits_with_2(write, cli, options):
    assert "Error" in cli("render", write("a.rtttl", "a::c"), *options.split(), code=2).err


@pytest.mark.parametrize(("kind", "name"), [("effects", "reverb"), ("instruments", "organ"), ("presets", "hall")])
def test_list(cli, kind, name):
    assert name in cli("list", kind).out
    assert name in [entry["name"] for entry in json.loads(cli("list", kind, "--json").out)]


def test_list_devices(cli, server):
    done = cli("list", "devices")
    assert "* default" in done.out and not done.err


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        ("check a.rtttl", {"numba", "textual", "numpy"}),
        ("--help", {"numba", "textual", "numpy"}),
        ("list effects", {"numba", "textual"}),
        ("render a.rtttl -o a.wav", {"textual", "sounddevice"}),
    ],
)
def test_commands_load_only_what_they_need(write, arguments, unwanted):
    write("a.rtttl", "a::c")
    command = [sys.executable, "-X", "importtime", "-m", "tuiseq", *arguments.split()]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    loaded = {line.rpartition("|")[2].strip() for line in lines}
    assert "typer" in loaded and not loaded & unwanted


def test_a_misspelt_command(cli):
    assert "did you mean 'render'" in cli("rendr", "song", code=2).err


def test_wildcards_as_windows_leaves_them(write):
    for name in ("[1] b.dj", "[1] a.dj", "1 c.dj"):
        write(name, "[a]")
    assert _expanded("[1]*.dj") == ["[1] a.dj", "[1] b.dj"]
    assert [_expanded(word) for word in ("*.none", "--tune=*")] == [["*.none"], ["--tune=*"]]
