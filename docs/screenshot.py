"""Films docs/screen.gif: the real interface, while the demo's beat is edited. Run `make screenshot`."""

import asyncio
import io
import os
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import resvg_py
from PIL import Image

from tests.servers import SoundServer
from tuiseq.liveset.liveset import LiveSet
from tuiseq.playback.connection import AudioProcess
from tuiseq.playback.messages import DeviceOptions, GoTo
from tuiseq.playback.performance import Performance
from tuiseq.saved.templates import copy_set
from tuiseq.ui.app import TuiseqApp
from tuiseq.ui.state import ScreenState

SIZE, WIDTH, FRAME_SECONDS, MOST_BYTES = (112, 36), 1000, 0.119, 1_000_000  # a frame for each sixteenth
# A key for each frame, or none.
EDIT = [
    "e",
    "pageup",
    "home",
    *["down"] * 4,
    *["right"] * 4,
    "delete",
    "delete",
    *"(5,8)",
    *[None] * 3,
    "ctrl+s",
    "escape",
]
KEYS = [*[None] * 20, *EDIT, *[None] * 26, "2", "tab", *[None] * 24]


async def film(performance):
    """Each picture, with the time at which it was taken."""
    app, frames = TuiseqApp(ScreenState(performance)), []
    async with app.run_test(size=SIZE) as pilot:
        while not performance.status.playing:
            await asyncio.sleep(0.05)
        await pilot.press("7")
        performance.send(GoTo(8))
        await asyncio.sleep(0.5)
        for key in KEYS:
            frames.append((app.export_screenshot(simplify=True), time.monotonic()))
            if key:
                app.simulate_key(key)
            await asyncio.sleep(max(frames[-1][1] + FRAME_SECONDS - time.monotonic(), 0.03))
    assert "bd(5,8)!7" in performance.liveset.parts["drums.solfege"].version.reading.source.text
    return frames


def play_and_film(home):
    """On a null sink and in a home of its own, so that nothing of this machine shows."""
    server = SoundServer(home)
    os.environ |= server.environment | {f"XDG_{name}_HOME": str(home) for name in ("CONFIG", "DATA", "STATE")}
    copy_set("demo", home / "demo")
    liveset = LiveSet([home / "demo"])
    liveset.refresh()
    server.start()
    try:
        with Performance(liveset, AudioProcess(), DeviceOptions()) as performance:
            return asyncio.run(film(performance))
    finally:
        server.stop()


def drawn(svg):
    picture = resvg_py.svg_to_bytes(svg, width=WIDTH, background="#0d1117", monospace_family="DejaVu Sans Mono")
    return Image.open(io.BytesIO(bytes(picture))).convert("RGB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        svgs, times = zip(*play_and_film(Path(home)), strict=True)
    pictures = [drawn(svg) for svg in svgs[:-1]]
    # One palette for all, so that what stands still is stored once.
    sheet = Image.new("RGB", (WIDTH, 3 * pictures[0].height))
    for row, picture in enumerate((pictures[0], pictures[len(pictures) // 3], pictures[-1])):
        sheet.paste(picture, (0, row * picture.height))
    palette = sheet.quantize(64, Image.Quantize.FASTOCTREE)
    first, *rest = (picture.quantize(palette=palette, dither=Image.Dither.NONE) for picture in pictures)
    lengths = [round(1000 * (later - earlier), -1) for earlier, later in pairwise(times)]
    first.save(
        path := Path(__file__).with_name("screen.gif"), save_all=True, append_images=rest, duration=lengths, loop=0
    )
    assert path.stat().st_size < MOST_BYTES, path.stat().st_size
