"""The options for practising, which `play` and `render` share."""

from typing import TYPE_CHECKING, Annotated

import typer

from tuiseq.cli.options import usage_errors

if TYPE_CHECKING:
    from tuiseq.settings.practice import Practice

LoopBars = Annotated[str | None, typer.Option(metavar="5-8", help="Loop these bars. A pickup is bar 0.")]
Pace = Annotated[str | None, typer.Option(metavar="PERCENT", help="Play at this share of the tempo, such as 70.")]
Metronome = Annotated[bool, typer.Option("--metronome", help="Click on every beat.")]
CountIn = Annotated[int, typer.Option(metavar="BARS", help="Count so many bars before the music starts.")]


def practice_of(loop_bars: str | None, pace: str | None, metronome: bool, count_in: int) -> "Practice":
    from tuiseq.settings.practice import Practice

    with usage_errors():
        return Practice.parse(loop_bars, pace, metronome, count_in)
