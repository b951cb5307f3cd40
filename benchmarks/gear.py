"""With other gear."""

import contextlib
import os
import re
import socket
import statistics
import subprocess
import time
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.playing import add_to_every_scene, playing, read_log
from benchmarks.timing import RUNS, Median, Row
from tests.gear.osc_packets import DAMAGED, message
from tests.gear.peers import Studio
from tests.servers import JACK_SERVER
from tests.waiting import wait_for
from tuiseq.saved.templates import copy_set

RATE, PERIOD = 48000, 256
RUN_SECONDS, DRIFT_SECONDS = 30, 600
CLICKS = 'Instrument: square:attack=0.5,release=2\nSpeed: 120\nlength: 10\n"a5*4"'


@contextlib.contextmanager
def studio_on_jack(isolated=False, period=PERIOD):
    os.environ |= {"TUISEQ_MIDI": "jack", "JACK_DEFAULT_SERVER": JACK_SERVER, "JACK_NO_START_SERVER": "1"}
    studio = Studio(Path())
    try:
        if isolated:
            studio.isolate()
        studio.jack(RATE, period)
        yield studio
    finally:
        studio.close()


def _keep_busy(terminal, seconds):
    """Thirty keys and two saves a second."""
    score = next(Path("set").glob("*.dj"))
    text = score.read_text()
    for n in range(round(30 * seconds)):
        terminal.press("jv"[n % 2] if n % 15 == 7 else "\x1b[C" if n // 20 % 2 else "\x1b[D")
        if n % 15 == 0:
            score.write_text(f"{text}\n% {n}\n")
        time.sleep(1 / 30)


def sender(server):
    copy_set("demo", Path("set"))
    add_to_every_scene("out", 'Instrument: midi:port=synth\ncc74: sine(0 127 1)\n"c4*16"')
    late, uneven, worst = [], [], []
    with studio_on_jack() as studio:
        studio.dump()
        for _ in range(RUNS):
            with playing("--send-clock", "synth", "--bpm", "120", GEAR_MAIN="benchmarks.watched_gear") as terminal:
                _keep_busy(terminal, RUN_SECONDS)
            due, sent, kinds = np.loadtxt("sent.log").T
            late.append(1000 * np.percentile(sent - due, 99))
            worst.append(1000 * max(sent - due))
            uneven.append(1000 * np.percentile(abs(np.diff(sent[kinds == 0xF8]) - 1 / 48), 99))
    figure = Median(late)
    beside = f"the latest of all {max(worst):.1f} ms"
    yield Row(
        "MIDI out is late, with the screen busy: 99th percentile",
        figure.shown(unit=" ms"),
        beside,
        "under 2 ms",
        figure < 2,
    )
    figure = Median(uneven)
    yield Row(
        "Its clock's pulses are uneven by: 99th percentile",
        figure.shown(unit=" ms"),
        "",
        "under 2 ms",
        figure < 2,
    )


def _onsets(studio, seconds, *ports):
    """Of each port's sounds, in ms."""
    command = ["jack_rec", "-f", "heard.wav", "-d", str(round(seconds)), "-B", "1000000", *ports]
    subprocess.run([*studio.prefix, *command], capture_output=True, check=True)
    found = []
    for audio in soundfile.read("heard.wav", dtype="float32", always_2d=True)[0].T:
        loud = np.flatnonzero(abs(audio) > 1e-3)
        found.append(1000 * loud[np.diff(loud, prepend=0) > RATE / 10] / RATE)
    return found


def _apart(ours, theirs):
    """For each of ours, from the nearest of theirs."""
    return np.array([min(one - theirs, key=abs) for one in ours[1:-1]])


def _on_jack(studio, *arguments):
    tuiseq = studio.tuiseq("set", "--device", "system", *arguments)
    tuiseq.says("playing from")
    wait_for(lambda: "PortAudio:out_0" in studio.ports)
    return tuiseq


def _clicks():
    Path("set").mkdir(exist_ok=True)
    Path("set/clicks.solfege").write_text(CLICKS)


def link(server):
    _clicks()
    worst, middle, counts = [], [], []
    for _ in range(RUNS):
        with studio_on_jack(isolated=True) as studio:
            hut = studio.link_hut()
            hut.type("e")
            time.sleep(1)
            _on_jack(studio, "--sync", "link").says("1 peer, at 121")
            time.sleep(4)
            ours, theirs = _onsets(studio, RUN_SECONDS, "PortAudio:out_0", "LinkHut:out_1")
            apart = _apart(ours, theirs)
            worst.append(max(abs(apart)))
            middle.append(np.median(apart))
            counts.append(abs(len(ours) - len(theirs)))
    figure = Median(worst)
    beside = f"the usual beat {statistics.median(middle):+.2f} ms"
    yield Row(
        "The farthest beat from LinkHut's",
        figure.shown(unit=" ms"),
        beside,
        "under 3 ms",
        figure < 3 and max(counts) < 2,
    )


def clock(server):
    _clicks()
    astray, tempos = [], set()
    for _ in range(RUNS):
        with studio_on_jack() as studio:
            studio.run("jack_midi_clock", "-b", 133, port="jack_midi_clock:")
            studio.call("jack_transport", stdin="play\nquit\n")
            with playing("--device", "system", "--sync", "midi", "--midi-in", "mclk"):
                time.sleep(8)
                settled = len(read_log())
                (ours,) = _onsets(studio, RUN_SECONDS, "PortAudio:out_0")
                tempos |= {one.bpm for one in read_log()[settled:]}
            off = ours - np.arange(len(ours)) * 60_000 / 133
            astray.append(max(abs(off - np.median(off))))
    figure = Median(astray)
    beside = f"it read {min(tempos):g} to {max(tempos):g} bpm"
    yield Row(
        "On a MIDI clock of 133 bpm, the beat that is most uneven",
        figure.shown(unit=" ms"),
        beside,
        "under 3 ms",
        figure < 3,
    )


def flood(server):
    copy_set("demo", Path("set"))
    with socket.socket(type=socket.SOCK_DGRAM) as free:
        free.bind(("127.0.0.1", 0))
        address = free.getsockname()
    packets = [*DAMAGED, *(message("/tuiseq/set", "master/output_gain", -n / 10) for n in range(12))]
    with playing("--osc", str(address[1])), socket.socket(type=socket.SOCK_DGRAM) as sending:
        before, until, count = read_log()[-1].dropouts, time.monotonic() + RUN_SECONDS, 0
        while time.monotonic() < until:
            count += sum(bool(sending.sendto(packet, address) + 1) for packet in packets)
        dropouts = read_log()[-1].dropouts - before
    what = f"A flood of {count / RUN_SECONDS:,.0f} OSC packets a second, half of them damaged"
    yield Row(what, f"{dropouts} underruns", "", "none", not dropouts)


def _keys_to_sound(period):
    """From each note to its sound, in ms, and what JACK says that its device adds. `jack_midisine` takes no time."""
    with studio_on_jack(period=period) as studio:
        studio.run("jack_midisine", port="midisine:")
        studio.run("jack_midiseq", "keys", 12007, 0, 81, 2000, port="keys:out")  # a prime: it falls all over the period
        studio.call("jack_connect", "keys:out", "midisine:midi_in")
        _on_jack(studio, "--midi-in", "keys").says("MIDI in: keys")
        time.sleep(2)
        theirs, ours = _onsets(studio, 15, "midisine:audio_out", "PortAudio:out_0")
        listed = studio.call("jack_lsp", "-l", "system:playback_1")
    assert len(ours) > 50 and abs(len(ours) - len(theirs)) < 2
    return _apart(ours, theirs), 1000 * int(re.search(r"playback latency = \[ (\d+)", listed)[1]) / RATE


def keyboard(server):
    Path("set").mkdir()
    Path("set/keys.solfege").write_text("Instrument: square:attack=0.5,release=2\nrest4")
    for period in (256, 128):
        runs, devices = zip(*(_keys_to_sound(period) for _ in range(RUNS)), strict=True)
        middle, slowest = Median(map(np.median, runs)), Median(map(max, runs))
        beside = f"slowest {slowest.shown('.1f', ' ms')}; the device adds {devices[0]:.1f} ms"
        what = f"From a MIDI note in to its sound, on JACK at {period} frames"
        yield Row(what, middle.shown(".1f", " ms"), beside, "under 12 ms", slowest < 12)


def timing(server):
    for part in (sender, link, clock, flood):
        Path(part.__name__).mkdir()
        with contextlib.chdir(part.__name__):
            yield from part(server)


def drift(server):
    _clicks()
    Path("set/out.solfege").write_text(CLICKS.replace("square:attack=0.5,release=2", "midi:port=midisine"))
    with studio_on_jack() as studio:
        studio.run("jack_midisine", port="midisine:")
        _on_jack(studio)
        time.sleep(2)
        theirs, ours = _onsets(studio, DRIFT_SECONDS, "midisine:audio_out", "PortAudio:out_0")
    apart, tenth = _apart(theirs, ours), len(theirs) // 10
    first, last = np.mean(apart[:tenth]), np.mean(apart[-tenth:])
    what = f"The drift of MIDI out from the audio, over {DRIFT_SECONDS / 60:g} minutes"
    beside = f"{len(theirs)} notes to {len(ours)}, {first:.1f} ms apart at first"
    yield Row(what, f"{last - first:+.2f} ms", beside, "none", abs(last - first) < 1)
