"""The command palette, and the choice of theme, which is kept for the next start."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from textual.app import ComposeResult
from textual.await_complete import AwaitComplete
from textual.command import CommandList, CommandPalette

from tuiseq.disk import places
from tuiseq.disk.reading import read_at_most
from tuiseq.disk.writing import behind_link, make_folder, write_whole
from tuiseq.score import InputError
from tuiseq.ui.pickers import ChangingList


class _SafeCommandList(CommandList, ChangingList, can_focus=False):
    """Textual's list of commands, safe from a click on a row that is gone."""


class Palette(CommandPalette):
    def compose(self) -> ComposeResult:
        return (_SafeCommandList() if isinstance(widget, CommandList) else widget for widget in super().compose())

    def on_option_list_option_selected(self, event: CommandList.OptionSelected) -> None:
        if self not in self.app.screen_stack:  # a double click would run the command twice
            event.prevent_default()

    def dismiss(self, result: Any = None) -> AwaitComplete:
        """Ignores the second click of a double click, which in Textual would close the screen beneath."""
        return super().dismiss(result) if self in self.app.screen_stack else AwaitComplete()


def _theme_path() -> Path:
    return places.config_folder() / "theme"


def saved_theme() -> str:
    with suppress(OSError):
        return read_at_most(_theme_path(), 100).decode(errors="replace").strip()
    return ""


def save_theme(name: str) -> None:
    with suppress(InputError):  # the theme still holds until tuiseq ends
        make_folder(_theme_path().parent)
        write_whole(behind_link(_theme_path()), f"{name}\n".encode())
