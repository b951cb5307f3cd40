"""Starts glides and triggers effects on their exact frames, whatever the size of the blocks."""

from collections import deque
from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from tuiseq.catalog.parameters import Value
from tuiseq.catalog.patch import Values
from tuiseq.dsp.jit.kernel import Audio
from tuiseq.dsp.knobs import Knobs
from tuiseq.dsp.processor import Processor
from tuiseq.pattern.moving import Moving
from tuiseq.settings.addresses import Panel

STEP_SECONDS = 0.01  # a leap becomes a glide this long, which ends on the beat so that a note there has its value


class Move(NamedTuple):
    """An event that takes the moving controls of one panel to their next values, or triggers its effect."""

    offset: int  # frames into the block
    frames: int | None  # the length of the glide; None if the values should hold already, as after a jump
    track: str
    panel: Panel
    values: Values
    age: int | None = None  # for a hit, which has no values: the frames since it began

    def applied(self, declared: Values, now: Values) -> dict[str, Value]:
        """Returns the values after this move. A control that has stopped moving since it was made is left alone."""
        return {**now, **{name: v for name, v in self.values.items() if isinstance(declared.get(name), Moving)}}


class Motion:
    """A channel's queue of planned glides and hits. One thread may plan while another runs."""

    def __init__(self, rate: int) -> None:
        self._step_frames = round(STEP_SECONDS * rate)
        self.planned: deque[tuple[int, Callable[[], None]]] = deque()

    def plan(self, frame: int, frames: int | None, knobs: Knobs, targets: Mapping[str, float], silent: bool) -> None:
        """Plans a glide. Without `frames` it is a short one, or a leap if all is `silent` and nothing can click."""
        self.planned.append((frame, partial(knobs.glide_to, targets, self.frames_of(frames, silent))))

    def frames_of(self, frames: int | None, silent: bool) -> int:
        return self._step_frames * (not silent) if frames is None else frames

    def move(self, processor: Processor, declared: Values, move: Move, frame: int, silent: bool) -> None:
        """Plans a move on an instrument or an effect. A note that starts after this call has the new values."""
        if move.age is not None:
            self.planned.append((frame, partial(processor.hit, move.age, move.frames or 0)))
        elif processor.take(move.applied(declared, processor.values), processor.bpm):
            self.plan(frame, move.frames, processor.knobs, processor.controls(), silent)

    def run(self, process: Callable[[Audio, int], None], audio: Audio, now: int) -> None:
        """Passes a block through `process`, cut into pieces at the frames on which something is planned."""
        planned, frames, done = self.planned, audio.shape[1], 0
        while done < frames:
            while planned and planned[0][0] <= now + done:
                planned.popleft()[1]()
            end = min(planned[0][0] - now, frames) if planned else frames
            if end - done == frames:
                return process(audio, now)
            process(piece := audio[:, done:end].copy(), now + done)
            audio[:, done:end], done = piece, end
        return None
