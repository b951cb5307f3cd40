"""The whole program, with JACK's own tools at the other end of its ports."""

import json
import os
import re
import signal

import pytest

from tests.gear.peers import child_of, hanging
from tests.waiting import wait_for
from tuiseq.playback.connection import log_path

HELD = "Instrument: midi:port=SYN,program=5,cc64=127\nSpeed: 240\nla4000"


def falls_silent(synth):
    wait_for(lambda: not hanging(synth.messages), explain=lambda: synth.text)


def is_set_up(synth, since=0):
    """The program and Continue come in either order, since Continue is sent a little ahead of its pulse."""
    return max(synth.gets("c0 05", since), synth.gets("fb", since))


def test_a_score_and_its_clock_arrive(write, studio):
    write("a.solfege", "Instrument: midi:port=synth,channel=2,cc74=9\nSpeed: 240\ndo re mi fa")
    studio.jack()
    synth, clock = studio.dump(), studio.run("stdbuf", "-oL", "jack_mclk_dump", "-n", port="jack_mclk_dump:")
    tuiseq = studio.tuiseq("a.solfege", "--once", "--send-clock", "synth", "--send-clock", "mclk")
    assert tuiseq.process.wait(60) == 0 and "MIDI out: synth:input" in tuiseq.text
    synth.gets("fc")
    notes = [
        f"{status} {key} {velocity}"
        for key in ("3c", "3e", "40", "41")
        for status, velocity in (("91", 64), ("81", "00"))
    ]
    sent = [message.hex(" ") for message in synth.messages]
    assert [one for one in sent if one[0] != "f"] == ["b1 4a 09", *notes]
    assert [one for one in sent if one[0] == "f"] == ["f2 00 00", "fa", *["f8"] * 96, "fc"]
    clock.says("stop")
    places = re.findall(r"CLK.* (\S+) +@ (\d+)", clock.text)
    assert (len(places), places[-1][0]) == (96, "1|4|3")
    assert int(places[-1][1]) - int(places[0][1]) == pytest.approx(48000, rel=0.15)


def test_ports_come_and_go_and_no_end_leaves_a_note_hanging(write, studio):
    write("a.solfege", HELD)
    tuiseq = studio.tuiseq("a.solfege", "--send-clock", "synth")
    tuiseq.says("warning: there is no MIDI system")
    tuiseq.says("a.solfege: playing")
    studio.jack()
    tuiseq.says("no MIDI output has 'SYN' in its name")
    synth = studio.dump()
    is_set_up(synth)
    said = len(tuiseq.text)
    synth.stop()
    tuiseq.says("no MIDI output has 'SYN' in its name", said)
    synth = studio.dump()
    since = is_set_up(synth)
    studio.call("jack_disconnect", "tuiseq out:out", "synth:input")
    since = is_set_up(synth, since)
    os.kill(child_of(tuiseq.process.pid, "audio_process"), signal.SIGKILL)
    since = max(synth.gets("fb", since), synth.gets("90 45 64"))  # the new one joins the note
    os.kill(child_of(tuiseq.process.pid, "audio_process"), signal.SIGKILL)
    since = synth.gets("fc", since)
    assert not hanging(synth.messages[:since])
    since = synth.gets("90 45 64", since)
    os.kill(child_of(tuiseq.process.pid, "gear.process"), signal.SIGTERM)
    synth.gets("bf 7b 00", since)


def test_a_save_moves_to_another_port_and_lets_go_of_the_first(write, studio):
    write("a.solfege", "Instrument: midi:port=one\nSpeed: 600\nla4")
    studio.jack()
    one, two, tuiseq = studio.dump("one"), studio.dump("two"), studio.tuiseq("a.solfege")
    one.gets("90 45 64")
    write("a.solfege", "Instrument: midi:port=two\nSpeed: 600\nsi4")
    two.gets("90 47 64")
    wait_for(lambda: studio.ports.count("tuiseq out") == 1)
    assert not hanging(one.messages) and "warning" not in tuiseq.text


@pytest.mark.parametrize("fate", [signal.SIGINT, signal.SIGKILL], ids=["quit", "killed"])
def test_when_the_interface_ends_so_do_the_notes(write, studio, fate):
    write("a.solfege", HELD)
    studio.jack()
    synth, tuiseq = studio.dump(), studio.tuiseq("a.solfege")
    synth.gets("90 45 64")
    assert hanging(synth.messages) == {(0, 69), (0, "pedal")}
    tuiseq.process.send_signal(fate)
    falls_silent(synth)
    wait_for(lambda: "tuiseq" not in studio.ports)


def test_a_keyboard_plays_through_and_our_output_never_feeds_back(write, studio):
    write("a.solfege", "Instrument: midi\npausa")
    studio.jack()
    synth, tuiseq = studio.dump(), studio.tuiseq("a.solfege", "--midi-in", "seq", "--midi-in", "tuiseq")
    tuiseq.says("no MIDI input has 'seq' in its name")  # although tuiseq:tuiseq has
    tuiseq.says("a.solfege: playing")
    studio.call("jack_connect", "tuiseq:tuiseq", "synth:input")
    studio.call("jack_connect", "tuiseq:tuiseq", "tuiseq in:tuiseq")
    keys = studio.run("jack_midiseq", "sequencer", 24000, 0, 60, 23000, port="sequencer:out")
    wait_for(lambda: synth.messages.count(b"\x90\x3c\x40") >= 3)
    keys.stop()  # with its key down
    falls_silent(synth)
    starts = [one.frame for one in synth.dumped if one.message[0] == 0x90]
    assert len(starts) <= 2 + (starts[-1] - starts[0]) / 24000


def test_it_follows_a_clock(write, studio):
    write("a.solfege", "Instrument: midi:port=synth\nSpeed: 100\ndo re mi fa")
    studio.jack()
    synth = studio.dump()
    studio.run("jack_midi_clock", "-b", 180, port="jack_midi_clock:")
    tuiseq = studio.tuiseq("a.solfege", "--sync", "midi", "--midi-in", "midi_clock")
    tuiseq.says("waiting for a MIDI clock")
    tuiseq.says("a.solfege: playing")
    assert not synth.messages
    studio.call("jack_transport", stdin="play\nquit\n")
    wait_for(lambda: len(synth.messages) > 20)
    starts = [one for one in synth.dumped if one.message[0] == 0x90]
    assert [one.message[1] for one in starts[:10]] == [60, 62, 64, 65, 60, 62, 64, 65, 60, 62]
    assert starts[9].frame - starts[5].frame == pytest.approx(4 * 16000, rel=0.08)
    studio.call("jack_transport", stdin="stop\nquit\n")
    falls_silent(synth)
    assert tuiseq.text.count("waiting for a MIDI clock") >= 1 and "MIDI clock, at 1" in tuiseq.text


def test_list_ports(studio, cli):
    assert "there is no MIDI system" in cli("list", "ports", code=1).err
    studio.jack()
    studio.dump("[b]synth")
    studio.run("jack_midiseq", "keys", 24000, 0, 60, 100, port="keys:out")
    assert re.fullmatch(r"outputs.*\n +\[b\]synth:input\ninputs.*\n +keys:out\n", cli("list", "ports").out)
    assert json.loads(cli("list", "ports", "--json").out)[1] == {
        "name": "keys:out",
        "direction": "input",
        "api": "Jack",
    }


@pytest.mark.parametrize(
    ("options", "said"),
    [("--sync midi", "add --midi-in NAME"), ("--osc 70000", "from 1 to 65535"), ("--osc-out x", "PORT or HOST:PORT")],
)
def test_wrong_options(write, cli, no_sound, options, said):
    assert said in cli("play", write("a.solfege", "la"), *options.split(), code=2).err


def test_nothing_of_it_is_loaded_unless_it_is_used(write, cli, no_sound, monkeypatch):
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    loaded = cli("play", write("a.solfege", "Speed: 900\nla"), fresh=True).err + log_path().read_text()
    assert "tuiseq.playback.audio_process.callback" in loaded and "tuiseq.playback.performance" in loaded
    assert set(re.findall(r"\S*(?:gear[._]\w+|supriya|pythonosc|_link)\S*", loaded)) == {
        "tuiseq.cli.gear_options",
        "tuiseq.playback.gear_messages",
    }
