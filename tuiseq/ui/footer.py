"""The bottom line: the keys that a newcomer needs first or, for a moment, what has just been done."""

import time

from tuiseq.ui.canvas import Canvas
from tuiseq.ui.rows import StyledRow, fitted, width_of

REMARK_SECONDS = 3

Hint = tuple[str, str, str]  # the keys as shown, what they do, and the key that a click presses
PLAYING: tuple[Hint, ...] = (
    ("space", "play", "space"),
    ("j k", "track", "j"),
    ("n", "new", "n"),
    ("e", "edit", "e"),
    ("z", "mixer", "z"),
    ("←→", "adjust", "right"),
    ("tab", "panel", "tab"),
    ("a", "effect", "a"),
    ("p", "presets", "p"),
    ("c", "scenes", "c"),
    ("r", "record", "r"),
    ("^s", "save", "ctrl+s"),
    ("b", "bypass", "b"),
    ("~", "wave", "tilde"),
    ("i", "instrument", "i"),
    ("m", "mute", "m"),
    ("s", "solo", "s"),
    ("v", "view", "v"),
    ("u", "undo", "u"),
    ("/", "find", "slash"),
    ("B", "library", "B"),
    ("X", "export", "X"),
)
MIXING: tuple[Hint, ...] = (
    ("z", "rack", "z"),
    ("j k", "strip", "j"),
    ("↑↓", "row", "down"),
    ("←→", "adjust", "right"),
    ("m", "mute", "m"),
    ("s", "solo", "s"),
    ("enter", "type", "enter"),
    ("~", "wave", "tilde"),
    ("d", "reset", "d"),
    ("n", "new", "n"),
    ("u", "undo", "u"),
    ("^l", "learn", "ctrl+l"),
    ("^s", "save", "ctrl+s"),
    ("space", "play", "space"),
)
CUEING: Hint = ("^f", "cue", "ctrl+f")
ALWAYS: tuple[Hint, ...] = (("?", "help", "question_mark"), ("q", "quit", "q"))
EDITING: tuple[Hint, ...] = (
    ("^s", "hear", "ctrl+s"),
    ("tab", "complete", "tab"),
    ("^↑↓", "nudge", "ctrl+up"),
    ("^n", "track", "ctrl+n"),
    ("^o", "any key", "ctrl+o"),
    ("^space", "play", "ctrl+@"),
    ("^t", "mute", "ctrl+t"),
    ("^g", "panic", "ctrl+g"),
    ("^/", "comment", "ctrl+underscore"),
    ("^z", "undo", "ctrl+z"),
)
WHILE_EDITING: tuple[Hint, ...] = (("F1", "help", "f1"), ("esc", "close", "escape"))


class Footer(Canvas):
    DEFAULT_CSS = "Footer { height: 1; background: $panel; }"

    def depends_on(self) -> object:
        return self._remark(), self.state.editing, self.state.is_mixing, self.state.has_cue

    def draw(self, width: int, height: int) -> list[StyledRow]:
        first, last = (EDITING, WHILE_EDITING) if self.state.editing else (PLAYING, ALWAYS)
        first = MIXING if self.state.is_mixing and not self.state.editing else first
        first = (*first[:4], CUEING, *first[4:]) if self.state.has_cue else first
        room = width - sum(map(_width, last))
        row: StyledRow = [(fitted(f" {remark}", room), "bold")] if (remark := self._remark()) else []
        for hint in first:
            if width_of(row) + _width(hint) > room:
                break
            self._add(row, hint)
        row.append((" " * (room - width_of(row)), ""))
        for hint in last:
            self._add(row, hint)
        return [row]

    def _add(self, row: StyledRow, hint: Hint) -> None:
        self.spots.append(self.key_button(width_of(row), 0, _width(hint), hint[2]))
        row += [(f" {hint[0]} ", "accent bold"), (f"{hint[1]} ", "")]

    def _remark(self) -> str:
        text, since = self.state.remark
        if self.state.passes_next_key:
            return "The next key plays the screen: m, s, r, C, 1 to 9…"
        return text if time.monotonic() - since < REMARK_SECONDS else ""


def _width(hint: Hint) -> int:
    return len(hint[0]) + len(hint[1]) + 3
