"""What the keys have changed, so that it can be undone and redone."""

import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

from tuiseq.engine.merging import merged
from tuiseq.engine.settings import Mix
from tuiseq.liveset.liveset import FileChange
from tuiseq.playback.messages import GoTo, Launch, Switch
from tuiseq.playback.performance import Performance
from tuiseq.ui.source.draft import Draft

GESTURE_SECONDS = 1.0  # moves of one control that follow each other this closely are undone together
MOST_UNDOS = 500  # each holds the whole set twice

Order = Launch | Switch | GoTo | None


class Retyping(NamedTuple):
    draft: Draft
    before: str
    after: str


class Change(NamedTuple):
    before: Mix
    after: Mix
    forth: Order = None  # what the engine is told with it
    back: Order = None  # and with its undoing
    files: FileChange | None = None  # once it is done, the way back for the files
    texts: Sequence[Retyping] = ()
    name: str = ""  # for the message, where the files and the order do not tell what it is


class History:
    def __init__(self, performance: Performance) -> None:
        self._performance = performance
        self._done, self._undone = deque[Change](maxlen=MOST_UNDOS), deque[Change]()
        self._gesture: tuple[object, float] = None, 0

    def do(self, change: Change, gesture: object = None) -> None:
        now = time.monotonic()
        self._apply(change)
        if change.before == change.after and not change.back:
            return
        if gesture and self._done and gesture == self._gesture[0] and now - self._gesture[1] < GESTURE_SECONDS:
            change = change._replace(before=self._done.pop().before)
        self._done.append(change)
        self._undone.clear()
        self._gesture = gesture, now

    def do_to_files(
        self,
        files: FileChange,
        settle: Callable[[Mix], Mix],
        from_the_top: bool = False,
        texts: Sequence[Retyping] = (),
        name: str = "",
    ) -> None:
        """`settle` changes the mix, once the files have been read."""
        performance = self._performance
        before, here = performance.liveset.mix, performance.place
        way_back, after = performance.change_files(files, settle), performance.liveset.mix
        forth, back = (Launch(after.program.opening), Launch(here)) if from_the_top else (None, None)
        self._apply(Change(after, after, forth))
        self._done.append(Change(before, after, forth, back, way_back, texts, name))
        self._undone.clear()
        self.end_gesture()

    def forget(self) -> None:
        self._done.clear()

    def end_gesture(self) -> None:
        self._gesture = None, 0

    def undo(self) -> Change | None:
        """Returns what was done to take it back."""
        return self._take_back(self._done, self._undone)

    def redo(self) -> Change | None:
        return self._take_back(self._undone, self._done)

    def _take_back(self, source: deque[Change], destination: deque[Change]) -> Change | None:
        if not source:
            return None
        before, after, forth, back, files, texts, name = source[-1]
        if files:  # reading them may drop settings, so the mix is worked out beforehand
            mix = merged(self._performance.liveset.mix, after, before)
            files = self._performance.change_files(files, lambda live: mix)
        source.pop()  # only now, since one that the files refuse may be tried again
        for draft, old, new in texts:
            draft.text = old if draft.text == new else draft.text
        texts = [Retyping(draft, new, old) for draft, old, new in texts]
        destination.append(Change(after, before, back, forth, files, texts, name))
        if back == Launch(self._performance.place):  # it has not been left yet, so it need not start again
            back = Launch(None)
        self._apply(Change(after, before, back))
        self.end_gesture()
        return destination[-1]

    def _apply(self, change: Change) -> None:
        before, after, order = change.before, change.after, change.forth
        if isinstance(order, GoTo):
            self._performance.send(order)
        elif order or before != after:
            # Only the difference, so that what an edit of tuiseq.toml changed meanwhile stays.
            self._performance.change_mix(lambda live: merged(live, before, after), order)
