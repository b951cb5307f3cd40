"""The undo history of what keystrokes, MIDI controllers and OSC have changed."""

import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from tuiseq.liveset.liveset import FileChange
from tuiseq.playback.feeder import Feeder
from tuiseq.playback.messages import GoTo, Launch, Switch
from tuiseq.settings.layers import Edits, combined, only

GESTURE_SECONDS = 1.0  # moves of one control that follow each other this closely are undone together
MOST_UNDOS = 500

HistoryCommand = Launch | Switch | GoTo | None


class _HasText(Protocol):
    text: str


class TextChange(NamedTuple):
    draft: _HasText
    before: str
    after: str


class Change(NamedTuple):
    """One step of the history, with all that is needed to undo it."""

    undo: Callable[[], Edits]
    command: HistoryCommand = None  # the command that the engine was sent with the change
    undo_command: HistoryCommand = None  # the command that the engine is sent when it is undone
    files: FileChange | None = None  # the change to the files that undoes it
    texts: Sequence[TextChange] = ()
    name: str = ""  # what a message calls it, if the files and the command do not tell


class History:
    def __init__(self, feeder: Feeder) -> None:
        self._feeder, self._lock = feeder, threading.RLock()
        self._done, self._undone = deque[Change](maxlen=MOST_UNDOS), deque[Change]()
        self._gesture: tuple[object, float] = None, 0

    def do(
        self, edits: Edits, gesture: object = None, command: HistoryCommand = None, undo_command: HistoryCommand = None
    ) -> None:
        """Makes a change. Changes of the same `gesture` that follow each other closely are undone together."""
        with self._lock:
            now, undo = time.monotonic(), self._apply(edits, command)
            if not (undo or undo_command):
                return
            if gesture and self._done and gesture == self._gesture[0] and now - self._gesture[1] < GESTURE_SECONDS:
                layer, undo = self._feeder.liveset.settings.layer, combined(undo, self._done.pop().undo())
                if not only(undo, lambda name, at, entry: entry != layer(name).get(at)):  # it is back where it began
                    self.end_gesture()
                    return
            self._done.append(Change(self._for_later(undo), command, undo_command))
            self._undone.clear()
            self._gesture = gesture, now

    def do_to_files(
        self,
        files: FileChange,
        settle: Callable[[], Edits],
        from_the_top: bool = False,
        texts: Sequence[TextChange] = (),
        name: str = "",
    ) -> None:
        """Changes some files. `settle` gives the edits that go with that, once the files have been read."""
        with self._lock:
            feeder, here = self._feeder, self._feeder.place
            way_back, undo = feeder.change_files(files, settle)
            top = feeder.liveset.mix.song.opening
            command, undo_command = (Launch(top), Launch(here)) if from_the_top else (None, None)
            self._apply({}, command)
            self._done.append(Change(self._for_later(undo), command, undo_command, way_back, texts, name))
            self._undone.clear()
            self.end_gesture()

    def forget(self) -> None:
        self._done.clear()

    def end_gesture(self) -> None:
        self._gesture = None, 0

    def undo(self) -> Change | None:
        """Undoes the last change, and returns the change that did so."""
        return self._take_back(self._done, self._undone)

    def redo(self) -> Change | None:
        return self._take_back(self._undone, self._done)

    def _take_back(self, source: deque[Change], destination: deque[Change]) -> Change | None:
        with self._lock:
            if not source:
                return None
            edits, command, undo_command, files, texts, name = source[-1]
            # A scene that has not been left yet need not start again.
            to_send = Launch(None) if undo_command == Launch(self._feeder.place) else undo_command
            if files:
                files, redo = self._feeder.change_files(files, edits)
                self._apply({}, to_send)
            else:
                redo = self._apply(edits(), to_send)
            source.pop()  # only now, since a change that the files refuse may be tried again
            for draft, old, new in texts:
                draft.text = old if draft.text == new else draft.text
            texts = [TextChange(draft, new, old) for draft, old, new in texts]
            destination.append(Change(self._for_later(redo), undo_command, command, files, texts, name))
            self.end_gesture()
            return destination[-1]

    def _for_later(self, edits: Edits) -> Callable[[], Edits]:
        return self._feeder.liveset.settings.for_later(edits)

    def _apply(self, edits: Edits, command: HistoryCommand) -> Edits:
        if isinstance(command, GoTo):
            self._feeder.send(command)
            return {}
        return self._feeder.edit(edits, command) if edits or command else {}
