"""Hands keys over one at a time, each when the one before has had all its effect.

Textual routes a key as it arrives, but runs bindings and opens and closes dialogs later. Keys that come together, from
a quick hand or a slow link, would otherwise reach a dialog that is closing, or play the screen behind one that opens.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable
from functools import partial

from textual.app import App
from textual.events import Event
from textual.message_pump import MessagePump

TIMEOUT_SECONDS = 2  # the longest that a key is held back, as while a dialog opens


class KeyQueue:
    def __init__(
        self, app: App[object], deliver: Callable[[Event], Awaitable[None]], ready: Callable[[], bool]
    ) -> None:
        """`ready` tells whether the screen that should take the next key has appeared."""
        self._app, self._deliver, self._ready = app, deliver, ready
        self._waiting: asyncio.Queue[Event] = asyncio.Queue()
        self.put = self._waiting.put_nowait

    def has_waiting(self) -> bool:
        return not self._waiting.empty()

    async def emptied(self) -> None:
        await self._waiting.join()

    async def run(self) -> None:
        while True:
            self._app.call_later(partial(self._deliver, await self._waiting.get()))
            await _drained(self._app)
            # One pass lets the key bubble up to its binding, and the other delivers the message that this sends.
            for _ in range(2):
                screen = self._app.screen
                for node in (screen.focused or screen).ancestors_with_self:
                    await _drained(node)
            deadline = time.monotonic() + TIMEOUT_SECONDS
            while not self._ready() and time.monotonic() < deadline:
                await asyncio.sleep(0.002)
            self._waiting.task_done()


async def _drained(node: MessagePump) -> None:
    """Waits until a node has handled the messages that it has now, or has closed."""
    done, deadline = asyncio.get_running_loop().create_future(), time.monotonic() + TIMEOUT_SECONDS
    if node.call_later(lambda: done.set_result(None)):
        while node.is_running and not done.done() and time.monotonic() < deadline:
            await asyncio.wait([done], timeout=0.002)
