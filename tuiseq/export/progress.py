"""How a render tells its progress. It may take several passes over the audio, and each gets a bar of its own."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import TypeAlias

from tuiseq.dsp.jit.kernel import Audio

Advance: TypeAlias = Callable[[int], None]  # takes the frames done so far
Progress: TypeAlias = Callable[[str, int], AbstractContextManager[Advance]]  # opens a bar: its label, and its frames


def no_progress(label: str, frames: int) -> AbstractContextManager[Advance]:
    return nullcontext(lambda done: None)


def advancing(blocks: Iterable[Audio], advance: Advance) -> Iterator[Audio]:
    done = 0
    for audio in blocks:
        yield audio
        done += audio.shape[1]
        advance(done)
