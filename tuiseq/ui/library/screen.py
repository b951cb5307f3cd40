"""Songs and takes: search as you type, and hear what is under the cursor."""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial
from pathlib import Path
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widgets import Label, ProgressBar
from textual.widgets.option_list import Option

from tuiseq.disk.writing import safe_name
from tuiseq.library.database import Database
from tuiseq.library.songs import IndexedSong, Progress, Scanned, Songs
from tuiseq.library.takes import LIKINGS, ORDERS, Take, Takes
from tuiseq.score import InputError
from tuiseq.ui.dialogs import Prompt, Question, hints, reporting, some_text, typed_path
from tuiseq.ui.export_dialog import write_out
from tuiseq.ui.library import preview
from tuiseq.ui.pickers import SearchDialog
from tuiseq.ui.rows import fitted
from tuiseq.ui.state import ScreenState
from tuiseq.wording import printable

MOST_SHOWN = 300
PAUSE_SECONDS = 0.12  # how long the cursor must rest on an entry before it plays
SONG_HINTS = (("tab", "takes"), ("enter", "add to the set"), ("^o", "add a folder"), ("^r", "rescan"), ("esc", "close"))
TAKE_HINTS = (
    ("tab", "songs"),
    ("enter", "load"),
    ("^l ^k", "rate"),
    ("^s", "sort"),
    ("^n", "name"),
    ("^r", "render"),
    ("^d", "delete"),
)


class LibraryScreen(SearchDialog[IndexedSong | Take]):
    """The library's dialog. Its answer is the song to add to the set, or the take to load."""

    DEFAULT_CSS = """
    LibraryScreen { background: $background; }
    LibraryScreen > Vertical { width: 100%; height: 100%; }
    LibraryScreen .hints { margin-top: 0; }
    LibraryScreen ProgressBar { display: none; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("tab", "switch", priority=True),
        *(Binding(f"ctrl+{letter}", f"command('{letter}')", priority=True) for letter in "orlksnd"),
    ]

    def __init__(self, state: ScreenState, database: Database) -> None:
        super().__init__("Library")
        self._state, self._songs, self._takes = state, Songs(database), Takes(database)
        self._showing_takes, self._order = False, "liking"
        self._entries: list[IndexedSong] | list[Take] = []
        self._preview, self._hints, self._progress = preview.PreviewPane(state), Label(classes="hints"), ProgressBar()

    def compose(self) -> ComposeResult:
        with self.box:
            yield from (self.search, self.options, self._progress, self._preview, self._hints)

    def on_mount(self) -> None:
        self.set_interval(1 / 15, self._preview.tick)

    def on_input_submitted(self) -> None:
        if entry := self._entry:
            self.action_answer(entry)

    def on_option_list_option_highlighted(self) -> None:
        self._listen()

    def action_switch(self) -> None:
        self._showing_takes = not self._showing_takes
        self._fill()

    @work
    async def action_command(self, letter: str) -> None:
        entry = self._entry
        commands: dict[str, Callable[[], Awaitable[None]]] = {"s": self._sort}
        if not self._showing_takes:
            commands = {"o": self._add_folder, "r": partial(self._scan, self._songs.rescan)}
        elif isinstance(entry, Take):
            commands |= {"l": partial(self._rate, entry, 1), "k": partial(self._rate, entry, -1)}
            for name, method in (("n", self._rename), ("r", self._render_take), ("d", self._delete)):
                commands[name] = partial(method, entry)
        if letter in commands:
            with reporting(self.app):
                await commands[letter]()
            self._fill(entry)

    @property
    def _entry(self) -> IndexedSong | Take | None:
        index = self.options.highlighted
        return self._entries[index] if index is not None and index < len(self._entries) else None

    def _fill(self, keep: IndexedSong | Take | None = None) -> None:
        words = self.search.value
        with reporting(self.app):
            if self._showing_takes:
                self._entries = self._takes.search(words, self._order)
            else:
                self._entries = self._songs.search(words, MOST_SHOWN)
        self.options.set_options([Option(_row(entry)) for entry in self._entries])
        wanted = keep.id if isinstance(keep, Take) else None
        same = (n for n, entry in enumerate(self._entries) if isinstance(entry, Take) and entry.id == wanted)
        self.options.highlighted = next(same, 0) if self._entries else None
        count = f"the first {MOST_SHOWN}" if len(self._entries) == MOST_SHOWN else str(len(self._entries))
        self.box.border_title = f"Takes by {self._order}: {count}" if self._showing_takes else f"Songs: {count}"
        self._hints.update(hints(*(TAKE_HINTS if self._showing_takes else SONG_HINTS)))
        if not self._entries:
            self._listen()

    @work(exclusive=True, group="listening")
    async def _listen(self) -> None:
        await asyncio.sleep(PAUSE_SECONDS)
        entry, output = self._entry, self._state.performance.output
        if entry is None or output is None:
            advice = "K, on the main screen, keeps a take." if self._showing_takes else "Ctrl+O adds a folder of songs."
            return self._preview.show(None, message=f"Nothing here. {advice}")
        title = entry.title if isinstance(entry, IndexedSong) else entry.name
        get_bundle = entry.bundle if isinstance(entry, IndexedSong) else partial(self._takes.bundle, entry)
        try:
            return self._preview.show(await asyncio.to_thread(preview.load, get_bundle, output.rate), title)
        except InputError as error:
            return self._preview.show(None, title, str(error))

    async def _add_folder(self) -> None:
        prompt = Prompt("Add songs", "A file, or a folder to search. The files stay where they are.", typed_path)
        if path := await prompt.ask():
            await self._scan(partial(self._songs.add, [path]))

    async def _scan(self, scan: Callable[[Progress], Scanned]) -> None:
        latest = [0, 1]

        def note(done: int, total: int) -> None:
            latest[:] = done, total
            if not self.is_attached:
                raise InputError("the scan was stopped")

        self._progress.display = True
        timer = self.set_interval(0.1, lambda: self._progress.update(progress=latest[0], total=latest[1]))
        try:
            self.notify(str(await asyncio.to_thread(scan, note)))
        finally:
            timer.stop()
            self._progress.display = False

    async def _sort(self) -> None:
        orders = list(ORDERS)
        self._order = orders[(orders.index(self._order) + 1) % len(orders)]

    async def _rate(self, take: Take, liking: int) -> None:
        self._takes.rate(take, 0 if take.liking == liking else liking)

    async def _rename(self, take: Take) -> None:
        if name := await Prompt("Rename the take", "Its name", some_text, take.name).ask():
            self._takes.rename(take, name)

    async def _delete(self, take: Take) -> None:
        if await Question("Delete", f"Delete the take {take.name}? This cannot be undone.", d="delete").ask():
            self._takes.delete(take)

    async def _render_take(self, take: Take) -> None:
        await write_out(self.app, self._takes.bundle(take), Path(f"{safe_name(take.name)}.wav"), self._state)


def _row(entry: IndexedSong | Take) -> Content:
    if isinstance(entry, Take):
        name = f"{LIKINGS[entry.liking]} {fitted(entry.name, 30)} "
        detail = f"{fitted(entry.song, 28)} {entry.saved[:10]}"
    elif entry.error:
        name = f"✗ {fitted(entry.title, 26)} "
        detail = entry.error.removeprefix(printable(str(entry.path.parent)))[1:]
    else:
        length = "{}:{:02}".format(*divmod(round(entry.seconds), 60))
        name = f"  {fitted(entry.title, 26)} "
        detail = f"{fitted(entry.composer, 20)} {length:>6}  {printable(entry.path.name)}"
    return Content.assemble((name, "bold"), detail)
