import json
import subprocess
import sys
from pathlib import Path

import pytest

import tuiseq
from tuiseq.cli.main import _expanded


def test_check_prints_json_for_each_file(write, cli):
    done = cli("check", "--json", write("a.rtttl", "a:d=4,o=4,b=120:a"), write("b.rtttl", "b::\n c,x"), code=1)
    good, bad = map(json.loads, done.out.splitlines())
    notes = [{"start": 0.0, "duration": 0.5, "pitch": 69, "velocity": 100, "line": 1, "column": 17}]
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
    assert "typer" in loaded and not loaded & {*unwanted, "pygls", "lsprotocol"}


@pytest.mark.parametrize(
    "arguments",
    ["export a.rtttl -o a.mid", "export a.rtttl -o a.musicxml", "new song", "library add a.rtttl", "list --json"],
)
def test_a_command_runs_in_a_new_interpreter(write, cli, no_sound, arguments):
    """Other tests run it in a fork, where an import that is missing or circular would go unseen."""
    write("a.rtttl", "a::c")
    cli(*arguments.split(), fresh=True)


def test_a_misspelt_command(cli):
    assert "did you mean 'render'" in cli("rendr", "song", code=2).err


def test_wildcards_as_windows_leaves_them(write):
    for name in ("[1] b.dj", "[1] a.dj", "1 c.dj"):
        write(name, "[a]")
    assert _expanded("[1]*.dj") == ["[1] a.dj", "[1] b.dj"]
    assert [_expanded(word) for word in ("*.none", "--tune=*")] == [["*.none"], ["--tune=*"]]


@pytest.mark.parametrize("command", [[], ["render"], ["library", "add"]])
def test_help_is_a_command_too(cli, command):
    assert cli("help", *command).out == cli(*command, "--help").out != ""


def test_help_for_no_command_is_wrong_usage_and_a_score_named_help_still_plays(write, cli, no_sound):
    assert "No such command 'nope'" in cli("help", "nope", code=2).err
    assert "help: playing" in cli(write("help", "do/4"), "--bpm", "1000").err


def test_a_set_called_lsp_still_plays(write, cli, no_sound):
    write("lsp/a.solfege", "do/4")
    assert "playing" in cli("lsp", "--bpm", "1000").err
    assert not cli("lsp", "--stdio").err


@pytest.mark.parametrize("command", ["check", "render -o a.wav"])
def test_an_empty_folder_is_an_error_without_a_screen(cli, command):
    Path("set").mkdir()
    assert "there is no score in this folder" in cli(*command.split(), "set", code=1).err


def test_a_bare_list_names_everything_even_without_sound(cli, no_sound):
    assert all(word in cli("list").out for word in ("reverb", "organ", "cathedral", "PortAudio is not installed"))
    listed = json.loads(cli("list", "--json").out)
    assert listed["effects"] == json.loads(cli("list", "effects", "--json").out) and listed["devices"] == []


def test_a_score_that_is_piped_or_redirected_in_plays(write, cli, no_sound):
    assert "-: playing from bar 1 of 1" in cli("--bpm", "1000", stdin=b"do re mi").err
    assert "-:1:4: error" in cli(stdin=b"do ra mi", code=1).err
    with write("a", "do8").open() as file:
        command = [sys.executable, "-m", "tuiseq", "--bpm", "1000"]
        assert b"-: playing from bar 1 of 2" in subprocess.run(command, stdin=file, capture_output=True).stderr


def test_a_pipe_that_stays_silent_gives_the_demo(no_sound, private_home):
    command = [sys.executable, "-m", "tuiseq", "--bpm", "1000", "--scene", "intro", "--preset", "hall"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        said = process.stderr.read()
    assert "Nothing came through the pipe" in said and "lead.rtttl: playing" in said
    assert (private_home / "data/tuiseq/demo/lead.rtttl").is_file()


@pytest.mark.parametrize(("command", "name", "other"), [("export", "x.WAV", "render"), ("render", "x.mid", "export")])
def test_render_and_export_point_to_each_other(write, cli, command, name, other):
    assert f"use: tuiseq {other}" in cli(command, write("a.solfege", "do"), "-o", name, code=2).err
