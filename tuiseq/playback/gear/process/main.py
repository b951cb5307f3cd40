"""The gear process. The interface speaks to it on standard input and output, and the audio process on a local socket.

If either of those ends, in whatever way, this process ends every note that it has begun.
"""

import faulthandler
import gc
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import AuthenticationError
from multiprocessing.connection import Listener
from typing import Any, BinaryIO, NoReturn

from tuiseq.playback.gear.process.server import Connected, Disconnected, GearServer
from tuiseq.playback.gear_messages import ControllerEvent, Setup
from tuiseq.playback.priority import ask_for_real_time
from tuiseq.playback.subprocesses import take_standard_input, take_standard_output

BACKLOG = 1000  # the touches that are kept for an interface that has stalled
HANG_SECONDS = 10


def main() -> NoReturn:
    reports, commands = take_standard_output(), take_standard_input()
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    outbox: queue.SimpleQueue[object] = queue.SimpleQueue()

    def report(message: object) -> None:
        if outbox.qsize() < BACKLOG or not isinstance(message, ControllerEvent):
            outbox.put(message)

    try:
        setup: Setup = pickle.load(commands)
    except EOFError:
        os._exit(0)
    signal.signal(signal.SIGTERM, lambda *_: inbox.put(Disconnected(None)))
    # On Linux the socket is an abstract one, since a kill would leave a file behind.
    listener = Listener(f"\0tuiseq-{os.urandom(8).hex()}" if sys.platform == "linux" else None, authkey=setup.authkey)
    _in_a_thread(_pass_on, lambda: pickle.load(commands), inbox.put, None)
    _in_a_thread(_write, outbox, reports)
    _in_a_thread(_accept, listener, inbox.put)
    ask_for_real_time()
    sys.setswitchinterval(0.0002)
    _arm_watchdog()
    server = GearServer(setup, os.fsdecode(listener.address), report, _arm_watchdog)
    gc.freeze()
    try:
        server.run(inbox)
    except BaseException:
        traceback.print_exc()
    finally:
        server.close()
        listener.close()
        os._exit(0)


def _arm_watchdog() -> None:
    """Ends the process unless it is called again soon. No thread could, since a driver may hang holding the GIL."""
    faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)


def _in_a_thread(work: Callable[..., None], *arguments: object) -> None:
    threading.Thread(target=work, args=arguments, daemon=True).start()


def _pass_on(receive: Callable[[], object], deliver: Callable[[object], None], connection: object) -> None:
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            deliver(receive())
    deliver(Disconnected(connection))


def _write(outbox: "queue.SimpleQueue[object]", reports: BinaryIO) -> None:
    with suppress(OSError):
        while True:
            pickle.dump(outbox.get(), reports)
            reports.flush()


def _accept(listener: Listener, deliver: Callable[[object], None]) -> None:
    while True:
        with suppress(AuthenticationError, EOFError, ConnectionError):
            deliver(Connected(connection := listener.accept()))
            _in_a_thread(_pass_on, connection.recv, deliver, connection)


if __name__ == "__main__":
    main()
