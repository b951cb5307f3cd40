import asyncio
import contextlib
import time
from pathlib import Path

import numpy as np
import pytest
from textual._compositor import Compositor
from textual.events import Key, MouseScrollDown, MouseScrollUp, Paste
from textual.keys import _character_to_key, key_to_character

from tests.clock import HOUR
from tests.measure import peak_hz, rms
from tests.waiting import PATIENCE_SECONDS
from tuiseq.liveset.layers.options import Options
from tuiseq.liveset.liveset import LiveSet
from tuiseq.playback.connection import AudioProcess
from tuiseq.playback.messages import DeviceOptions
from tuiseq.playback.performance import Performance
from tuiseq.settings.addresses import LEVELS
from tuiseq.ui.app import TuiseqApp
from tuiseq.ui.main_screen import FRAME_SECONDS
from tuiseq.ui.recovery import Recovery
from tuiseq.ui.state import ScreenState

DRONE = "Instrument: sine\nla400\n"
FRAMES_TO_SLOW_DOWN = 300  # after so many, a wait plays in real time
_render_update = Compositor.render_update


def _event_of(key):
    return Key(_character_to_key(key), key) if len(key) == 1 else Key(key, key_to_character(key))


class Player:
    """Someone at the keyboard, who hears all that the audio process plays."""

    def __init__(self, pilot, performance, played, recovery, end, clock):
        self.pilot, self.app, self.performance, self._played = pilot, pilot.app, performance, played
        self.state, self.recovery, self._clock = self.app.state, recovery, clock
        self.end = end  # stops tuiseq with no question, as closing the terminal does

    @property
    def rate(self):
        return self.performance.output.rate

    async def press(self, *keys):
        await self.send(*keys)
        await self.settle()

    async def send(self, *keys):
        """Not by `pilot.press`: after each key it waits for an idle process, and one that plays is seldom idle."""
        for key in keys:
            event = key if isinstance(key, Paste) else _event_of(key)
            event.set_sender(self.app)
            await self.app.on_event(event)
        emptied = asyncio.ensure_future(self.app.keys.emptied())
        while self.app.is_running and not self.app._exception and not emptied.done():
            await asyncio.wait([emptied], timeout=0.1)
        emptied.cancel()
        self._paint()

    async def settle(self):
        """Lets the audio process answer, and the screen draw what has happened."""
        await self.wait(2 * FRAME_SECONDS)
        self._paint()

    def _paint(self):
        if self.app.is_running and self.app.screen_stack and not (self.app._exit or self.app._batch_count):
            with self.app._context():
                _render_update(self.app.screen._compositor, screen_stack=self.app._background_screens)

    async def wait(self, seconds):
        for _ in range(round(seconds / FRAME_SECONDS)):
            await self._next_frame()

    async def _next_frame(self):
        if self._clock is None:
            await asyncio.sleep(FRAME_SECONDS)
        else:
            self._clock.step(FRAME_SECONDS)
            if self.app.is_running:
                self.app.main_screen.call_later(self.app.main_screen._frame)
        await self._draw()

    async def _draw(self):
        """Lets the widgets take their messages and lays them out, without waiting for Textual's timer."""
        while self.app.is_running and not self.app._exit and await self.pilot._wait_for_screen():
            if not (self.app.screen_stack and self.app.screen._layout_required and not self.app._batch_count):
                return
            self.app.screen._on_timer_update()

    async def enter(self, key, text):
        await self.press(key, *text, "enter")

    async def until(self, condition):
        """Plays frame by frame until the condition holds, and returns its value."""
        deadline, frames = time.monotonic() + PATIENCE_SECONDS, 0
        while not (value := condition()):
            assert time.monotonic() < deadline, f"it never happened\n{self.screen()}"
            await self._next_frame()
            # A long wait is usually for a thread or a real timer, which racing through the music would only starve.
            frames += 1
            await asyncio.sleep(min(frames / FRAMES_TO_SLOW_DOWN, 1) * FRAME_SECONDS)
        return value

    async def sees(self, text):
        await self.until(lambda: text in self.screen())

    async def hears(self, is_right):
        """Waits for a new fifth of a second that is as wanted, and returns it."""
        self._played.clear()

        def latest():
            audio = (
                np.hstack([np.zeros((2, 0)), *self._played])[:, -self.rate // 5 :] if self.performance.output else []
            )
            return [audio] if len(audio) and audio.shape[1] == self.rate // 5 and is_right(audio) else None

        return (await self.until(latest))[0]

    async def hears_pitch(self, hz):
        return await self.hears(lambda audio: rms(audio) > 1e-3 and abs(peak_hz(audio.sum(axis=0), self.rate) - hz) < 2)

    async def hears_level(self, decibels):
        """Against a plain sine."""
        await self.hears(lambda audio: abs(rms(audio) / (0.125 / 2**0.5 * 10 ** (decibels / 20)) - 1) < 0.005)

    async def hears_silence(self):
        await self.hears(lambda audio: rms(audio) < 1e-6)

    def screen(self):
        return "\n".join(strip.text.rstrip() for strip in self.app.screen._compositor.render_strips())

    def place_of(self, text, right=0, down=0):
        y, line = next((y, line) for y, line in enumerate(self.screen().split("\n")) if text in line)
        return line.index(text) + right, y + down

    async def click(self, text, right=0, down=0):
        await self.pilot.click(offset=self.place_of(text, right, down))
        await self.settle()

    async def drag(self, place, right=0, down=0):
        there = place[0] + right, place[1] + down
        await self.pilot.mouse_down(offset=place)
        await self.pilot.hover(offset=there)
        await self.pilot.mouse_up(offset=there)
        await self.settle()

    async def turn_wheel(self, place, up):
        self.app.post_message((MouseScrollUp if up else MouseScrollDown)(None, *place, 0, 0, 0, False, False, False))
        await self.settle()

    def level(self, label, name):
        """The value of one of a channel's levels in the playing scene."""
        channel = next(one for one in self.state.channels if one.label == label)
        return self.state.settings_of(channel).value(LEVELS, name)


@pytest.fixture
def anyio_backend():
    return "asyncio"


@pytest.fixture
def lasting_messages(monkeypatch):
    """Or on a busy machine they fade before the test looks."""
    for name in ("footer.REMARK_SECONDS", "problems.WARNING_SECONDS"):
        monkeypatch.setattr(f"tuiseq.ui.{name}", HOUR)
    notify = TuiseqApp.notify
    monkeypatch.setattr(
        TuiseqApp, "notify", lambda app, text, **options: notify(app, text, **options | {"timeout": HOUR})
    )


@pytest.fixture
def real_process():
    """A test that asks for this has a real audio process, which plays in real time."""


@pytest.fixture
def every_frame():
    """A test that asks for this has Textual paint all that it would, also between two keys of one `press`."""


@pytest.fixture
async def start(write, anyio_backend, lasting_messages, request, monkeypatch):
    """Starts the interface on a folder of these files. It plays on a stepped clock, unless the test needs real time."""
    asked = set(request.fixturenames)
    if not {"server", "studio"} & asked:
        request.getfixturevalue("no_sound")
    clock = None if {"server", "studio", "real_process"} & asked else request.getfixturevalue("clock")
    if "every_frame" not in asked:
        # Textual paints after each change of layout, which nobody sees here. The player paints after each run of keys.
        monkeypatch.setattr(Compositor, "render_update", lambda *arguments, **options: None)
    # After each click the pilot would wait up to a second for an idle process, and one that plays is seldom idle.
    monkeypatch.setattr("textual.pilot.wait_for_idle", asyncio.sleep)
    async with contextlib.AsyncExitStack() as stack:

        async def start(
            files=None, size=(120, 36), paths=("set",), live_input=None, gear=None, instrument=None, cue=None
        ):
            for name, text in ({"a.solfege": DRONE} if files is None else files).items():
                write(f"set/{name}", text)
            if paths == ("set",):
                Path("set").mkdir(exist_ok=True)
            liveset, played = LiveSet(list(map(Path, paths)), overrides=Options.parse(None, None, instrument, ())), []
            liveset.refresh()
            run, device = (
                await stack.enter_async_context(contextlib.AsyncExitStack()),
                DeviceOptions(input=live_input, cue=cue),
            )
            performance = run.enter_context(
                clock.performance(liveset, device, gear)
                if clock
                else Performance(liveset, AudioProcess(), device, gear)
            )
            performance.listeners.append(played.append)
            state = ScreenState(performance)
            recovery = run.enter_context(Recovery(state))
            pilot = await run.enter_async_context(TuiseqApp(state).run_test(size=size, notifications=True))
            player = Player(pilot, performance, played, recovery, run.aclose, clock)
            await player.until(lambda: performance.status.playing)
            return player

        yield start
