"""The stems of a render: what each channel gives to the master and, in a folder for each bus, to that bus."""

from collections import deque
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from tuiseq.catalog.routing import MASTER_NAME
from tuiseq.disk.writing import safe_name
from tuiseq.dsp.jit.kernel import Audio
from tuiseq.engine.mixer import Edge, Mixer
from tuiseq.liveset.liveset import LiveSet
from tuiseq.settings.addresses import bus_identity, is_bus
from tuiseq.settings.routing import connections


def stem_paths(liveset: LiveSet, folder: Path, suffix: str) -> dict[Edge, Path]:
    """A file for each channel and each bus that is its output in any scene. A send into a bus gets none."""
    paths = {}
    for row in (row for row in liveset.track_list.channels if row.voice or is_bus(row.identity)):
        ways = (way for own in liveset.mix.channel(row.identity).variants() for way in connections(own.levels))
        for name in (way.bus for way in ways if way.bus == MASTER_NAME or not way.is_send):
            name = name if bus_identity(name) in liveset.mix.channels else MASTER_NAME
            within = folder if name == MASTER_NAME else folder / safe_name(name)
            paths[row.identity, bus_identity(name)] = within / f"{row.number:02}-{safe_name(row.label)}{suffix}"
    return paths


class StemWriter:
    """Buffers the stems so that each lines up with the mix, which has latency and drops its final silence."""

    def __init__(self, writers: Mapping[Edge, Callable[[Audio], None]], mixer: Mixer) -> None:
        self._writers, self._ahead = writers, {edge: deque[Audio]() for edge in writers}
        if writers:
            mixer.tap(self._take)
        self._late = {edge: mixer.latencies.get(edge[1], 0) for edge in writers}

    def _take(self, blocks: Mapping[Edge, Audio], frames: int) -> None:
        for edge, ahead in self._ahead.items():
            block = blocks[edge] if edge in blocks else np.zeros((2, frames), np.float32)
            ahead.append(block[:, self._late[edge] :])
            self._late[edge] = max(self._late[edge] - frames, 0)

    def write(self, frames: int) -> None:
        for edge, ahead in self._ahead.items():
            wanted = frames
            while wanted:
                block = ahead.popleft() if ahead else np.zeros((2, wanted), np.float32)
                if block.shape[1] > wanted:
                    ahead.appendleft(block[:, wanted:])
                if block.size:
                    self._writers[edge](block[:, :wanted])
                wanted -= min(block.shape[1], wanted)
