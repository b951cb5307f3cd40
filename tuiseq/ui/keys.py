"""A key is declared once, on the method that it calls. Bindings, footer, help and command palette follow from that.

The main screen has no focus to move about: every key works at all times, as on an instrument. Only the editor pane
takes the keyboard for itself.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])

PANE_GROUP = "In the editor pane"
_LABELS = {
    "left": "←",
    "right": "→",
    "up": "↑",
    "down": "↓",
    "comma": ",",
    "escape": "Esc",
    "pageup": "PgUp",
    "pagedown": "PgDn",
}


@dataclass(frozen=True)
class Shortcut:
    names: tuple[str, ...]  # as Textual calls them
    help: str  # empty for a key that is not listed, because the help of an earlier key covers it
    arguments: tuple[object, ...]
    shown_as: str
    while_editing: bool  # whether it works while the editor pane has the keyboard
    while_playing: bool  # whether it works while the pane is closed

    @property
    def label(self) -> str:
        return self.shown_as or " ".join(map(_label, self.names))


@dataclass(frozen=True)
class Action:
    """A shortcut, with the method that it calls and that method's class."""

    key: Shortcut
    owner: type
    method: str

    @property
    def group(self) -> str:
        own = str(getattr(self.owner, "KEY_GROUP"))  # noqa: B009 - any class may own keys
        return own if self.key.while_playing else PANE_GROUP


def key(names: str, help: str, *arguments: object, shown_as: str = "", while_editing: bool = False) -> Callable[[F], F]:
    """Binds keys to a method, which is called with `arguments`. It may be `async`, so that it can open dialogs."""
    return _declaring(Shortcut(tuple(names.split()), help, arguments, shown_as, while_editing, while_playing=True))


def pane_key(names: str, help: str, *arguments: object, shown_as: str = "") -> Callable[[F], F]:
    """Like `key`, for a key that works only in the editor pane."""
    keys = tuple(names.split())
    return _declaring(Shortcut(keys, help, arguments, shown_as, while_editing=True, while_playing=False))


def _declaring(declared: Shortcut) -> Callable[[F], F]:
    def declare(method: F) -> F:
        vars(method).setdefault("keys", []).insert(0, declared)
        return method

    return declare


def actions_of(owners: Iterable[type]) -> list[Action]:
    return [
        Action(declared, owner, name)
        for owner in owners
        for name, member in vars(owner).items()
        if callable(member)
        for declared in getattr(member, "keys", ())
    ]


def listing(actions: Iterable[Action]) -> dict[str, list[Shortcut]]:
    """The shortcuts that the help shows, by group. The editor pane's group comes last."""
    groups: dict[str, list[Shortcut]] = {}
    for action in sorted(actions, key=lambda one: one.group == PANE_GROUP):
        if action.key.help:
            groups.setdefault(action.group, []).append(action.key)
    return groups


def _label(name: str) -> str:
    if len(name) == 1:
        return name
    return "+".join(_LABELS.get(part, part.capitalize()) for part in name.split("+"))
