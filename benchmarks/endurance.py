"""Playing for a long time."""

import os
import random
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import soundfile

from benchmarks.gear import RATE, studio_on_jack
from benchmarks.playing import ROOT, add_to_every_scene, audio_process, playing, read_log, resident_megabytes
from benchmarks.reading import score_text
from benchmarks.timing import TUISEQ, Median, Row, run
from tests.gear.osc_packets import message
from tests.gear.peers import child_of
from tuiseq.saved.templates import copy_set

SECONDS = float(os.environ.get("EVENING_SECONDS", 1800))
BUFFER_MS = 46
SCENE_KEYS = ["\x1bOQ", "\x1bOR", "\x1bOS", "\x1b[15~", "\x1b[17~", "\x1b[18~", "\x1b[19~", "f"]
KEYS = [*"\t\t\tjjkmMbuU+-v~d[]\x13", *(f"\x1b[{arrow}" for arrow in "AABBCCCDDD")]
# What each save may put in place of a word of its file. The last of each is a mistake.
EDITS = {
    "drums.solfege": ("bd*4", "bd(3,8)", "bd*<4 8>", "[bd*4, lt?]", "bd*["),
    "bass.solfege": ("<0 -2", "<0 2", "<[0 7] -2", "<0? 1", "<0 ("),
    "arp.solfege": ("mode=up", "mode=down", "mode=random", "mode=sideways"),
    "lead.rtttl": ("4b4.", "4c6.", "16b4,16c,4d", "4q"),
    "chords.dj": ("chance:0", "chance:50", "chance:100", "chance:("),
    "out.solfege": ("0 [2 4]", "7 ~", "[0,2,4]@3", "0 ]"),
}
OUT = 'Key: Am\nInstrument: midi:port=synth\ncc74: sine(0 127 4)\n"0 [2 4] <7 9> 4?"\n'


def reloads(server):
    copy_set("demo", Path("set"))
    with playing("--quantize=now") as terminal:
        sizes, pids = [], (terminal.process.pid, audio_process(terminal))
        for count in (500, 5500):
            while read_log()[-1].revision < count:
                for seed in range(100):
                    Path("set/big.solfege").write_text(score_text("solfege", 30, seed))
                    time.sleep(0.012)
            sizes.append([resident_megabytes(pid) for pid in pids])
        growth = [after - before for before, after in zip(*sizes, strict=True)]
        grown = "{:+.1f} MB and {:+.1f} MB".format(*growth), "from {:.0f} MB and {:.0f} MB".format(*sizes[0])
        yield Row("Interface and audio process over 5,000 reloads", *grown, "flat", max(growth) < 10)
        gaps = []
        for _ in range(5):
            killed = time.monotonic()
            os.kill(audio_process(terminal), signal.SIGKILL)
            time.sleep(4)
            gaps.append(next(entry.time for entry in read_log() if entry.time > killed + 0.05) - killed)
    yield Row("From a killed audio process to sound", Median(gaps).shown(), "", "under 3 s", max(gaps) < 3)


class _Musician:
    """Does everything at once, by chance."""

    def __init__(self, terminal, keys, port):
        self._terminal, self._keys, self._port, self._generator = terminal, keys, port, random.Random(1)
        self._originals = {name: Path("set", name).read_text() for name in EDITS}
        self.written, self._down = dict(self._originals), {}
        self.counts = dict.fromkeys(("saves", "keys", "scenes", "MIDI", "OSC"), 0)

    def act(self):
        acts = self._save, self._press, self._launch, self._play, self._send
        for name, act, in_a_second in zip(self.counts, acts, (1, 8, 0.15, 6, 4), strict=True):
            if self._generator.random() < in_a_second / 30:
                act()
                self.counts[name] += 1
        for pitch in [pitch for pitch, until in self._down.items() if until < time.monotonic()]:
            self._keys.send(f"80 {pitch:02x} 00")
            del self._down[pitch]

    def finish(self):
        self._keys.send(*(f"80 {pitch:02x} 00" for pitch in self._down), "b0 40 00")
        for name, text in self._originals.items():
            self._write(name, text)

    def _save(self):
        name, (word, *others) = self._generator.choice(list(EDITS.items()))
        assert word in self._originals[name] and Path("set", name).read_text() == self.written[name]
        self._write(name, self._originals[name].replace(word, self._generator.choice([word, *others])))

    def _write(self, name, text):
        self.written[name] = text
        if self._generator.random() < 0.5:
            Path("set", name).write_text(text)
        else:
            Path("saving").write_text(text)
            Path("saving").replace(Path("set", name))

    def _press(self):
        self._terminal.press(self._generator.choice(KEYS))

    def _launch(self):
        self._terminal.press(self._generator.choice(SCENE_KEYS))

    def _play(self):
        pitch, value = self._generator.randrange(45, 81), self._generator.randrange(1, 128)
        if self._generator.random() < 0.3:
            self._keys.send(f"b0 {self._generator.choice(['4a', '40'])} {value:02x}")  # a knob, or the pedal
        elif pitch not in self._down:
            self._keys.send(f"90 {pitch:02x} {value:02x}")
            self._down[pitch] = time.monotonic() + self._generator.random()

    def _send(self):
        address, low, high = self._generator.choice([("master/output_gain", -6, 0), ("lead/cutoff", 400, 4000)])
        with socket.socket(type=socket.SOCK_DGRAM) as sending:
            sending.sendto(
                message("/tuiseq/set", address, self._generator.uniform(low, high)), ("127.0.0.1", self._port)
            )


def _notes_held(dumped):
    """The seconds for which each was, and how many never ended. All Notes Off ends those of a killed process."""
    down, held = {}, []
    for frame, (status, *data) in dumped:
        if status & 0xF0 == 0x90 and data[1]:
            down.setdefault((status & 15, data[0]), frame)
        elif status & 0xE0 == 0x80 or (status & 0xF0, data[:1]) == (0xB0, [123]):
            ended = [key for key in down if key[0] == status & 15 and (status >= 0xB0 or key[1] == data[0])]
            held += [(frame - down.pop(key)) / RATE for key in ended]
    return held, len(down)


def _perform(terminal, musician):
    """Returns the times of the kills by process, and the memory of each process every ten seconds by its id."""
    kills, sizes = {"audio_process": [], "gear.process": []}, {}
    began, victims = (
        time.monotonic(),
        dict(zip((0.1, 0.2, 0.25, 0.3, 0.35, 0.85, 0.9, 0.95), [*kills] * 4, strict=True)),
    )
    for step in range(round(30 * SECONDS)):
        musician.act()
        if step % 300 == 299:
            for pid in filter(None, (terminal.process.pid, *(child_of(terminal.process.pid, name) for name in kills))):
                sizes.setdefault(pid, []).append(resident_megabytes(pid))
        if victims and step > 30 * SECONDS * min(victims) + 15:
            name = victims.pop(min(victims))
            kills[name].append(time.monotonic())
            os.kill(child_of(terminal.process.pid, name), signal.SIGKILL)
        time.sleep(max(began + (step + 1) / 30 - time.monotonic(), 0))
    return kills, sizes


def _set_with_gear():
    copy_set("demo", Path("set"))
    add_to_every_scene("out", OUT)
    with Path("set/tuiseq.toml").open("a") as settings:
        settings.write('\n[midi]\n"arp.solfege/pluck/decay" = "cc 74"\n')


def evening(server):
    _set_with_gear()
    with socket.socket(type=socket.SOCK_DGRAM) as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    options = "--midi-in=keys", f"--osc={port}", "--record=evening.wav", f"--latency={BUFFER_MS}"
    with studio_on_jack(period=1024) as studio:
        synth, keys = studio.dump(), studio.controller()
        with playing(*options) as terminal:
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
            idle = subprocess.Popen(
                [sys.executable, "-m", "benchmarks.idle", str(BUFFER_MS)], env=os.environ | ROOT, **pipes
            )
            kills, sizes = _perform(terminal, musician := _Musician(terminal, keys, port))
            musician.finish()
            time.sleep(1)
            terminal.press("\x13 ")  # save the set, and pause
            time.sleep(35)  # the longest tail
            theirs, log, (held, hanging) = int(idle.communicate()[0]), read_log(), _notes_held(synth.dumped)
            assert time.monotonic() - log[-1].time < 2 and log[-1].revision > SECONDS / 3 and len(held) > SECONDS / 10
    done = ", ".join(f"{count:,} {name}" for name, count in musician.counts.items())
    killed = "{} kills of the audio process and {} of the gear's".format(*map(len, kills.values()))
    ours = log[-1].dropouts - len(kills["audio_process"])
    dropped = f"{ours} other dropouts" + ", and voices shed" * any(entry.shedding for entry in log)
    yield Row(
        f"{SECONDS / 60:g} minutes: {done}, {killed}",
        dropped,
        f"idle callback {theirs}",
        "none of ours",
        ours <= theirs,
    )
    beside = f"of {len(held):,} MIDI notes, the longest {max(held):.1f} s; then a peak of {log[-1].peak:.0e}"
    yield Row(
        "Notes left hanging", str(hanging), beside, "none", not hanging and max(held) < 20 and log[-1].peak < 1e-3
    )
    lives = sorted(sizes.values(), key=len)[:-4:-1]
    growth = [life[-1] - life[len(life) // 3] for life in lives]
    grown, beside = (
        ", ".join(f"{one:{form}}" for one in row) + " MB"
        for row, form in ((growth, "+.1f"), ([life[-1] for life in lives], ".0f"))
    )
    yield Row("Memory of the three longest-lived processes", grown, f"to {beside}", "flat", max(growth) < 10)
    run(*TUISEQ, "check", "set")
    damaged = [name for name, text in musician.written.items() if Path("set", name).read_text() != text]
    damaged += [path.name for path in Path("set").glob(".*")]
    recorded = soundfile.info("evening.wav").duration
    yield Row(
        "Files damaged",
        str(len(damaged)),
        f"a recording of {recorded:.0f} s",
        "none",
        not damaged and recorded > SECONDS,
    )
