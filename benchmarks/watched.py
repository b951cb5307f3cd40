"""`tuiseq play`, with a log of each status: python -m benchmarks.watched ARGUMENTS"""

import json
import threading
from pathlib import Path

from tuiseq.cli import main
from tuiseq.playback.performance import Performance

LOG = Path("status.log").open("w", buffering=1)  # noqa: SIM115
enter = Performance.__enter__


def enter_and_listen(self):
    def note(audio):
        status = self.recent[-1]
        revision = max(position.revision for position in status.positions.values())
        print(json.dumps([status.made_at, revision, status.lead.bpm, status.dropouts, status.shedding]), file=LOG)

    self.listeners.append(note)
    enter(self)
    for thread in threading.enumerate():  # so that the system can tell what each costs
        Path(f"/proc/self/task/{thread.native_id}/comm").write_text(thread.name[:15])
    return self


Performance.__enter__ = enter_and_listen
main()
