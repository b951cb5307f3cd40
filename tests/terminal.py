"""A real terminal to test in."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from tests.waiting import wait_for

TMUX = shutil.which("tmux")
FRAME_SECONDS = 0.05  # the screen changes no more often, and each look at it starts a process


def _without_control(path, flags):
    return os.open(path, flags | os.O_NOCTTY)


class Terminal:
    def __init__(self, folder):
        self.folder = folder

    def tmux(self, *arguments):
        command = [TMUX, "-u", "-f", os.devnull, "-S", self.folder / "socket", *arguments]
        return subprocess.run(command, capture_output=True, encoding="utf-8").stdout

    def run(self, *arguments, size=(120, 36), prefix=()):
        """Run tuiseq, and keep the terminal open after it ends."""
        folder, command = (
            shlex.quote(str(self.folder)),
            shlex.join([*prefix, sys.executable, "-m", "tuiseq", *arguments]),
        )
        script = f"/bin/stty -g >{folder}/before; {command}; code=$?; "
        script += f"echo $code >{folder}/code; read never"
        self.tmux("new", "-d", "-x", str(size[0]), "-y", str(size[1]), "/bin/sh", "-c", f"trap : INT; {script}")

    def processes(self):
        """The command line of each process that came of this terminal, by its id."""
        found = {}
        for folder in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                if f"TMUX={self.folder}/socket".encode() in (folder / "environ").read_bytes():
                    found[int(folder.name)] = (folder / "cmdline").read_text()
        return {pid: command for pid, command in found.items() if "read never" not in command}

    def press(self, *keys):
        self.tmux("send-keys", *keys)

    def screen(self, colours=False):
        return self.tmux("capture-pane", "-p", *["-e"] * colours)

    def wait_for_text(self, text, present=True):
        self._wait_for(lambda: (text in self.screen()) == present)

    def _wait_for(self, condition):
        return wait_for(condition, explain=self.screen, pause=FRAME_SECONDS)

    def bar(self):
        return int(self._wait_for(lambda: re.search(r"▶ +(\d+)\.", self.screen()))[1])

    def next_bar(self):
        """Wait for the music to cross a bar line, and return the new bar."""
        before = self.bar()
        self._wait_for(lambda: self.bar() != before)
        return self.bar()

    def skip_bars(self, bars):
        """Returns the bar that is just starting, once all the jumps are over."""
        wanted = self.bar() + bars
        self.press(*"]" * bars)
        self._wait_for(lambda: self.bar() > wanted)
        return self.next_bar()

    def exit_code(self):
        code = self.folder / "code"
        return int(wait_for(lambda: code.exists() and code.read_text(), explain=self.screen))

    def is_sane(self):
        """Whether the modes are as they were: line editing, main screen, a cursor, no mouse reports."""
        flags = self.tmux("display", "-p", "#{alternate_on}#{cursor_flag}#{mouse_any_flag}").strip()
        with open(self.tmux("display", "-p", "#{pane_tty}").strip(), "rb", opener=_without_control) as tty:
            modes = subprocess.run(["/bin/stty", "-g"], stdin=tty, capture_output=True, text=True).stdout
        return flags == "010" and (self.folder / "before").read_text() == modes

    def close(self):
        self.tmux("kill-server")
