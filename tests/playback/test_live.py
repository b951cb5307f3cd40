"""The whole program, in a terminal, into a recorded sink."""

import re

from tests.rig import wait_for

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
    terminal.press("q")
    assert terminal.exit_code() == 0 and terminal.is_sane()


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


def test_with_no_output_it_keeps_time_and_says_how_to_get_sound(write, cli, no_sound):
    done = cli("play", write("t.rtttl", "t:b=240:c"))
    assert "No sound" in done.err and "libportaudio2" in done.err and "playing from bar 1" in done.err


def test_a_wrong_device_name_lists_the_right_ones(write, cli, server):
    assert "did you mean 'default'" in cli("play", write("t.rtttl", "t::c"), "--device", "defualt", code=1).err
