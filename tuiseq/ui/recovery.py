"""Keeps the work that is not saved while the screen runs, and brings it back after a run that was cut off."""

import logging
import threading
from dataclasses import replace
from pathlib import Path

from tuiseq.disk.audio.growing import stranded_recordings
from tuiseq.disk.names import file_named
from tuiseq.disk.places import SET_FILE, from_home
from tuiseq.disk.scores import joins_by_name
from tuiseq.liveset.liveset import FileChange
from tuiseq.notation.decoding import decode
from tuiseq.playback.feeder import Notice
from tuiseq.playback.history import TextChange
from tuiseq.saved.unsaved_work import Origin, RecoveryFile, UnsavedText, UnsavedWork, abandoned_recovery_file
from tuiseq.score import InputError
from tuiseq.settings.addresses import MASTER
from tuiseq.settings.layers import Edits
from tuiseq.ui.source.draft import Draft
from tuiseq.ui.state import ScreenState

POLL_SECONDS = 0.5


class Recovery:
    """A context around the screen that backs up unsaved work. A thread writes, so no key waits for the disk."""

    def __init__(self, state: ScreenState) -> None:
        self._state, self._liveset, self._notices = state, state.liveset, state.performance.notices
        self._origin, self._record = Origin.of(state.liveset.paths), RecoveryFile()
        self._written, self._is_failing = UnsavedWork(), False
        self._lock, self._ending = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="recovery", daemon=True)

    def __enter__(self) -> "Recovery":
        with abandoned_recovery_file(self._origin_now()) as earlier:
            try:
                if earlier:
                    self._take_over(earlier)
            except InputError as error:
                self._notices.append(Notice(str(error), "error"))
        for path in stranded_recordings(self._liveset.paths.home):
            self._state.banner += f" {path.name} was cut short here. All of it is in {from_home(path.parent)}"
        self._state.banner = self._state.banner.strip()
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._ending.set()
        self._thread.join()
        if self._state.is_discarding:
            self._record.remove()
        elif self.keep() and self._written != UnsavedWork():
            self._notices.append(Notice("What you had not saved comes back when you open this set again."))
        self._record.release()

    def keep(self) -> bool:
        """Writes the unsaved work to the record if it has changed. Returns whether the record is up to date."""
        with self._lock:
            try:
                if (work := self._unsaved_work()) != self._written:
                    self._record.remove() if work == UnsavedWork() else self._record.write(self._origin_now(), work)
                self._written, self._is_failing = work, False
            except Exception as error:  # a full disk, or a fault of ours, must not end the backups
                if not self._is_failing:
                    logging.getLogger(__name__).exception("keeping the unsaved work failed")
                    self._notices.append(Notice(f"Unsaved work would not outlive a crash: {error}", "warning"))
                self._is_failing = True
            return not self._is_failing

    def _run(self) -> None:
        while not self._ending.wait(POLL_SECONDS):
            self.keep()

    def _origin_now(self) -> Origin:
        self._origin = self._origin.with_files({name: part.data for name, part in self._liveset.parts.items()})
        return self._origin

    def _unsaved_work(self) -> UnsavedWork:
        paths, change = self._liveset.paths, self._liveset.settings.unsaved_change()
        names = {part.identity: part.name for part in self._liveset.parts.values()}
        drafts = (draft for draft in list(self._state.drafts.values()) if draft.unsaved)
        texts = tuple(
            UnsavedText(names.get(one.identity) or paths.name_of(one.path), one.text, one.on_disk) for one in drafts
        )
        if change is None:
            return UnsavedWork(texts=texts)
        return UnsavedWork(change, tuple(sorted(paths.joined)), tuple(sorted(paths.left_out)), texts)

    def _take_over(self, earlier: RecoveryFile) -> None:
        work, file = earlier.read(), self._liveset.settings.file
        # Mending the set's file would overrule the settings that were brought back, so they wait for that.
        must_wait = bool(work.change and file.reading and file.reading.errors and self._liveset.settings.reading)
        self._bring_back(UnsavedWork(texts=work.texts) if must_wait else work)
        if must_wait:
            text = f"Settings that you had not saved come back once {SET_FILE} is mended and the set is opened again."
            self._notices.append(Notice(text, "warning"))
        if self.keep():
            earlier.write(self._origin, replace(work, texts=())) if must_wait else earlier.remove()

    def _bring_back(self, work: UnsavedWork) -> None:
        """Restores the work as a single change, so that one undo declines all of it."""
        state, liveset = self._state, self._liveset
        paths = {text: self._path_of(text) for text in work.texts}
        added = (file_named(liveset.paths.home, name) for name in work.joined if name not in liveset.parts)
        playing = {part.path for part in liveset.parts.values()} | {liveset.paths.set_path}
        joining = [*filter(Path.exists, added), *(path for path in paths.values() if path not in playing)]
        leaving = [part.path for name, part in liveset.parts.items() if name in work.left and joins_by_name(name)]
        retyped: list[TextChange] = []
        names: list[str] = []

        def settle() -> Edits:
            for text, path in paths.items():
                draft = self._draft_of(text, path)
                retyped.extend([TextChange(draft, draft.saved_text, draft.text)] * draft.unsaved)
                names.extend([draft.path.name] * draft.unsaved)
                state.drafts[draft.identity] = draft
            return liveset.settings.edits_to_restore(*work.change) if work.change else {}

        files = FileChange([], list(dict.fromkeys(joining)), leaving)
        state.history.do_to_files(files, settle, texts=retyped, name="the unsaved work of the last run")
        found = ["the settings"] * state.unsaved + [f"the text of {name} (e)" for name in names]
        if found:
            state.banner = f"Brought back what you had not saved: {', '.join(found)}. Ctrl+S saves it, u declines it."
        else:
            state.history.forget()

    def _path_of(self, text: UnsavedText) -> Path:
        """The file that a text was typed into, even if it has been renamed since."""
        parts, home = self._liveset.parts, self._liveset.paths.home
        if text.file in parts or text.file == SET_FILE:
            return parts[text.file].path if text.file in parts else home / SET_FILE
        same = (part.path for part in parts.values() if text.on_disk and part.data == text.on_disk)
        return next(same, file_named(home, text.file))

    def _draft_of(self, text: UnsavedText, path: Path) -> Draft:
        part = self._liveset.parts.get(self._liveset.paths.name_of(path))
        draft = Draft(part.identity if part else MASTER, path, text.text, decode(text.on_disk or b""), text.on_disk)
        draft.catch_up()
        return draft
