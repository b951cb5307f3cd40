import re
import socket
import time
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.gear.osc_packets import DAMAGED, GAIN, PLAY, bundle, message
from tests.liveset.heard import as_stored, effects_of
from tests.sets import open_set
from tests.waiting import wait_for
from tuiseq.playback.gear.control.osc_packets import PacketError, messages_in
from tuiseq.playback.gear.control.osc_patterns import matches
from tuiseq.playback.gear_messages import GearOptions
from tuiseq.playback.messages import DeviceOptions
from tuiseq.playback.performance import Performance
from tuiseq.score import InputError
from tuiseq.settings.addresses import MASTER
from tuiseq.settings.channels import Mix

SET = """version = 2
[master]
effects = [{ type = "reverb" }]
[scenes.all]
[scenes.drop]
play = ["bass"]
set = { "bass/pan" = 10 }
"""


REFUSED = [
    message("/tuiseq/quit"),
    message("/tuiseq/tempo"),
    message("/tuiseq/tempo", None),
    message("/tuiseq/tempo", 90, 1, 1),
    *(message("/tuiseq/scene", number) for number in (3, -1, 1.5, float("nan"), True)),
    message("/tuiseq/set", "bass/gain", None),
    *(message("/tuiseq/tempo", bpm) for bpm in (0, 1e9, float("nan"), True, "fast")),
    message("/tuiseq/scene", "[b]nowhere\x1b"),
    *(message("/tuiseq/set", "bass/gain", gain) for gain in (99, float("inf"), "loud", "[" * 199, "0*99999999")),
    message("/tuiseq/set", "nobody/gain", 0),
    message("/tuiseq/set", "bass/output", "nowhere"),
    message("/tuiseq/set", "bass/send_nowhere", 5),
    message("/tuiseq/set", "hits/file", "/etc/passwd"),
    message("/tuiseq/set", "../x.solfege/gain", 0),
    bundle(GAIN, message("/tuiseq/tempo", 0)),
]


@pytest.mark.parametrize("packet", DAMAGED, ids=range(len(DAMAGED)))
def test_a_damaged_packet_is_refused_whole(packet):
    with pytest.raises(PacketError):
        messages_in(packet)


@settings(max_examples=300)
@given(st.lists(st.tuples(st.integers(0, 99), st.integers(0, 255)), max_size=4), st.integers(0, 100))
def test_no_packet_does_worse(slips, length):
    packet = bytearray(bundle(GAIN, bundle(PLAY)).ljust(100, b"\0"))
    for place, byte in slips:
        packet[place] = byte
    for data in (packet[:length], packet[20:length]):
        try:
            assert all(address.startswith("/") for address, _ in messages_in(bytes(data)))
        except PacketError as error:
            assert str(error)


@pytest.fixture
def listening(write, clock):
    write("bass.solfege", "Instrument: saw\nEffect: lowpass\nSpeed: 600\nla")
    write("hits.solfege", "Instrument: sampler\nla")
    write("tuiseq.toml", SET)
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        with socket.socket(type=socket.SOCK_DGRAM) as free:
            free.bind(("127.0.0.1", 0))
            options = GearOptions(osc=free.getsockname())
        with clock.performance(open_set(Path()), gear=options) as performance:
            clock.until(lambda: performance.status.playing)
            performance.osc = lambda *packets: [sender.sendto(packet, options.osc) for packet in packets]
            performance.options = options
            with clock.running():
                yield performance


def test_what_is_wrong_changes_nothing_and_what_is_right_is_obeyed(listening):
    mix: Mix = listening.liveset.mix
    for packet in (*DAMAGED, *REFUSED, message("/tuiseq/beat", 1, 1)):
        listening.osc(packet)
    listening.osc(message("/tuiseq/pause", 1.0), message("/tuiseq/play", 0.0))
    wait_for(lambda: not listening.status.playing)
    assert listening.liveset.mix == mix and listening.place.scene == "" and listening.gear is None
    assert [notice.text for notice in listening.notices][:1] == ["OSC was ignored: this is no OSC message"]

    values = {"bass/cutoff": 0.1 + 800, "bass/octave": 1.2, "master/reverb/enabled": 0, "hits/pan": "sine(0 9 1)"}
    in_the_future = bundle(*(message("/tuiseq/set", *pair) for pair in values.items()), date=2**64 - 1)
    listening.osc(in_the_future, message("/tuiseq/scene", "drop"))
    wait_for(lambda: listening.place.scene == "drop")
    listening.osc(message("/tuiseq/set", "bass/pan", -50))
    wait_for(lambda: as_stored(listening.liveset).scenes["drop"].set == {"bass/pan": -50})
    bass, mix = as_stored(listening.liveset).tracks["bass.solfege"], listening.liveset.mix
    assert (bass.panels, bass.levels) == ({"lowpass": {"cutoff": 800.1}}, {"octave": 1})
    assert (
        not effects_of(listening.liveset, MASTER)[0].enabled
        and str(mix.channel("hits.solfege").levels["pan"]) == "sine(0 9 1)"
    )
    with pytest.raises(InputError, match=r"cannot listen for OSC on 127\.0\.0\.1, port \d+: .*in use"):
        Performance(listening.liveset, None, DeviceOptions(), listening.options)


def test_what_osc_has_set_can_be_undone(listening):
    before = listening.liveset.mix
    listening.osc(message("/tuiseq/set", "bass/gain", -9))
    wait_for(lambda: listening.liveset.mix.channel("bass.solfege").levels["gain"] == -9)
    wait_for(listening.history.undo)
    assert listening.liveset.mix == before


@pytest.mark.parametrize(
    ("pattern", "wanted"),
    [
        ("/tuiseq/play", ["play"]),
        ("/*/p*", ["play", "pause"]),
        ("/tuise?/s??", ["set"]),
        ("/tuiseq/{set,play,stop}", ["play", "set"]),
        ("/tuiseq/p{l,}a*", ["play", "pause"]),
        ("/tuiseq/[o-q][!a]*y", ["play"]),
        ("/tuiseq/[s-]et", ["set"]),
        ("/tuiseq/*a*e", ["pause"]),
        ("/*", []),
        ("/tuiseq/pla", []),
        ("/tuiseq/[play", []),
        ("/tuiseq/.*", []),
        ("/tuiseq/" + "{,}*" * 5000 + "x", []),  # backtracking would never end
    ],
    ids=range(13),
)
def test_address_patterns(pattern, wanted):
    assert [name for name in ("play", "pause", "set") if matches(pattern, f"/tuiseq/{name}")] == wanted


def test_symbols_impulses_and_nil_are_read():
    assert messages_in(b"/a\0\0,SINi\0\0\0drop\0\0\0\0\0\0\0\7") == [("/a", ["drop", True, None, 7])]


def test_buttons_numbers_and_patterns_launch_scenes(listening):
    launches = [
        (message("/tuiseq/scene", "drop", 1.0), "drop"),
        (message("/tuiseq/scene", 1), "all"),
        (message("/tuiseq/scene", 2.0, True), "drop"),
        (message("/*/s*", "all"), "all"),
        (message("/tuiseq/scene", None), ""),
    ]
    let_go = message("/tuiseq/scene", "drop", 0.0), message("/tuiseq/scene", 0), message("/tuiseq/pause", False)
    for packet, scene in launches:
        listening.osc(bundle(packet, *let_go))
        wait_for(lambda wanted=scene: listening.place.scene == wanted)
    listening.osc(bundle(message("/tuiseq/set", "bass/gain", -6, 1), message("/tuiseq/set", "bass/gain", -9, 0)))
    wait_for(lambda: listening.liveset.mix.channel("bass.solfege").levels["gain"] == -6)
    listening.osc(message("/tuiseq/s*", "bass/gain", -12))
    wait_for(lambda: listening.liveset.mix.channel("bass.solfege").levels["gain"] == -12)
    assert not [notice.text for notice in listening.notices if "OSC" in notice.text]


def test_a_flood_reaches_the_engine_no_faster_than_a_key(listening):
    sent, send, began = [], listening.supervisor.send, time.monotonic()
    listening.supervisor.send = lambda command: (sent.append(command), send(command))
    for n in range(20_000):
        listening.osc(message("/tuiseq/set", "bass/gain", -n / 1000), DAMAGED[n % 10])
    wait_for(lambda: listening.osc(GAIN) and listening.liveset.mix.channel("bass.solfege").levels["gain"] == -3)
    assert len(sent) <= 45 * (time.monotonic() - began) + 2 and listening.status.playing


def test_against_liblo(write, studio):
    """oscdump listens on every interface, so it is given only loopback."""
    write("bass.solfege", "Instrument: sine\nSpeed: 240\ndo2 re mi")
    write("tuiseq.toml", SET.replace('"bass/pan" = 10', '"bass/octave" = 1'))
    studio.isolate()
    dump = studio.run("oscdump", "-L", 9001)
    wait_for(lambda: ":9001" in studio.call("ss", "-uan"))
    studio.tuiseq(".", "--osc", 9000, "--osc-out", 9001)
    dump.says("/tuiseq/beat ii 1 4")
    assert re.findall(r"(\S+):9000", studio.call("ss", "-uan")) == ["127.0.0.1"]
    assert re.findall(r'note siif "bass" (\d+) 100 (0.\d\d)', dump.text)[:2] == [("60", "0.50"), ("62", "0.25")]
    assert re.findall(r"beat ii (\d \d)", dump.text)[:4] == ["1 1", "1 2", "1 3", "1 4"]
    for words in ("tempo i 480", "set si bass/velocity 50", "scene s drop"):
        studio.call("oscsend", "127.0.0.1", 9000, *f"/tuiseq/{words}".split())
    dump.says('"bass" 72 50 0.25')


def test_it_sets_a_section_the_chords_and_a_moving_tempo(listening, write):
    write("bass.solfege", 'Instrument: saw\nSpeed: 600\n"0"\nSection: high\n"7"')
    wait_for(lambda: "high" in listening.liveset.mix.song.scenes)
    listening.osc(message("/tuiseq/set", "bass/section", "hihg"))
    wait_for(lambda: any("did you mean 'high'?" in notice.text for notice in listening.notices))
    values = {"bass/section": "high", "master/chords": "<i V7>", "master/key": "A2 minor"}
    listening.osc(
        *(message("/tuiseq/set", *pair) for pair in values.items()), message("/tuiseq/tempo", "ramp(600 900 1)")
    )
    wait_for(lambda: listening.status.lead.bpm == 900)
    wait_for(lambda: listening.sounding(listening.liveset.parts["bass.solfege"]).timeline.sections == ("high",))
    assert as_stored(listening.liveset).values == {"chords": "<i V7>", "key": "A2-minor", "tempo": "ramp(600 900 1)"}


def test_a_message_reaches_a_send_and_its_bus(listening):
    listening.osc(message("/tuiseq/set", "bass/send_reverb", 30.0), message("/tuiseq/set", "reverb/decay", 5))
    wait_for(lambda: as_stored(listening.liveset).buses)
    stored = as_stored(listening.liveset)
    assert stored.tracks["bass.solfege"].levels == {"send_reverb": 30}
    assert stored.buses["reverb"].panels == {"plate": {"decay": 5}}
