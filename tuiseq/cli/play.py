"""`tuiseq play`"""

import gc
import math
import os
import re
import sys
from contextlib import ExitStack
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Literal

import typer

from tuiseq.cli import options
from tuiseq.cli.gear_options import MidiIn, Osc, OscTarget, SendClock, Sync, gear_options
from tuiseq.cli.piped import has_piped_text
from tuiseq.cli.practice_options import CountIn, LoopBars, Metronome, Pace, practice_of
from tuiseq.cli.terminal import log_faults_to_file, say
from tuiseq.disk.places import STANDARD_STREAM
from tuiseq.score import InputError
from tuiseq.wording import printable


class Quantize(StrEnum):
    now = "now"
    beat = "beat"
    bar = "bar"
    loop = "loop"


PATHS_HELP = f"{options.PATHS_HELP} With none, what is piped in, or else the demo."
INPUT_HELP = "Play a guitar or a microphone as a track. `default` is the system's."
AFTER_THE_DEMO = """For a set of your own: tuiseq new DIR
For other styles: tuiseq list examples
To open this folder, even if it is empty: tuiseq ."""
LATENCY_HELP = "The output's buffer. [default: short with --input or --midi-in, and growing after dropouts]"
BLOCK_HELP = "The size of a block. [default: 256, or less for a short buffer]"
CUE_HELP = "Two more channels of the output, for headphones. `split` has the master left and the cue right."
RECORD_HELP = "Record the master. If the file exists, the new one gets a number."

NoUi = Annotated[bool, typer.Option("--no-ui", help="Print log lines instead of showing the screen.")]
Once = Annotated[bool, typer.Option("--once", help="Play one pass, and exit.")]
DeviceName = Annotated[str | None, typer.Option(metavar="NAME", help="The output; see `list devices`.")]


def play(
    paths: Annotated[list[Path] | None, typer.Argument(metavar="[PATH]...", help=PATHS_HELP, readable=False)] = None,
    no_ui: NoUi = False,
    once: Once = False,
    quantize: Annotated[Quantize | None, typer.Option(help="Where a save lands. [default: bar]")] = None,
    device: DeviceName = None,
    live_input: Annotated[str | None, typer.Option("--input", metavar="NAME", help=INPUT_HELP)] = None,
    cue: Annotated[str | None, typer.Option(metavar="3,4|split", help=CUE_HELP)] = None,
    record: Annotated[Path | None, typer.Option(metavar="FILE", help=RECORD_HELP, readable=False)] = None,
    latency: Annotated[float | None, typer.Option(metavar="MS", min=2, max=500, help=LATENCY_HELP)] = None,
    block: Annotated[int | None, typer.Option(metavar="FRAMES", min=16, max=8192, help=BLOCK_HELP)] = None,
    poll: Annotated[bool, typer.Option("--poll", help="Look for saves by polling, as network mounts need.")] = False,
    midi_in: MidiIn = None,
    send_clock: SendClock = None,
    sync: Sync = None,
    osc: Osc = None,
    osc_out: OscTarget = None,
    loop_bars: LoopBars = None,
    pace: Pace = None,
    metronome: Metronome = False,
    count_in: CountIn = 0,
    bpm: options.Bpm = None,
    seed: options.Seed = None,
    scene: options.SceneName = None,
    preset: options.PresetName = None,
    instrument: options.InstrumentSpec = None,
    effects: options.EffectSpecs = None,
    tune: options.TuneName = None,
    notation: options.Format = None,
) -> None:
    """Loop scores, and follow each save."""
    from tuiseq.playback.connection import AudioProcess

    with ExitStack() as stack:
        # First of all, so that it loads its kernels on another core while this process loads the rest.
        process = AudioProcess()
        stack.callback(process.stop)

        from tuiseq.cli.log_lines import follow, report_notices
        from tuiseq.disk.audio.spool import remove_orphans
        from tuiseq.liveset.bars import require_loop
        from tuiseq.playback.messages import DeviceOptions
        from tuiseq.playback.performance import Performance
        from tuiseq.saved.templates import demo_folder

        if latency is not None and math.isnan(latency):  # NaN passes Typer's range check
            raise typer.BadParameter("nan is not in the range 2<=x<=500.", param_hint="'--latency'")
        gear = gear_options(midi_in or [], send_clock or [], sync and sync.value, osc, osc_out, bpm is not None)
        practice = practice_of(loop_bars, pace, metronome, count_in)
        if sync and (practice.percent != 100 or practice.count_in):
            raise typer.BadParameter(
                "with --sync the others set the tempo and the start, so leave out --pace and --count-in"
            )
        cue_channels = None if cue is None else _cue_channels(cue)
        log_faults_to_file()
        remove_orphans()
        if not paths and has_piped_text():
            paths = [STANDARD_STREAM]
        if not paths:
            paths = [demo_folder()]
            stack.callback(say, f"Your copy of the demo is in {printable(str(paths[0]))}\n{AFTER_THE_DEMO}")
        boundary = quantize and quantize.value
        liveset = options.open_set(paths, notation, tune, bpm, preset, instrument, effects, seed, scene, boundary)
        liveset.settings.set_practice(practice)
        liveset.refresh()
        if not any(reading.errors for reading in liveset.readings):
            require_loop(liveset)
        if not no_ui and not _has_terminal(paths):
            no_ui = once = True
        # A broken score can be mended while tuiseq waits, and the screen can write a new one. A wrong path is fatal.
        given = [part for part in liveset.parts.values() if part.path in paths]
        given = [part for part in given if no_ui or not (part.is_blank and part.path.parent.is_dir())]
        if once or any(part.data is None or part.path == STANDARD_STREAM for part in given):
            liveset.require_no_errors()
        sys.setswitchinterval(0.001)  # a save passes through three threads, and none should wait long for the screen
        devices = DeviceOptions(
            device, block, live_input, latency=latency and latency / 1000, keyboard=bool(midi_in), cue=cue_channels
        )
        performance = Performance(liveset, process, devices, gear, once=once, poll=poll)
        with options.usage_errors():
            recorder = performance.start_recording(record) if record else None
        stack.callback(report_notices, performance)
        stack.enter_context(performance)
        if no_ui:
            follow(performance)
        else:
            from tuiseq.cli.terminal_guard import guarding_terminal
            from tuiseq.ui.app import perform

            # The screen's drawings form cycles, and memory stays at their peak. So collect often, but not the imports.
            gc.freeze()
            gc.set_threshold(10_000, 2, 2)
            with guarding_terminal():
                perform(performance)
        if performance.failure:
            raise InputError.of(performance.failure)
    if recorder and recorder.failed:
        raise typer.Exit(1)


def _cue_channels(text: str) -> tuple[int, int] | Literal["split"]:
    if text.strip().lower() == "split":
        return "split"
    found = re.fullmatch(r"\s*([0-9]{1,3})\s*[,+-]\s*([0-9]{1,3})\s*", text)
    if not found or min(left := int(found[1]), right := int(found[2])) < 3 or left == right:
        problem = "give two channels from 3 up, such as 3,4, since the master has 1 and 2; or split"
        raise typer.BadParameter(problem, param_hint="'--cue'")
    return left, right


def _has_terminal(paths: list[Path]) -> bool:
    if not (sys.stdout.isatty() and sys.stderr.isatty()):
        return False
    if STANDARD_STREAM in paths and not sys.stdin.isatty():
        # The score came through a pipe, and has been read. Keys come from the terminal itself.
        try:
            os.dup2(os.open("CONIN$" if sys.platform == "win32" else "/dev/tty", os.O_RDWR), 0)
        except OSError:
            return False
    return sys.stdin.isatty()
