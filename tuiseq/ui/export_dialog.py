"""Exports and renders from the interface. The command line does the work, in a process of its own."""

import asyncio
import os
import subprocess
import tempfile
from pathlib import Path

from textual.app import App

from tuiseq.disk.audio import encoding
from tuiseq.disk.writing import refuse_to_overwrite
from tuiseq.liveset.bundle import Bundle
from tuiseq.playback.subprocesses import CHILD_OPTIONS, module_command
from tuiseq.score import InputError, printable
from tuiseq.ui.dialogs import Prompt, Question, reporting, some_text


def typed_path(text: str) -> Path:
    return Path(os.path.expanduser(some_text(text)))  # noqa: PTH111 - pathlib raises for an unknown user


async def write_out(app: App[object], bundle: Bundle, suggestion: Path, inputs: list[Path], view: str = "") -> None:
    """Ask for a name, whose ending chooses the format, and write the file."""
    path = await app.push_screen_wait(Prompt("Write a file", "Its name", typed_path, str(suggestion)))
    if path is None:
        return
    refuse_to_overwrite(path, inputs)
    if os.path.lexists(path) and not await app.push_screen_wait(
        Question("Overwrite", f"{path} exists.", o="overwrite")
    ):
        return

    async def write() -> None:
        with reporting(app):
            app.notify(await _run(bundle, path.absolute(), view, suggestion.stem), markup=False, timeout=8)

    app.notify(printable(f"Writing {path.name}…"), markup=False, timeout=2)
    app.run_worker(write())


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
    if process.returncode:
        raise InputError("\n".join(lines[-4:]))
    return "\n".join([line for line in lines if line.startswith(("warning", "Wrote"))][:8])
