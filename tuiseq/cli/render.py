"""`tuiseq render`"""

import gc
from pathlib import Path
from typing import Annotated

import typer

from tuiseq.cli import options
from tuiseq.cli.practice_options import CountIn, LoopBars, Metronome, Pace, practice_of
from tuiseq.cli.terminal import progress_bar, say
from tuiseq.disk.places import STANDARD_STREAM
from tuiseq.wording import printable

OUTPUT_HELP = "A .wav, .flac, .ogg or .mp3 file. - writes WAV to standard output."

OutputPath = Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help=OUTPUT_HELP, readable=False)]
Loops = Annotated[
    int | None, typer.Option(metavar="N", help="Passes of the song, the longest file, or --loop-bars. [default: 1]")
]
Rate = Annotated[int, typer.Option(metavar="HZ", help="From 22050 to 96000.")]
Bits = Annotated[int, typer.Option(metavar="16|24|32", help="32 is float.")]
Loudness = Annotated[
    float | None, typer.Option(metavar="LUFS", help="Reach this loudness, such as -14, with true peaks under -1 dB.")
]


def render(
    paths: options.Paths,
    output: OutputPath,
    loops: Loops = None,
    seconds: Annotated[float | None, typer.Option(metavar="S", help="Play for this long instead.")] = None,
    bars: options.BarCount = None,
    tail: Annotated[float | None, typer.Option(metavar="S", help="Time for tails. [default: until silent]")] = None,
    rate: Rate = 44100,
    bits: Bits = 16,
    mono: Annotated[bool, typer.Option("--mono", help="One channel.")] = False,
    loudness: Loudness = None,
    stems: Annotated[Path | None, typer.Option(metavar="DIR", help="Also write each track and bus here.")] = None,
    raw: Annotated[bool, typer.Option("--raw", help="The bare formulas: no envelope, trim, limiter or tail.")] = False,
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
    """Write the sound to a file."""
    gc.set_threshold(1_000_000)  # nearly all that it makes, from numba to the notes, is kept to the end

    from tuiseq.disk.audio.encoding import AudioFormat
    from tuiseq.export import exporting
    from tuiseq.export.normalizing import check_loudness
    from tuiseq.export.rendering import Rendering, RenderLength, check_rate

    with options.usage_errors():
        if loops is not None and seconds is not None:
            raise ValueError("give --loops or --seconds, not both")
        if bars is not None and (loops is not None or seconds is not None):
            raise ValueError("give --bars without --loops and --seconds")
        if bars is not None and loop_bars is not None:
            raise ValueError("give --bars or --loop-bars, not both")
        extent = RenderLength(1 if loops is None else loops, seconds, tail, bars)
        check_loudness(loudness, raw)
        suffix = ".wav" if output == STANDARD_STREAM else output.suffix.lower()
        if suffix in exporting.SUFFIXES:
            raise ValueError(f"render writes sound; for the notes, as {suffix}, use: tuiseq export")
        form = AudioFormat(suffix, check_rate(rate), bits, 1 if mono else 2)
    practice = practice_of(loop_bars, pace, metronome, count_in)
    liveset = options.open_set(paths, notation, tune, bpm, preset, instrument, effects, seed, scene)
    liveset.settings.set_practice(practice)
    rendering = Rendering(liveset, rate, extent, raw, loudness)
    options.report_on(liveset, scene)
    if silent := [liveset.labels()[track] for track in liveset.midi_tracks()]:
        advice = "midi plays other gear; to hear the notes here, give --instrument, or another in the score"
        say(printable(f"warning: left silent: {', '.join(silent)}; {advice}"))
    written = rendering.write(output, form, stems, progress_bar)
    for warning in written.warnings + rendering.loudness_warnings(written.levels):
        say(printable(f"warning: {warning}"))
    if output != STANDARD_STREAM:
        say(printable(f"Wrote {output}: {written.frames / rate:.1f} s"))
    say(written.levels.describe(written.reduction))
