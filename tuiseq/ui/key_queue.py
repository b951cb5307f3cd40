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

PATIENCE_SECONDS = 2  # for a dialog to open; no key is held back for longer


class KeyQueue:
    def __init__(
        self, app: App[object], deliver: Callable[[Event], Awaitable[None]], ready: Callable[[], bool]
    ) -> None:
        """`ready` tells whether the screen that is to take the next key is there."""
        self._app, self._deliver, self._ready = app, deliver, ready
        self._waiting: asyncio.Queue[Event] = asyncio.Queue()
        self.put = self._waiting.put_nowait

    def any_wait(self) -> bool:
        return not self._waiting.empty()

    async def emptied(self) -> None:
        await self._waiting.join()

    async def run(self) -> None:
        while True:
            self._app.call_later(partial(self._deliver, await self._waiting.get()))
            await _drained(self._app)
            # Once for the key to rise to its binding, and once for the message that this sends.
            for _ in range(2):
                screen = self._app.screen
                for node in (screen.focused or screen).ancestors_with_self:
                    await _drained(node)
            deadline = time.monotonic() + PATIENCE_SECONDS
            while not self._ready() and time.monotonic() < deadline:
                await asyncio.sleep(0.002)
            self._waiting.task_done()


async def _drained(node: MessagePump) -> None:
    """Waits until it has dealt with the messages that it has now, or has closed."""
    done, deadline = asyncio.get_running_loop().create_future(), time.monotonic() + PATIENCE_SECONDS
    if node.call_later(lambda: done.set_result(None)):
        while node.is_running and not done.done() and time.monotonic() < deadline:
            await asyncio.wait([done], timeout=0.002)
