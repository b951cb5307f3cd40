"""python -m benchmarks [GROUP...]"""

import compileall
import contextlib
import os
import sys
import tempfile
from pathlib import Path

from benchmarks import (
    effects,
    endurance,
    gear,
    growth,
    instruments,
    library,
    live,
    patterns,
    reading,
    render,
    soundfonts,
    starting,
)
from tests.servers import SoundServer
from tuiseq.engine.warm_up import warm_up_all

GROUPS = {
    "render": render.against_csound,
    "midi": soundfonts.against_fluidsynth,
    "soundfont": soundfonts.large_bank,
    "effects": effects.against_pedalboard,
    "instruments": instruments.one_voice,
    "callback": live.callback,
    "mixer": live.mixer,
    "latency": live.latency,
    "patterns": patterns.changing,
    "sections": patterns.sections,
    "interface": live.interface,
    "start": starting.start,
    "read": reading.large_scores,
    "library": library.ten_thousand,
    "keyboard": gear.keyboard,
    "gear": gear.timing,
    "drift": gear.drift,
    "reloads": endurance.reloads,
    "evening": endurance.evening,
    "night": growth.eight_hours,
    "tracks": growth.ten_times_the_tracks,
}


def main(names):
    if unknown := set(names) - set(GROUPS):
        sys.exit(f"unknown: {', '.join(unknown)}; the groups are {', '.join(GROUPS)}")
    missed = 0
    compileall.compile_dir(Path(__file__).parents[1] / "tuiseq", quiet=1)  # as an install does
    warm_up_all()  # or a compiler would run behind the music
    with tempfile.TemporaryDirectory() as home:
        server = SoundServer(Path(home))
        os.environ |= server.environment | {f"XDG_{name}_HOME": home for name in ("CONFIG", "DATA", "STATE")}
        server.start()
        print("| What | tuiseq | Beside it | Target | Met |\n|---|---|---|---|---|")
        try:
            for name in names or GROUPS:
                with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
                    for row in GROUPS[name](server):
                        print(f"| {' | '.join(row[:-1])} | {'yes' if row.met else '**no**'} |", flush=True)
                        missed += not row.met
        finally:
            server.stop()
    sys.exit(bool(missed))


main(sys.argv[1:])
