"""Writes what is played to a file, on a thread of its own in the interface process."""

import queue
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

import soundfile

from tuiseq.disk.audio.decoding import decoded
from tuiseq.disk.audio.encoding import WAV_MAX_BYTES, AudioFormat, rate_to_keep, write_frames
from tuiseq.disk.audio.growing import GrowingFile
from tuiseq.disk.audio.inspecting import inspect_audio
from tuiseq.disk.errors import failure, reason
from tuiseq.disk.writing import create_beside
from tuiseq.dsp.jit.kernel import Audio
from tuiseq.score import InputError

BITS = 24
WRITE_SECONDS = 0.25


class Recorder:
    """Records to WAV, the only format that still opens if it is cut off, and converts to any other at the end.

    Nothing is overwritten: a name that is taken gets a number.
    """

    def __init__(self, path: Path, report: Callable[[str, bool], None]) -> None:
        """`report` is given a line for the user, and whether it is a problem."""
        AudioFormat(path.suffix.lower(), bits=BITS)
        self._wanted, self._report = path, report
        self._wav_name = path if path.suffix.lower() == ".wav" else path.with_suffix(".wav")
        self._path = create_beside(self._wav_name)
        self.seconds, self.running, self.failed = 0.0, True, False
        self._blocks: queue.SimpleQueue[tuple[Audio, int] | None] = queue.SimpleQueue()
        self.thread = threading.Thread(target=self._run, name="recorder", daemon=True)
        self.thread.start()

    def take(self, audio: Audio, rate: int) -> None:
        self.seconds += audio.shape[1] / rate
        self._blocks.put((audio, rate))

    def stop(self) -> None:
        self.running = False
        self._blocks.put(None)

    def _run(self) -> None:
        try:
            if not (block := self._blocks.get()):
                self._path.unlink()
            while block:
                rate, block = block[1], self._write_file(block)
                self._report(f"Recorded to {self._converted(rate)}", False)
                if block:
                    self._path = create_beside(self._wav_name)
        except (OSError, soundfile.SoundFileError, ValueError, InputError) as error:
            self.failed, why = True, reason(error) if isinstance(error, OSError) else error
            self._report(str(failure(self._path, f"the recording stopped: {why}")), True)
        self.running = False

    def _write_file(self, first: tuple[Audio, int]) -> tuple[Audio, int] | None:
        """Writes one file. Returns the block that needs another, if one does: at 4 GB, or at a new device's rate."""
        form = AudioFormat(".wav", first[1], BITS)
        block: tuple[Audio, int] | None = first
        with closing(GrowingFile(self._path, form)) as file:
            while block and block[1] == form.rate and file.size < WAV_MAX_BYTES:
                file.write(form.frames_of(block[0]))
                if self._blocks.empty():
                    time.sleep(WRITE_SECONDS)  # each write wakes the watcher, if this is the set's folder
                    self._follow(file)
                block = self._blocks.get()
            self._follow(file)
        if file.was_cut:
            self.failed = True
            self._report(str(failure(self._path, "another program wrote over a part of the recording")), True)
        self._path = file.path
        return block

    def _follow(self, file: GrowingFile) -> None:
        if file.move_if_taken():
            self._report(f"Another program moved {self._path}. The whole recording goes on in {file.path}", True)

    def _converted(self, rate: int) -> Path:
        if self._wanted == self._wav_name:
            return self._path
        source, suffix = inspect_audio(self._path), self._wanted.suffix.lower()
        form = AudioFormat(suffix, rate_to_keep(suffix, rate), BITS)
        path = create_beside(self._path.with_name(self._wanted.name))
        try:
            with form.open(path) as file:
                for audio in decoded(source, form.rate):
                    for first in range(0, audio.shape[1], 8192):  # the Vorbis encoder puts a whole write on its stack
                        write_frames(file, form.frames_of(audio[:, first : first + 8192]))
        except BaseException:
            with suppress(OSError):
                path.unlink()
            raise
        self._path.unlink()
        return path
