"""The connection to the gear process. The callback uses it through two queues, and never waits."""

import queue
import threading
from collections import deque
from contextlib import suppress
from multiprocessing import AuthenticationError
from multiprocessing.connection import Client

from tuiseq.playback.gear_messages import GearEndpoint, Incoming, Outgoing


class GearClient:
    def __init__(self, endpoint: GearEndpoint) -> None:
        """Connects, and blocks until the gear process has answered."""
        self.options, self.is_open = endpoint.options, False
        self.incoming: deque[Incoming] = deque(maxlen=4096)
        self._outgoing: queue.SimpleQueue[list[Outgoing] | None] = queue.SimpleQueue()
        with suppress(OSError, EOFError, AuthenticationError):  # if it has died, the interface starts another
            self._connection, self.is_open = Client(endpoint.address, authkey=endpoint.authkey), True
            threading.Thread(target=self._read, name="from gear", daemon=True).start()
            threading.Thread(target=self._write, name="to gear", daemon=True).start()

    def send(self, messages: list[Outgoing]) -> None:
        if self.is_open:
            self._outgoing.put(messages)

    def _read(self) -> None:
        with suppress(OSError, EOFError):
            while True:
                self.incoming.append(self._connection.recv())
        self.is_open = False
        self._outgoing.put(None)

    def _write(self) -> None:
        with suppress(OSError):
            while (messages := self._outgoing.get()) is not None:
                self._connection.send(messages)
