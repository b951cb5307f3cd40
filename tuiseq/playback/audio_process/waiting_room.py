"""Holds back a command until the kernels that it needs are loaded. Meanwhile the music goes on as it was."""

from collections import deque
from collections.abc import Callable

from tuiseq.engine.settings import Mix
from tuiseq.engine.warm_up import named_in
from tuiseq.playback.audio_process.compiling import Kernels
from tuiseq.playback.messages import Command, Compiling, Launch, Load, Preview, Start, Supply, Switch, Transport


def needed_by(command: Command) -> list[str]:
    match command:
        case Mix():
            return named_in(command)
        case Start(mix, loops) | Preview(mix, loops):
            return named_in(mix, loops.values())
        case Load(_, loop, mix):
            return named_in(mix, [loop])
        case Launch(mix=mix) | Switch(mix=mix):
            return named_in(mix)
    return []


class WaitingRoom:
    def __init__(
        self, kernels: Kernels, let_in: Callable[[Command], None], report: Callable[[Compiling], None]
    ) -> None:
        self._kernels, self._let_in, self._report = kernels, let_in, report
        self._held: deque[Command] = deque()
        self._reported = False

    def add(self, command: Command) -> None:
        """A pause cannot wait, nor can the next bar. That may be for a loop that is held, so it is given again."""
        if self._held and isinstance(command, Transport | Supply):
            self._let_in(command)
        if not (self._held and isinstance(command, Transport)):
            self._held.append(command)

    def let_through(self) -> None:
        while self._held and not (missing := self._kernels.ask_for(needed_by(self._held[0]))):
            self._let_in(self._held.popleft())
        if self._held and not self._reported and self._kernels.must_compile(missing):
            self._reported = True
            self._report(Compiling(1, 2))
        elif self._reported and not self._held:
            self._reported = False
            self._report(Compiling(2, 2))
