"""The keys that reach outside the music: saving the set, recording, the device, and quitting."""

import asyncio
import time
from contextlib import suppress
from dataclasses import replace

from textual.worker import WorkerCancelled

from tuiseq.playback.device_search import list_devices
from tuiseq.playback.history import Change
from tuiseq.playback.messages import DeviceError, GoTo, Launch
from tuiseq.score import InputError
from tuiseq.ui.dialogs import Question
from tuiseq.ui.keys import key
from tuiseq.ui.pickers import Item, Picker
from tuiseq.ui.source.editor import Editor
from tuiseq.ui.state import ScreenState


class SetKeys:
    KEY_GROUP = "Set"

    def __init__(self, state: ScreenState, editor: Editor) -> None:
        self._state, self._editor, self._app = state, editor, editor.app
        self._quitting = False
        self._last_exports: list[str] = []  # the reports of the exports that quitting has waited for

    @key("u ctrl+z", "Undo")
    def undo(self) -> None:
        try:
            self._show(self._state.history.undo(), "undo")
        except InputError as error:
            raise InputError(f"{error}\nMend that, then press u again.") from error

    @key("U ctrl+y", "Redo")
    def redo(self) -> None:
        self._show(self._state.history.redo(), "redo")

    @key("ctrl+s", "Save the set to tuiseq.toml")
    async def save(self) -> bool:
        settings = self._state.liveset.settings
        if not (self._state.editing or await self._editor.save_all()):  # texts that were brought back
            return False
        if settings.file_is_anothers:
            text = f"{settings.file.path} has the settings of other scores. Yours will join them, and use its tempo, "
            text += "master and scenes. Only what you changed is written."
            if not await Question("Save the set", text, s="save there").ask():
                return False
        self._state.say_once(self._state.save())
        self._state.say(f"Saved {settings.file.path}")
        return True

    @key("r", "Start or stop recording")
    def record(self) -> None:
        performance = self._state.performance
        if recorder := performance.recorder:
            return recorder.stop()
        path = self._state.liveset.paths.home / time.strftime("tuiseq-%Y%m%d-%H%M%S.wav")
        performance.start_recording(path)
        return self._state.say(f"Recording to {path}")

    @key("o", "Choose the output device")
    async def choose_device(self) -> None:
        supervisor = self._state.performance.supervisor
        try:
            devices = await asyncio.to_thread(list_devices)
        except DeviceError as error:
            raise InputError.of(str(error)) from error
        items = [Item("", "the system's default", "", "")]
        for device in (device for device in devices if device.outputs):
            about = f"{device.api}, {device.outputs} channels, {device.rate} Hz"
            items.append(Item("", device.name, about, device.full_name))
        name = await Picker("Output", items, supervisor.device.output or "").ask()
        if name is not None:
            await asyncio.to_thread(supervisor.switch, replace(supervisor.device, output=name or None))

    @key("q", "Quit")
    async def quit(self) -> None:
        if self._quitting:  # Ctrl+C again, while the question is open
            return self._app.exit()
        self._quitting = True
        try:
            if await self._may_leave_exports() and await self._editor.may_close() and await self._may_leave_settings():
                self._state.is_discarding = True
                for report in self._last_exports:  # the screen had no time to show it
                    self._state.performance.tell(report)
                self._app.exit()
        finally:
            self._quitting, self._last_exports = False, []
        return None

    def _show(self, change: Change | None, verb: str) -> None:
        for path in change.files.leaving[:1] if change and change.files else ():  # a file that has just come back
            self._state.select_file(path)
        self._state.say(_describe(change, verb))

    async def _may_leave_exports(self) -> bool:
        """Waits for the exports, unless the user will not. A failed export keeps the screen up, to say why."""
        if not (exports := dict(self._state.exports)):
            return True
        names = ", ".join(path.name for path in exports.values())
        question = Question("Quit", f"Still writing {names}. tuiseq quits when that is done.", q="drop it and quit")

        async def answer_when_written() -> None:
            with suppress(WorkerCancelled):
                self._last_exports = [await worker.wait() for worker in exports]
                question.action_answer("q" if all(self._last_exports) else None)

        question.call_after_refresh(self._app.run_worker, answer_when_written())
        return bool(await question.ask())

    async def _may_leave_settings(self) -> bool:
        if not self._state.unsaved:
            return True
        question = Question("Quit", "The settings have changes that are not saved.", s="save and quit", q="quit anyway")
        answer = await question.ask()
        return answer == "q" or (answer == "s" and await self.save())


def _describe(change: Change | None, verb: str) -> str:
    """The message for an undo or a redo. It names the files that changed, or where the music moved to."""
    done = f"{verb.capitalize()}ne"
    if change and change.name:
        return f"{done}: {change.name}." + " U brings it back." * (verb == "undo")
    if change and (files := change.files):
        names = ", ".join(path.name for path in files.leaving or files.tracks)
        return f"{done}: {names}{' as it was' if files.leaving else ' taken away'}."
    match change and change.command:
        case Launch(place, True) if place:
            return f"{done}: to {place.scene or 'no scene'}."
        case GoTo(bar):
            return f"{done}: to bar {bar + 1}."
    return f"{done}." if change else f"There is nothing to {verb}."
