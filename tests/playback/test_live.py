"""The whole program, in a terminal, into a recorded sink."""

import os
import re
import signal
import time

import pytest
import soundfile

from tests.measure import peak_hz, sine
from tests.waiting import wait_for

TUNE = "t:d=1,o=4,b=240:{0},{0}\n"


def test_the_interface_follows_saves(write, server, terminal):
    score = write("t.rtttl", TUNE.format("a"))
    terminal.run("play", "t.rtttl", "--instrument", "sine", "--fx", "lowpass:cutoff=5000")
    server.wait_for_pitch(440)
    wait_for(lambda: re.search(r"\x1b\[(\d+;)*7m(\x1b\[[\d;]+m)*a\x1b", terminal.screen(colours=True)))
    write("t.new", TUNE.format("d5")).replace(score)
    server.wait_for_pitch(587.3)
    score.write_text(TUNE.format("q"))
    terminal.wait_for_text("t.rtttl:1:17: error")
    server.wait_for_pitch(587.3)
    score.write_text(TUNE.format("c5"))
    server.wait_for_pitch(523.3)
    assert "error" not in terminal.screen()
    terminal.press("0", "Tab", "Left", "b")
    terminal.wait_for_text("○ 1 lowpass")
    terminal.wait_for_text("4.45 kHz")
    terminal.press("1", "m", "q")
    terminal.wait_for_text("not saved")
    terminal.press("q")
    assert terminal.exit_code() == 0 and terminal.is_sane()


def test_a_sample_that_changes_on_disk_is_heard(write, server, terminal):
    soundfile.write(write("samples/hum/1.wav", ""), sine(300), 44100)
    write("a.solfege", 'Speed: 240\nInstrument: sampler\n"hum"')
    terminal.run("a.solfege")
    server.wait_for_pitch(300)
    soundfile.write("samples/hum/0.flac", sine(500), 44100)
    server.wait_for_pitch(500)


def test_the_music_goes_on_in_the_users_editor(write, server, terminal, monkeypatch):
    write("t.rtttl", TUNE.format("a"))
    write("my editor.sh", f"printf '{TUNE.format('c5')}' >\"$1\"; echo in the editor; read line")
    monkeypatch.setenv("VISUAL", "sh 'my editor.sh'")
    terminal.run("t.rtttl", "--instrument", "sine")
    terminal.wait_for_text("▶")
    terminal.press("E")
    terminal.wait_for_text("in the editor")
    server.wait_for_pitch(523.3)
    terminal.press("Enter")
    terminal.wait_for_text("c5,c5")
    terminal.press("a", "r", "e", "v", "e", "r", "b", "Enter")  # at once, as over a slow line
    terminal.wait_for_text("● 1 reverb")


def test_record_takes_a_new_name_instead_of_overwriting(write, cli, no_sound):
    kept = write("take.flac", "an earlier take")
    done = cli("play", write("t.rtttl", TUNE.format("a")), "--instrument", "sine", "--record", "take.flac")
    audio, rate = soundfile.read("take-2.flac")
    assert "take-2.flac" in done.err and kept.read_text() == "an earlier take"
    assert len(audio) > 2 * rate and peak_hz(audio[:, 0], rate) == pytest.approx(440, abs=1)


def test_without_portaudio_the_system_player_sounds(write, server, terminal, no_portaudio):
    score = write("t.rtttl", TUNE.format("a"))
    terminal.run("play", "t.rtttl", "--instrument", "sine", "--no-ui")
    server.wait_for_pitch(440)
    terminal.wait_for_text("Playing on pacat")
    score.write_text(TUNE.format("c5"))
    server.wait_for_pitch(523.3)
    terminal.wait_for_text("t.rtttl: saved")
    terminal.press("C-c")
    assert terminal.exit_code() == 0


@pytest.mark.parametrize("wants_raw", ["=", "!="], ids=["PipeWire 1.4", "PipeWire 0.3"])
def test_pw_cat_gets_the_options_of_its_version(write, server, cli, no_portaudio, private_home, monkeypatch, wants_raw):
    player = private_home / "pw-cat"
    player.write_text(f'#!/bin/sh\n[ "$1" {wants_raw} --raw ] && exec pacat --format=float32le --rate=48000\n')
    player.chmod(0o755)
    monkeypatch.setenv("PATH", str(private_home), prepend=":")
    assert "Playing on pw-cat" in cli("play", write("t.rtttl", "t:b=900:c")).err


def test_a_player_that_was_left_unfed_counts_as_a_dropout(write, server, terminal, no_portaudio):
    terminal.run("play", str(write("t.rtttl", TUNE.format("a"))), "--no-ui")
    terminal.wait_for_text("playing from bar")
    audio = next(pid for pid, command in terminal.processes().items() if "playback.audio_process.main" in command)
    os.kill(audio, signal.SIGSTOP)
    time.sleep(0.5)
    os.kill(audio, signal.SIGCONT)
    terminal.wait_for_text("the output ran dry")


def test_with_no_output_it_keeps_time_and_says_how_to_get_sound(write, cli, no_sound):
    done = cli("play", write("t.rtttl", "t:b=240:c"))
    assert "No sound" in done.err and "libportaudio2" in done.err and "playing from bar 1" in done.err
