"""Writes audio block by block, to a file that appears only when it is whole."""

import errno
import shutil
import struct
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import soundfile

from tuiseq.disk.audio.dither import Dither
from tuiseq.disk.audio.encoding import AudioFormat, write_frames
from tuiseq.disk.outputs import Outputs
from tuiseq.disk.places import STANDARD_STREAM
from tuiseq.dsp.jit.kernel import Audio


@contextmanager
def audio_writer(
    path: Path, outputs: Outputs, form: AudioFormat, expected_frames: int, dither: Dither | None = None
) -> Iterator[Callable[[Audio], None]]:
    with ExitStack() as stack:
        if path == STANDARD_STREAM:
            # A header is finished last, and a pipe cannot go back to it.
            temporary = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "out"
        else:
            temporary = stack.enter_context(outputs.replacing(path))
        try:
            with form.open(temporary, expected_frames) as file:
                yield lambda audio: write_frames(file, form.frames_of(audio, dither))
        except soundfile.LibsndfileError as error:
            raise OSError(errno.EIO, f"{error.error_string.rstrip('.')} (is the disk full?)") from error
        if form.suffix == ".ogg":
            _fix_ogg_serial(temporary)
        if path == STANDARD_STREAM:
            with temporary.open("rb") as finished:
                shutil.copyfileobj(finished, sys.stdout.buffer)


_REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def _fix_ogg_serial(path: Path) -> None:
    """Replaces libsndfile's random Ogg serial number, and each page's checksum, so that renders are reproducible."""
    with path.open("r+b") as file:
        while header := bytearray(file.read(27)):
            lengths = file.read(header[26])
            body = file.read(sum(lengths))
            header[14:18], header[22:26] = b"tuis", bytes(4)
            # Ogg's CRC is zlib's with the bits in the other order and no inversions.
            mirrored = zlib.crc32((header + lengths + body).translate(_REVERSED_BITS), 0xFFFFFFFF) ^ 0xFFFFFFFF
            header[22:26] = struct.pack(">I", mirrored).translate(_REVERSED_BITS)
            end = file.tell()
            file.seek(end - len(header) - len(lengths) - len(body))
            file.write(header)
            file.seek(end)
