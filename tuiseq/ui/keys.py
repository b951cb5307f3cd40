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
class Key:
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
    key: Key
    owner: type
    method: str

    @property
    def group(self) -> str:
        own = str(getattr(self.owner, "KEY_GROUP"))  # noqa: B009 - any class may own keys
        return own if self.key.while_playing else PANE_GROUP


def key(names: str, help: str, *arguments: object, shown_as: str = "", while_editing: bool = False) -> Callable[[F], F]:
    """Call the method, with these arguments, when any of these keys is pressed. It may be `async`, to ask things."""
    return _declaring(Key(tuple(names.split()), help, arguments, shown_as, while_editing, while_playing=True))


def pane_key(names: str, help: str, *arguments: object, shown_as: str = "") -> Callable[[F], F]:
    """The same, for a key that works only in the editor pane."""
    return _declaring(Key(tuple(names.split()), help, arguments, shown_as, while_editing=True, while_playing=False))


def _declaring(declared: Key) -> Callable[[F], F]:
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


def listing(actions: Iterable[Action]) -> dict[str, list[Key]]:
    groups: dict[str, list[Key]] = {}
    for action in sorted(actions, key=lambda one: one.group == PANE_GROUP):
        if action.key.help:
            groups.setdefault(action.group, []).append(action.key)
    return groups


def _label(name: str) -> str:
    if len(name) == 1:
        return name
    return "+".join(_LABELS.get(part, part.capitalize()) for part in name.split("+"))
