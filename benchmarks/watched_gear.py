"""The gear process, with a log of when each note and pulse was due, and when it had been sent."""

import time
from pathlib import Path

from tuiseq.playback.gear.process import main
from tuiseq.playback.gear.process.midi_out import MidiOutput
from tuiseq.playback.gear.process.server import GearServer

send, time_for, close = MidiOutput.send, MidiOutput.time_for, GearServer.close
due, sent = [], []


def note_due(self, at, message):
    if message[0] in (0x90, 0xF8):
        due.append(at)
    return time_for(self, at, message)


def note_sent(self, message):
    send(self, message)
    if message[0] in (0x90, 0xF8):
        sent.append((time.perf_counter(), message[0]))


def close_and_write(self):
    close(self)
    lines = (f"{at} {actual} {kind}\n" for at, (actual, kind) in zip(sorted(due), sent, strict=False))
    Path("sent.log").write_text("".join(lines))


MidiOutput.time_for, MidiOutput.send, GearServer.close = note_due, note_sent, close_and_write
main.main()
