"""Exports and renders from the interface. The command line does the work, in a process of its own."""

import asyncio
import os
import subprocess
import tempfile
from pathlib import Path

from textual.app import App

from tuiseq.disk.audio import encoding
from tuiseq.disk.writing import behind_link, make_folder, refuse_to_overwrite
from tuiseq.liveset.bundle import Bundle
from tuiseq.playback.subprocesses import CHILD_OPTIONS, module_command
from tuiseq.score import InputError
from tuiseq.ui.dialogs import Prompt, Question, reporting, typed_path
from tuiseq.ui.state import ScreenState
from tuiseq.wording import printable

EXPORTS_FOLDER = "exports"  # the folder for exported scores, which would start to play if they lay in the set's own


async def write_out(app: App[object], bundle: Bundle, suggestion: Path, state: ScreenState, view: str = "") -> None:
    """Asks for a file name, whose ending chooses the format, and writes the file in the background."""
    liveset = state.liveset
    offered = _in_exports(suggestion) if liveset.paths.would_play(suggestion) else suggestion
    path = await Prompt("Write a file", "Its name", typed_path, str(offered)).ask()
    if path is None:
        return
    if liveset.paths.would_play(path):
        text = f"A score in a set's folder plays with the set. In {_in_exports(path).parent} it does not."
        if not (answer := await Question("It would play", text, e="put it there", p="let it play").ask()):
            return
        path = _in_exports(path) if answer == "e" else path
    refuse_to_overwrite(path, liveset.inputs)
    if path.parent.name == EXPORTS_FOLDER:
        make_folder(path.parent)
    if os.path.lexists(path) and not await Question("Overwrite", f"{path} exists.", o="overwrite").ask():
        return

    async def write() -> str:
        """Returns the report, which is empty if the export failed."""
        try:
            with reporting(app):
                report = await _run(bundle, path.absolute(), view, suggestion.stem)
                app.notify(report, markup=False, timeout=8)
                return report
            return ""
        except asyncio.CancelledError:
            state.performance.tell(f"{path} was not written: tuiseq ended first.")
            raise
        finally:
            del state.exports[worker]

    app.notify(printable(f"Writing {path.name}…"), markup=False, timeout=2)
    worker = app.run_worker(write())
    state.exports[worker] = path


def _in_exports(path: Path) -> Path:
    return behind_link(path.parent / EXPORTS_FOLDER) / path.name  # so that the user sees where a link would lead


async def _run(bundle: Bundle, path: Path, view: str, title: str) -> str:
    with tempfile.TemporaryDirectory(prefix="tuiseq-take-", ignore_cleanup_errors=True) as folder:
        options = {"output": path, "view": view, "format": bundle.options.notation, "tune": bundle.options.tune}
        command = [*module_command("tuiseq"), "render" if path.suffix.lower() in encoding.SUFFIXES else "export"]
        command += [*map(str, bundle.unpack(Path(folder, title))), *(f"--{k}={v}" for k, v in options.items() if v)]
        process = await asyncio.create_subprocess_exec(
            *command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            env=os.environ | {"PYTHONIOENCODING": "utf-8"},
            **CHILD_OPTIONS,
        )
        try:
            lines = (await process.communicate())[1].decode(errors="replace").strip().splitlines()
        finally:
            if process.returncode is None:
                process.terminate()
                await process.wait()  # while it removes what it had begun to write
    if process.returncode:
        raise InputError("\n".join(lines[-4:]))
    told = [line for line in lines if line.startswith(("warning", "Wrote"))][:8]
    return "\n".join(told + [line for line in lines if line.startswith("Loudness:")])
