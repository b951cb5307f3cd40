"""Takes docs/screen.png: the real interface, a few bars into the demo. Run `make screenshot`."""

import asyncio
from pathlib import Path

import resvg_py

from tuiseq.disk import places
from tuiseq.liveset.liveset import LiveSet
from tuiseq.playback.connection import AudioProcess
from tuiseq.playback.messages import DeviceOptions
from tuiseq.playback.performance import Performance
from tuiseq.ui.app import TuiseqApp
from tuiseq.ui.state import ScreenState


async def take(performance: Performance) -> str:
    app = TuiseqApp(ScreenState(performance))
    async with app.run_test(size=(124, 36)) as pilot:
        await pilot.press("5", "tab", "down", "down")
        while performance.lead_beat() < 6.3:
            await asyncio.sleep(0.05)
        return app.export_screenshot(simplify=True)


if __name__ == "__main__":
    liveset = LiveSet([places.bundled("scores") / "demo"])
    liveset.refresh()
    with Performance(liveset, AudioProcess(), DeviceOptions()) as performance:
        picture = resvg_py.svg_to_bytes(asyncio.run(take(performance)), monospace_family="DejaVu Sans Mono")
    Path(__file__).with_name("screen.png").write_bytes(bytes(picture))
