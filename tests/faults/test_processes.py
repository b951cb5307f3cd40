import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.waiting import wait_for
from tuiseq.disk import places

DRONE = "Instrument: sine\nSpeed: 240\nla4000"  # a bar lasts a second


def pid_of(terminal, module):
    return next((pid for pid, command in terminal.processes().items() if f"-m\0{module}\0" in command), None)


@pytest.fixture
def playing(write, server, terminal):
    terminal.run(str(write("a.solfege", DRONE)))
    server.wait_for_pitch(440)
    terminal.wait_for_text("▶")
    return terminal


@pytest.mark.parametrize("fate", [signal.SIGKILL, signal.SIGSTOP], ids=["killed", "hung"])
def test_the_audio_process_comes_back_with_the_same_set_in_the_same_place(playing, server, fate):
    playing.press("<", "<", "<")
    old, first, began = pid_of(playing, "tuiseq.playback.audio_process.main"), playing.skip_bars(30), time.monotonic()
    os.kill(old, fate)
    playing.wait_for_text("restarted")
    wait_for(lambda: old not in playing.processes())
    server.wait_for_pitch(440)
    assert abs(server.heard()[-4410:]).max() == pytest.approx(0.125 * 10 ** (-15 / 20), rel=0.03)
    assert playing.next_bar() - first == pytest.approx(time.monotonic() - began, abs=1)


@pytest.mark.parametrize("by_hand", [False, True])
def test_it_comes_back_in_the_same_scene_and_bar(write, server, terminal, by_hand):
    write("set/a.solfege", DRONE)
    scenes = '[scenes.low]\n[scenes.high]\nset = { "a.solfege/octave" = 1 }'
    write("set/tuiseq.toml", f'version = 2\nsong = "low@{900 if by_hand else 2} high@900"\n{scenes}')
    terminal.run("set")
    terminal.wait_for_text("F3")
    terminal.press(*["F3"] * by_hand)
    server.wait_for_pitch(880)
    first, began = terminal.skip_bars(30), time.monotonic()
    os.kill(pid_of(terminal, "tuiseq.playback.audio_process.main"), signal.SIGKILL)
    terminal.wait_for_text("restarted")
    server.wait_for_pitch(880)
    assert terminal.next_bar() - first == pytest.approx(time.monotonic() - began, abs=1)
    assert terminal.screen().count("F3▶high") == 1


@pytest.mark.parametrize("ending", ["C-c", "SIGINT", "SIGTERM", "SIGKILL", "close"])
def test_nothing_stays_behind_and_the_terminal_is_sane(playing, ending):
    assert len(playing.processes()) == 3
    if ending == "close":
        playing.close()
    elif ending == "C-c":
        playing.press(ending)
    else:
        os.kill(pid_of(playing, "tuiseq"), getattr(signal, ending))
    wait_for(lambda: not playing.processes(), explain=playing.processes)
    if ending != "close":
        assert playing.is_sane() and not re.search("Traceback|unexpectedly", playing.screen()), playing.screen()


def test_a_terminal_that_fails_before_its_hangup_arrives(write, server):
    ours, theirs = os.openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    command = [sys.executable, "-m", "tuiseq", write("a.solfege", DRONE)]
    with subprocess.Popen(command, start_new_session=True, **streams) as process:
        os.close(theirs)
        shown = b""
        while "▶".encode() not in shown:
            os.write(ours, b"j")  # keys that come before the screen is up
            shown += os.read(ours, 1 << 16)
        os.close(ours)
        time.sleep(1)
        process.send_signal(signal.SIGHUP)
        try:
            assert process.wait(30) == 128 + signal.SIGHUP
        finally:
            process.kill()
    assert "failed" not in (places.log_folder() / "tuiseq.log").read_text()


@pytest.mark.parametrize("ending", ["close", "SIGTERM", "SIGKILL"])
def test_unsaved_work_outlives_the_process(playing, ending):
    playing.press("<", "C", *"mine", "Enter", "e", "%", "Space")
    records = places.state_folder() / "unsaved"
    wait_for(lambda: any("% la4000" in path.read_text() for path in records.glob("*.json")), explain=playing.screen)
    if ending != "close":
        os.kill(pid_of(playing, "tuiseq"), getattr(signal, ending))
        playing.exit_code()
        assert ("comes back when you open" in playing.screen()) == (ending == "SIGTERM")
    playing.close()
    wait_for(lambda: not playing.processes(), explain=playing.processes)
    assert [path.name for path in Path().iterdir()] == ["a.solfege"]
    playing.run("a.solfege")
    for text in ("Brought back what you had not saved: the settings, the text of a.solfege", " a* ", "F2 mine"):
        playing.wait_for_text(text)
    playing.press("C-s")
    wait_for(lambda: Path("a.solfege").read_text() == DRONE.replace("la", "% la"), explain=playing.screen)
    wait_for(lambda: not list(records.iterdir()))
    assert "[scenes.mine]" in Path("tuiseq.toml").read_text()


FAULTY_SCREEN = """
import pathlib, sys
if "a.solfege" in sys.orig_argv:
    from tuiseq.ui.footer import Footer

    def depends_on(self, real=Footer.depends_on, fuse=pathlib.Path("fuse")):
        if fuse.exists():
            fuse.unlink()
            raise IndexError
        return real(self)

    Footer.depends_on = depends_on
"""


def test_a_fault_in_the_screen_does_not_end_the_music(write, server, terminal, private_home, monkeypatch):
    (private_home / "sitecustomize.py").write_text(FAULTY_SCREEN)
    monkeypatch.setenv("PYTHONPATH", str(private_home), prepend=os.pathsep)
    terminal.run(str(write("a.solfege", DRONE)))
    terminal.wait_for_text("▶")
    terminal.press("<")
    terminal.wait_for_text("-5 dB")
    audio = pid_of(terminal, "tuiseq.playback.audio_process.main")
    write("fuse", "")
    terminal.wait_for_text("The screen failed")
    terminal.press("u")
    terminal.wait_for_text(" 0 dB")
    assert pid_of(terminal, "tuiseq.playback.audio_process.main") == audio


def test_the_editor_comes_back_with_the_screen(write, server, terminal, private_home, monkeypatch):
    (private_home / "sitecustomize.py").write_text(FAULTY_SCREEN)
    monkeypatch.setenv("PYTHONPATH", str(private_home), prepend=os.pathsep)
    terminal.run(str(write("a.solfege", "la400")))
    terminal.wait_for_text("▶")
    terminal.press("e", "do", "Space")
    terminal.wait_for_text("do la400")
    write("fuse", "")
    terminal.wait_for_text("The screen failed")
    terminal.press("mi", "Space", "C-s")
    wait_for(lambda: Path("a.solfege").read_text() == "do mi la400", explain=terminal.screen)
