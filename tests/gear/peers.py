"""Other programs for tuiseq to play with, and a network of loopback alone to keep some of them in."""

import os
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from tests.waiting import wait_for

# JACK's tools can send only notes, so this sends the rest: a message for each line of hex.
_CONTROLLER = """
import ctypes, sys
ctypes.CDLL("libjack.so.0", ctypes.RTLD_GLOBAL)
import supriya_midi as midi
port = midi.MidiOut(midi.RtMidiAPI.UNIX_JACK, sys.argv[1]).open_virtual_port("out")
for line in sys.stdin:
    port.send_message(bytes.fromhex(line))
"""

# Not jack_lsp in a loop: a client that leaves JACK just as another joins can leave that one deaf.
_OBSERVER = """
import ctypes, itertools, time
jack = ctypes.CDLL("libjack.so.0")
jack.jack_client_open.restype, jack.jack_get_ports.restype = ctypes.c_void_p, ctypes.POINTER(ctypes.c_char_p)
while not (client := jack.jack_client_open(b"observer", 1, None)):
    time.sleep(0.02)
while True:
    names = jack.jack_get_ports(ctypes.c_void_p(client), None, None, 0)
    print("ports:", *itertools.takewhile(bool, names or ()), flush=True)
    time.sleep(0.05)
"""


class Dumped(NamedTuple):
    frame: int
    message: bytes


def hanging(messages):
    """The keys and the pedals that these leave down."""
    down = set()
    for status, *data in messages:
        if status & 0xE0 == 0x80 or (status & 0xF0, data[:1]) == (0xB0, [64]):
            is_down = status & 0xF0 != 0x80 and data[1] > 0
            (down.add if is_down else down.discard)((status & 15, "pedal" if status & 0xF0 == 0xB0 else data[0]))
    return down


class Peer:
    def __init__(self, command, log):
        self.log = log
        with log.open("wb") as file:
            streams = {"stdin": subprocess.PIPE, "stdout": file, "stderr": subprocess.STDOUT}
            self.process = subprocess.Popen(list(map(str, command)), bufsize=0, **streams)

    def type(self, text):
        self.process.stdin.write(text.encode())

    def send(self, *messages):
        self.type("".join(f"{message}\n" for message in messages))

    @property
    def text(self):
        return self.log.read_text(errors="replace")

    @property
    def dumped(self):
        found = re.findall(r"(?m)^ *(\d+):((?: [0-9a-f]{2})+).*\n", self.text)
        return [Dumped(int(frame), bytes.fromhex(data)) for frame, data in found]

    @property
    def messages(self):
        return [one.message for one in self.dumped]

    def says(self, text, since=0):
        wait_for(lambda: text in self.text[since:], explain=lambda: self.text[-2000:])

    def gets(self, message, since=0):
        """Returns how many messages there are up to it."""
        wanted = bytes.fromhex(message)
        wait_for(lambda: wanted in self.messages[since:], explain=lambda: self.text[-2000:])
        return self.messages.index(wanted, since) + 1

    def stop(self):
        self.process.terminate()
        try:
            self.process.wait(5)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self.process.stdin.close()


class Studio:
    """Its programs run after `prefix`, and those of JACK on the server that the environment names."""

    def __init__(self, folder):
        self._folder, self._peers, self.prefix = folder, [], []

    def run(self, *command, port=None):
        self._peers.append(peer := Peer([*self.prefix, *command], self._folder / f"peer{len(self._peers)}.log"))
        if port:
            wait_for(lambda: port in self.ports, explain=lambda: peer.text)
        return peer

    @property
    def ports(self):
        """Their names, on one line."""
        return "".join(re.findall(r"ports:.*\n", self._observer.text)[-1:])

    def call(self, *command, stdin=""):
        done = subprocess.run(
            [*self.prefix, *map(str, command)], input=stdin, capture_output=True, text=True, timeout=60
        )
        return done.stdout

    def jack(self, rate=48000, period=1024):
        name = os.environ["JACK_DEFAULT_SERVER"]
        self.run("jackd", "-n", name, "-d", "dummy", f"-r{rate}", f"-p{period}")
        self._observer = self.run(sys.executable, "-c", _OBSERVER)
        self._observer.says("system:playback_1")

    def dump(self, name="synth"):
        return self.run("stdbuf", "-oL", "jack_midi_dump", "-a", name, port=f"{name}:input")

    def controller(self, name="keys"):
        return self.run(sys.executable, "-c", _CONTROLLER, name, port=f"{name}:out")

    def tuiseq(self, *arguments):
        return self.run(sys.executable, "-m", "tuiseq", "play", "--no-ui", *arguments)

    def link_hut(self):
        """With Link, and the sharing of start and stop, switched on."""
        hut = self.run("LinkHut", port="LinkHut:")
        hut.says("enabled | num peers")
        state = wait_for(lambda: re.search(r"(yes|no) +\| \d+ +\| \d+ +\| (yes|no)", hut.text))
        hut.type("a" * (state[1] == "no") + "s" * (state[2] == "no"))
        return hut

    def isolate(self):
        """All that is started from now on has loopback for its whole network."""
        as_root = [] if os.geteuid() == 0 else ["--user", "--map-root-user"]
        holder = self.run("unshare", *as_root, "--net", "sh", "-c", "ip link set lo up && echo ready && exec cat")
        holder.says("ready")
        user = ["--user", "--preserve-credentials"] * bool(as_root)
        self.prefix = ["nsenter", f"--target={holder.process.pid}", *user, "--net"]
        assert re.findall(r"(?m)^\d+: (\w+):.*\bUP\b", self.call("ip", "link")) == ["lo"]

    def close(self):
        while self._peers:
            self._peers.pop().stop()


def child_of(pid, module):
    """Its id, or None."""
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            parent, command = (
                (folder / "stat").read_text().rpartition(")")[2].split()[1],
                (folder / "cmdline").read_text(),
            )
        except OSError:
            continue
        if int(parent) == pid and f"tuiseq.playback.{module}.main" in command:
            return int(folder.name)
    return None
