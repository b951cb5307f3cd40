"""The arguments that several commands share."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tuiseq.cli import completion
from tuiseq.cli.terminal import say
from tuiseq.disk.scores import ReadOptions
from tuiseq.notation import NOTATIONS
from tuiseq.pattern.chance import SEEDS
from tuiseq.score.stretches import MAX_BARS
from tuiseq.wording import quote

if TYPE_CHECKING:
    from tuiseq.liveset.liveset import LiveSet

NotationName = StrEnum("NotationName", list(NOTATIONS))  # type: ignore[misc]

PATHS_HELP = "Score files, or folders of them. - is standard input."
Paths = Annotated[list[Path], typer.Argument(metavar="PATH...", help=PATHS_HELP, readable=False)]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, for other programs.")]
Format = Annotated[NotationName | None, typer.Option("--format", help="The notation, whatever the file's name.")]
TuneName = Annotated[str | None, typer.Option(metavar="NAME|N", help="One tune of an RTTTL collection.")]
Bpm = Annotated[float | None, typer.Option(metavar="N", help="One tempo for every file.")]
BarCount = Annotated[
    int | None, typer.Option(metavar="N", min=1, max=MAX_BARS, help="The notes that start in the first N bars, whole.")
]
Seed = Annotated[
    int | None, typer.Option(metavar="N", min=0, max=SEEDS[-1], help="Another throw of every chance. [default: 0]")
]
SceneName = Annotated[str | None, typer.Option("--scene", metavar="NAME", help="One scene, in place of the song.")]
PresetName = Annotated[
    str | None,
    typer.Option(
        "--preset",
        metavar="NAME|FILE",
        help="The master's effects, and perhaps an instrument.",
        autocompletion=completion.presets,
    ),
]
InstrumentSpec = Annotated[
    str | None,
    typer.Option(
        "--instrument",
        metavar="SPEC",
        help="For every track: name, or name:param=value,...",
        autocompletion=completion.instruments,
    ),
]
EffectSpecs = Annotated[
    list[str] | None,
    typer.Option(
        "--fx",
        metavar="SPEC",
        help="Add an effect to the master. Repeat it for a chain.",
        autocompletion=completion.effects,
    ),
]


@contextmanager
def usage_errors() -> Iterator[None]:
    """Reports a `ValueError` from the block as a usage error."""
    try:
        yield
    except ValueError as error:
        raise typer.BadParameter(str(error)) from error


def open_set(
    paths: list[Path],
    notation: NotationName | None,
    tune: str | None,
    bpm: float | None,
    preset: str | None,
    instrument: str | None,
    effects: list[str] | None,
    seed: int | None,
    scene: str | None,
    quantize: str | None = None,
) -> "LiveSet":
    from tuiseq.liveset.layers.options import Options
    from tuiseq.liveset.liveset import LiveSet

    with usage_errors():
        overrides = Options.parse(bpm, preset, instrument, effects or (), quantize, seed, scene)
    return LiveSet(paths, ReadOptions(notation.value if notation else None, tune), overrides)


def report_on(liveset: "LiveSet", scene: str | None) -> None:
    """Prints the warnings of a set that is written out, and tells if it gives one scene in place of its song."""
    for reading in liveset.readings:
        if reading.diagnostics:
            say(reading.describe())
    if (song := liveset.mix.song).steps and song.opening.step is None and scene is None:
        what = f"the scene {quote(song.opening.scene)}" if song.opening.scene else "one pass"
        say(f"This is {what}, and not the song. For that, delete the line  scene =  from tuiseq.toml.")
