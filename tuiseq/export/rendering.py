"""Renders a set: to blocks, or to a file and its stems."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from tuiseq.disk.audio.dither import Dither
from tuiseq.disk.audio.encoding import AudioFormat
from tuiseq.disk.audio.writing import audio_writer
from tuiseq.disk.outputs import Outputs
from tuiseq.disk.writing import make_folder, refuse_to_overwrite
from tuiseq.dsp.jit.kernel import Audio
from tuiseq.engine import offline
from tuiseq.engine.engine import Engine
from tuiseq.engine.output import take_reduction_db
from tuiseq.export.levels import LOSSY_SUFFIXES, Levels, measure, read_back
from tuiseq.export.mix_spool import mix_spool
from tuiseq.export.normalizing import Normalizer, check_loudness, shortfall
from tuiseq.export.progress import Progress, advancing, no_progress
from tuiseq.export.stems import StemWriter, stem_paths
from tuiseq.liveset.bars import require_loop
from tuiseq.liveset.liveset import LiveSet
from tuiseq.liveset.sounds.clip_maker import Target
from tuiseq.notation.limits import MAX_SECONDS
from tuiseq.score import InputError
from tuiseq.score.stretches import check_bars

LOWEST_RATE, HIGHEST_RATE = 22050, 96000


def check_rate(rate: int) -> int:
    if not LOWEST_RATE <= rate <= HIGHEST_RATE:
        raise ValueError(f"the rate must be from {LOWEST_RATE} to {HIGHEST_RATE} Hz, not {rate}")
    return rate


@dataclass(frozen=True)
class RenderLength:
    """How much to render."""

    loops: int = 1
    seconds: float | None = None  # in place of loops
    tail: float | None = None  # None waits until the tails fall silent
    bars: int | None = None  # in place of loops. A note that starts in these bars plays to its end

    def __post_init__(self) -> None:
        if self.loops < 1:
            raise ValueError(f"loops must be 1 or more, not {self.loops}")
        if self.bars is not None and (self.loops != 1 or self.seconds is not None):
            raise ValueError("give only one of bars, loops and seconds")
        check_bars(self.bars)
        for name, seconds in (("seconds", self.seconds), ("tail", self.tail)):
            if seconds is not None and not 0 <= seconds <= MAX_SECONDS:
                raise ValueError(f"{name} must be from 0 to {MAX_SECONDS}, not {seconds:g}")


@dataclass(frozen=True)
class Written:
    """What a render wrote."""

    frames: int
    levels: Levels
    reduction: float | None  # the limiter's deepest in dB, or None in a raw render
    warnings: list[str]  # about files that were in the way


class Rendering:
    def __init__(
        self, liveset: LiveSet, rate: int, extent: RenderLength, raw: bool, loudness: float | None = None
    ) -> None:
        check_rate(rate)
        check_loudness(loudness, raw)
        liveset.target = Target(rate, raw)
        liveset.refresh()
        liveset.require_no_errors()
        if not any(loop.lanes for loop in liveset.loops.values()):
            raise InputError.of("there are no notes to render", "open the whole folder, or add a voice")
        require_loop(liveset)
        self._liveset, self._raw, self._loudness = liveset, raw, loudness
        self._normalizer: Normalizer | None = None
        self.engine = Engine(rate, liveset.mix, liveset.loops, raw=raw)
        if loudness is not None:
            self.engine.output.remove_limiter()
        if extent.bars:
            self.frames = offline.bars_in_frames(self.engine, extent.bars)
        elif extent.seconds is None:
            self.frames = offline.passes_in_frames(self.engine, extent.loops)
        else:
            self.frames = round(extent.seconds * rate)
        self._overhang = MAX_SECONDS * rate - self.frames if extent.bars else 0
        if self.frames > MAX_SECONDS * rate:
            option = "--bars" if extent.bars else "--loops"
            problem = f"this would be more than {MAX_SECONDS // 3600} hours of music"
            raise InputError.of(problem, f"ask for fewer {option}, or a higher --bpm")
        self._tail_frames = (0 if raw else None) if extent.tail is None else round(extent.tail * rate)

    def blocks(self) -> Iterator[Audio]:
        """Yields the finished mix in stereo. Each block is valid until the next is asked for."""
        with self._finished(self._engine_blocks(), AudioFormat(rate=self.engine.rate), "", no_progress) as blocks:
            yield from blocks

    def _engine_blocks(self) -> Iterator[Audio]:
        return offline.run(self.engine, self.frames, self._tail_frames, overhang=self._overhang)

    @contextmanager
    def _finished(
        self, mix: Iterable[Audio], form: AudioFormat, name: str, progress: Progress
    ) -> Iterator[Iterator[Audio]]:
        """Gives the blocks to write. To reach a loudness, the whole mix is rendered before the first of them."""
        if self._loudness is None:
            with progress(f"Rendering {name}", self.frames) as advance:
                yield advancing(mix, advance)
            return
        with mix_spool(form.channels) as spool:
            with progress(f"Rendering {name}", self.frames) as advance:
                for audio in advancing(mix, advance):
                    spool.add(audio)
            self._normalizer = Normalizer(spool, form, self._loudness, progress)
            with progress(f"Writing {name}", spool.frames) as advance:
                yield advancing(self._normalizer.blocks(), advance)

    def write(
        self, path: Path, form: AudioFormat, stems: Path | None = None, progress: Progress = no_progress
    ) -> Written:
        """Writes the mix, and with a folder for them, the stems."""
        outputs = Outputs(path)
        paths = stem_paths(self._liveset, stems, form.suffix) if stems else {}
        for output in (path, *paths.values()):
            refuse_to_overwrite(output, self._liveset.inputs)
        for folder in dict.fromkeys([stems, *(one.parent for one in paths.values())] if stems else []):
            make_folder(folder)
        expected = self.frames + (self._tail_frames or offline.LONGEST_TAIL_SECONDS * form.rate)
        with ExitStack() as stack:
            # Each file has a seed of its own, or the stems' dither would add up in step when they are mixed again.
            write, *write_stems = (
                stack.enter_context(audio_writer(output, outputs, form, expected, None if self._raw else Dither(seed)))
                for seed, output in enumerate((path, *paths.values()))
            )
            stem_writer = StemWriter(dict(zip(paths, write_stems, strict=True)), self.engine.mixer)

            def mix() -> Iterator[Audio]:
                for audio in self._engine_blocks():
                    stem_writer.write(audio.shape[1])
                    yield audio

            with self._finished(mix(), form, path.name, progress) as blocks:
                frames, levels = self._write_mix(blocks, write, form)
        if levels is None:
            with progress(f"Measuring {path.name}", frames) as advance:
                levels = measure(advancing(read_back(path) if frames else (), advance), form)
        return Written(frames, levels, self._reduction(), outputs.warnings)

    def _write_mix(
        self, blocks: Iterable[Audio], write: Callable[[Audio], None], form: AudioFormat
    ) -> tuple[int, Levels | None]:
        """Returns the frames and their levels. A lossy encoder changes those, so its file must be measured instead."""
        frames, lossy = 0, form.suffix in LOSSY_SUFFIXES

        def written() -> Iterator[Audio]:
            nonlocal frames
            for audio in blocks:
                write(audio)
                frames += audio.shape[1]
                if not lossy:
                    yield audio

        levels = measure(written(), form, clips=self._raw and form.subtype != "FLOAT")
        return frames, None if lossy else levels

    def loudness_warnings(self, levels: Levels) -> list[str]:
        """Returns what to tell about the loudness that was asked for, given the levels of the finished mix."""
        if self._loudness is None or not self._normalizer:
            return []
        return shortfall(self._loudness, levels, self._normalizer.clipping)

    def _reduction(self) -> float | None:
        if self._normalizer:
            return self._normalizer.reduction
        return take_reduction_db(limiter) if (limiter := self.engine.output.limiter) else None
