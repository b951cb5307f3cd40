"""Writes what is played to a file, on a thread of its own in the interface process."""

import queue
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

import soundfile

from tuiseq.dsp.kernel import Audio
from tuiseq.liveset.audio.encoding import WAV_MAX_BYTES, AudioFormat, write_frames
from tuiseq.liveset.disk import create_beside, failure, reason
from tuiseq.score import InputError

BITS = 24
WRITE_SECONDS = 0.25


class Recorder:
    """It writes in place, so that a crash keeps what was played. It never overwrites: a taken name gets a number."""

    def __init__(self, path: Path, on_failure: Callable[[InputError], None]) -> None:
        AudioFormat(path.suffix.lower(), bits=BITS)
        self._wanted, self._on_failure = path, on_failure
        self.path = create_beside(path)
        self.seconds = 0.0
        self._blocks: queue.SimpleQueue[tuple[Audio, int] | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._run, name="recorder", daemon=True)
        self._thread.start()

    def take(self, audio: Audio, rate: int) -> None:
        self.seconds += audio.shape[1] / rate
        self._blocks.put((audio, rate))

    def close(self) -> None:
        self._blocks.put(None)
        self._thread.join()
        if not self.seconds:
            self.path.unlink(missing_ok=True)

    def _run(self) -> None:
        try:
            self._write_all()
        except OSError as error:
            self._on_failure(failure(self.path, f"the recording stopped: {reason(error)}"))
        except (soundfile.SoundFileError, ValueError, InputError) as error:
            self._on_failure(failure(self.path, f"the recording stopped: {error}"))

    def _write_all(self) -> None:
        with ExitStack() as stack:
            file = None
            while block := self._blocks.get():
                audio, rate = block
                form = AudioFormat(self.path.suffix.lower(), rate, BITS)
                # A new device may bring another rate, and a WAV file ends at 4 GB.
                if file and (file.samplerate != rate or file.frames * 2 * BITS // 8 > WAV_MAX_BYTES):
                    stack.close()
                    file, self.path = None, create_beside(self._wanted)
                file = file or stack.enter_context(form.open(self.path, growing=True))
                write_frames(file, form.frames_of(audio))
                if self._blocks.empty():
                    time.sleep(WRITE_SECONDS)  # each write wakes the watcher, if this is the set's folder
