"""`tuiseq play`, with a log of each status: python -m benchmarks.watched ARGUMENTS"""

import json
import os
import threading
import time
from bisect import bisect
from contextlib import suppress
from pathlib import Path

from tuiseq.cli import main
from tuiseq.playback import connection
from tuiseq.playback.messages import Load
from tuiseq.playback.performance import Performance
from tuiseq.playback.subprocesses import module_command

GEAR = "tuiseq.playback.gear.process.main"
LOG = Path("status.log").open("w", buffering=1)  # noqa: SIM115
enter = Performance.__enter__


def enter_and_listen(self):
    def note(audio):
        status = self.recent[-1]
        revision = max(position.revision for position in status.positions.values())
        loads = bisect(sent_at, status.made_at)
        fields = status.made_at, revision, status.lead.bpm, status.dropouts, status.shedding, loads, status.output_peak
        print(json.dumps(fields), file=LOG)

    def send_and_note(command):
        send(command)
        if isinstance(command, Load):
            sent_at.append(time.monotonic())

    sent_at, send, self.supervisor.send = [], self.supervisor.send, send_and_note
    self.listeners.append(note)
    enter(self)
    for thread in threading.enumerate():  # so that the system can tell what each costs
        with suppress(FileNotFoundError):  # it has not started yet, or has ended
            Path(f"/proc/self/task/{thread.native_id}/comm").write_text(thread.name[:15])
    return self


Performance.__enter__ = enter_and_listen
connection.module_command = lambda module: module_command(module.replace(GEAR, os.environ.get("GEAR_MAIN", GEAR)))
main()
