"""`tuiseq export`"""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from tuiseq.cli import options
from tuiseq.cli.terminal import say
from tuiseq.disk.places import STANDARD_STREAM
from tuiseq.wording import printable

OUTPUT_HELP = (
    "A .mid, .solfege, .abc, .musicxml, .rtttl, .pdf, .svg or .png file. "
    "- writes ABC, or a --view as SVG, to standard output."
)


class View(StrEnum):
    sheet = "sheet"
    roll = "roll"
    wave = "wave"


def export(
    paths: options.Paths,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help=OUTPUT_HELP, readable=False)],
    view: Annotated[View | None, typer.Option(help="What a picture shows. [default: sheet]")] = None,
    part: Annotated[str | None, typer.Option(metavar="NAME|N", help="Only this part of the sheet music.")] = None,
    bars: options.BarCount = None,
    bpm: options.Bpm = None,
    seed: options.Seed = None,
    scene: options.SceneName = None,
    preset: options.PresetName = None,
    instrument: options.InstrumentSpec = None,
    effects: options.EffectSpecs = None,
    tune: options.TuneName = None,
    notation: options.Format = None,
) -> None:
    """Write the notes as MIDI, solfège, ABC, MusicXML, a ring tone, sheet music or a plot."""
    from tuiseq.disk.audio import encoding
    from tuiseq.export import exporting

    named = output if output != STANDARD_STREAM else Path("out.svg" if view else "out.abc")
    with options.usage_errors():
        if (suffix := named.suffix.lower()) in encoding.SUFFIXES:
            raise ValueError(f"export writes notes; for the sound, as {suffix}, use: tuiseq render")
        exporting.check_name(named, view, part)
    liveset = options.open_set(paths, notation, tune, bpm, preset, instrument, effects, seed, scene)
    if output == STANDARD_STREAM:
        done = exporting.Exported([], [])
        first, *later = exporting.encode(liveset, suffix, view, done.warnings, bars, part)
        sys.stdout.buffer.write(first)
        done.warnings.extend(["only the first page was written; give a file's name for all"] * bool(later))
    else:
        done = exporting.export(liveset, output, view, bars, part)
    options.report_on(liveset, scene)
    for line in [*(f"warning: {warning}" for warning in done.warnings), *(f"Wrote {path}" for path in done.paths)]:
        say(printable(line))
