"""Runs Python in a fork of a process that has already imported tuiseq and loaded its kernels.

A new interpreter takes ten times as long to get that far. The fork is still a process of its own, with its own streams,
environment, limits and exit code. A test that is about imports or the kernel cache needs a new interpreter instead.
"""

import atexit
import gc
import importlib
import os
import pkgutil
import runpy
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

ROOT = Path(__file__).parents[1]
CAN_FORK = sys.platform == "linux"  # the system's libraries on a Mac do not survive a fork
# The screen and the other processes are left out: a forked command does not import them, and some start threads.
NOT_PRELOADED = ("tuiseq.__main__", "tuiseq.ui", "tuiseq.lsp", "tuiseq.playback.audio_process", "tuiseq.playback.gear")


class ForkServer:
    def __init__(self):
        self._environment, self._process = dict(os.environ), None

    def run(self, arguments, stdin=b"", timeout=120, cwd="."):
        """Does what `subprocess.run` would with `python` and these arguments, which start with `-m` or `-c`."""
        if not CAN_FORK:
            command = [sys.executable, *arguments]
            return subprocess.run(command, input=stdin, capture_output=True, timeout=timeout, cwd=cwd)
        if self._process is None:
            self._start()
        (its_in, our_in), (our_out, its_out), (our_err, its_err) = os.pipe(), os.pipe(), os.pipe()
        self._requests.send((arguments, dict(os.environ), Path(cwd).absolute()))
        socket.send_fds(self._socket, [b"."], [its_in, its_out, its_err])
        for descriptor in (its_in, its_out, its_err):
            os.close(descriptor)
        pid = self._requests.recv()
        with ThreadPoolExecutor(3) as threads:
            threads.submit(_write, our_in, stdin)
            out, err = threads.submit(_read, our_out), threads.submit(_read, our_err)
            has_ended = False
            try:
                has_ended = self._requests.poll(timeout)
            finally:
                if not has_ended:
                    os.kill(pid, signal.SIGKILL)
                code = self._requests.recv()
        if not has_ended:
            raise subprocess.TimeoutExpired(arguments, timeout, out.result(), err.result())
        return subprocess.CompletedProcess(arguments, code, out.result(), err.result())

    def close(self):
        if self._process:
            self._requests.close()
            self._socket.close()
            self._process.wait()

    def _start(self):
        self._socket, theirs = socket.socketpair()
        self._requests = Connection(os.dup(self._socket.fileno()))
        with theirs:
            command = [sys.executable, "-m", __name__]
            self._process = subprocess.Popen(command, stdin=theirs, cwd=ROOT, env=self._environment)


def _write(descriptor, data):
    with suppress(BrokenPipeError), os.fdopen(descriptor, "wb") as pipe:
        pipe.write(data)


def _read(descriptor):
    with os.fdopen(descriptor, "rb") as pipe:
        return pipe.read()


def _preload(package):
    for module in pkgutil.iter_modules(importlib.import_module(package).__path__, f"{package}."):
        if not module.name.startswith(NOT_PRELOADED):
            with suppress(ImportError):  # it is for another system
                _preload(module.name) if module.ispkg else importlib.import_module(module.name)


def _serve():
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    _preload("tuiseq")
    importlib.import_module("tuiseq.engine.warm_up").warm_up_all()
    gc.freeze()
    line, requests = socket.socket(fileno=os.dup(0)), Connection(os.dup(0))
    with suppress(EOFError):
        while True:
            request, streams = requests.recv(), socket.recv_fds(line, 1, 3)[1]
            if not (pid := os.fork()):
                line.close()
                requests.close()
                _become(*request, streams)
            for descriptor in streams:
                os.close(descriptor)
            requests.send(pid)
            requests.send(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
    os._exit(0)


def _become(arguments, environment, folder, streams):
    """Makes this fork what a new interpreter would be, runs the arguments, and ends as the interpreter would."""
    for number, (name, descriptor) in enumerate(zip(("stdin", "stdout", "stderr"), streams, strict=True)):
        os.dup2(descriptor, number)
        os.close(descriptor)
        old = getattr(sys, name)
        new = open(number, old.mode, encoding=old.encoding, errors=old.errors, closefd=False)  # noqa: SIM115
        setattr(sys, name, new)
        setattr(sys, f"__{name}__", new)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    tempfile.tempdir = None
    code = 1
    try:
        option, target, *rest = arguments
        sys.argv = [option, *rest]
        if option == "-m":
            runpy.run_module(target, run_name="__main__", alter_sys=True)
        else:
            exec(target, {"__name__": "__main__"})
        code = 0
    except SystemExit as ending:
        if isinstance(ending.code, int | None):
            code = ending.code or 0
        else:
            print(ending.code, file=sys.stderr)
    except BaseException:
        traceback.print_exc()
    finally:
        try:
            threading._shutdown()
            atexit._run_exitfuncs()
            sys.stdout.flush()
            sys.stderr.flush()
        finally:
            os._exit(code)  # taking the modules apart would cost more than most commands do


if __name__ == "__main__":
    _serve()
