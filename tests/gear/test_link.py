"""Against LinkHut. Link announces itself by multicast, so both run in a network of loopback alone."""

import re
import time

import pytest

from tests.gear.peers import hanging
from tests.waiting import wait_for


def state_of(hut):
    """Its peers, whether it plays, and its tempo."""
    peers, playing, tempo = re.findall(r"yes +\| (\d+) +\| \d+ +\| yes +\[(\w+)\] +\| ([\d.]+) +\|", hut.text)[-1]
    return int(peers), playing == "playing", float(tempo)


def hut_at_121(studio):
    studio.isolate()
    studio.jack()
    hut = studio.link_hut()
    hut.type("e")
    return hut


def test_tempo_start_and_stop_are_shared_both_ways(write, studio):
    write("a.solfege", 'Instrument: midi:port=synth\nSpeed: 100\n"c4 d4 e4 f4 c4 d4 e4 f4"')
    studio.isolate()
    studio.jack()
    synth, hut = studio.dump(), studio.link_hut()
    hut.type("e")
    time.sleep(0.6)  # Link keeps the older of two sessions, if it is older by half a second
    tuiseq = studio.tuiseq("a.solfege", "--sync", "link", "--osc", 9000)

    def hut_shows(*state):
        wait_for(lambda: state_of(hut) == state, explain=lambda: hut.text[-300:] + tuiseq.text)

    tuiseq.says("Link: 1 peer, at 121 bpm")
    hut_shows(1, True, 121)
    since = synth.gets("90 41 64", synth.gets("90 41 64"))
    starts = [one for one in synth.dumped[:since] if one.message[0] == 0x90]
    assert [one.message[1] for one in starts] == [60, 62, 64, 65] * 2
    assert starts[7].frame - starts[3].frame == pytest.approx(48000 * 120 / 121, rel=0.08)
    hut.type("w ")
    tuiseq.says("at 120 bpm")
    wait_for(lambda: not hanging(synth.messages))
    since = len(synth.messages)
    hut.type(" ")
    assert synth.gets("90 3c 64", since) == since + 1
    studio.call("oscsend", "127.0.0.1", 9000, "/tuiseq/tempo", "f", 150.5)
    studio.call("oscsend", "127.0.0.1", 9000, "/tuiseq/pause")
    hut_shows(1, False, 150.5)
    hut.stop()
    tuiseq.says("Link: 0 peers, at 150 bpm")


def test_link_follows_a_scenes_tempo_and_comes_back_from_it(write, studio):
    write("a.solfege", 'Speed: 240\n"c"\nSection: fast\nSpeed: ramp(200 300 1)\nSection: plain')
    hut = hut_at_121(studio)
    time.sleep(0.6)  # Link keeps the older of two sessions, if it is older by half a second
    tuiseq = studio.tuiseq("a.solfege", "--sync", "link", "--osc", 9000)
    tuiseq.says("Link: 1 peer, at 121 bpm")
    for scene, bpm in (("fast", 300), ("plain", 121)):
        studio.call("oscsend", "127.0.0.1", 9000, "/tuiseq/scene", "s", scene)
        wait_for(lambda bpm=bpm: state_of(hut) == (1, True, bpm), explain=lambda: hut.text[-300:] + tuiseq.text)


def test_link_follows_a_written_change_in_every_pass(write, studio):
    write("a.solfege", "Speed: 240\nMeter: 2/4\ndo2 | [Speed: 360] re2 | mi2")
    hut = hut_at_121(studio)
    tuiseq = studio.tuiseq("a.solfege", "--sync", "link", "--bpm", 100)
    tuiseq.says("Link: 1 peer")
    wait_for(lambda: "[playing]" in hut.text, explain=lambda: hut.text[-300:] + tuiseq.text)
    for bpm in (150, 100, 150, 100):
        wait_for(lambda bpm=bpm: state_of(hut) == (1, True, bpm), explain=lambda: hut.text[-300:] + tuiseq.text)


def test_without_the_extra_it_says_why_and_what_to_do(write, cli, no_sound, private_home):
    (private_home / "sitecustomize.py").write_text("import sys\nsys.modules['_link'] = None")
    said = cli("play", write("a.solfege", "la"), "--sync", "link", code=1, fresh=True).err
    assert "GPL" in said and "pip install LinkPython-extern" in said
