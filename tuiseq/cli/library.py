"""`tuiseq library ...`"""

import json
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tuiseq.cli import options, play, render
from tuiseq.cli.terminal import progress_bar, say
from tuiseq.disk.reading import stamp
from tuiseq.wording import printable

if TYPE_CHECKING:
    from tuiseq.library.songs import Progress, Songs
    from tuiseq.library.takes import Takes

app = typer.Typer(
    help="Index your songs, and keep takes. While playing, B shows the same on screen.", no_args_is_help=True
)

Words = Annotated[
    list[str] | None, typer.Argument(metavar="[WORD]...", help="Each must be in a title, composer or file name.")
]
Name = Annotated[str, typer.Argument(metavar="TAKE", help="The name of a take.")]


class TakeOrder(StrEnum):
    liking = "liking"
    date = "date"
    name_ = "name"


def _songs() -> "Songs":
    from tuiseq.library.database import Database
    from tuiseq.library.songs import Songs

    return Songs(Database())


def _takes() -> "Takes":
    from tuiseq.library.database import Database
    from tuiseq.library.takes import Takes

    return Takes(Database())


@contextmanager
def _reading() -> Iterator["Progress"]:
    with progress_bar("Reading songs", 1000) as show:
        yield lambda done, total: show(1000 * done // total)


@app.command()
def add(paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files, or folders to search.")]) -> None:
    """Add songs. The files stay where they are."""
    with _reading() as progress:
        scanned = _songs().add(paths, progress)
    say(str(scanned) + " `tuiseq library search --broken` lists those." * bool(scanned.broken))


@app.command()
def rescan() -> None:
    """Catch up with the files and folders that were added."""
    with _reading() as progress:
        scanned = _songs().rescan(progress)
    say(str(scanned))


@app.command()
def forget(path: Annotated[Path, typer.Argument(metavar="PATH", help="As it was added.")]) -> None:
    """Take a file or a folder out of the index."""
    say(str(_songs().forget(path)))


@app.command()
def search(
    words: Words = None,
    broken: Annotated[bool, typer.Option("--broken", help="Only those with an error.")] = False,
    as_json: options.Json = False,
) -> None:
    """List songs."""
    songs = _songs().search(" ".join(words or ()), broken_only=broken)
    if as_json:
        return print(json.dumps([asdict(song) | {"path": str(song.path), "tune": song.tune or None} for song in songs]))
    for song in songs:
        place = song.error or f"{song.path}{f' --tune {song.tune}' * bool(song.tune)}"
        print(printable(f"{song.title:<28} {song.composer:<22} {song.seconds:5.0f} s  {place}"))
    return None


@app.command()
def save(
    name: Name,
    paths: options.Paths,
    bpm: options.Bpm = None,
    seed: options.Seed = None,
    scene: options.SceneName = None,
    preset: options.PresetName = None,
    instrument: options.InstrumentSpec = None,
    effects: options.EffectSpecs = None,
    tune: options.TuneName = None,
    notation: options.Format = None,
) -> None:
    """Keep scores and their settings as a take."""
    liveset = options.open_set(paths, notation, tune, bpm, preset, instrument, effects, seed, scene)
    liveset.refresh()
    liveset.require_no_errors()
    say(f"Saved the take {_takes().save(name, liveset).name}")


@app.command()
def takes(
    words: Words = None,
    sort: Annotated[TakeOrder, typer.Option(help="The order.")] = TakeOrder.liking,
    as_json: options.Json = False,
) -> None:
    """List takes."""
    from tuiseq.library.takes import LIKINGS

    found = _takes().search(" ".join(words or ()), sort.value)
    if as_json:
        entries = [{field: value for field, value in asdict(take).items() if field != "id"} for take in found]
        return print(json.dumps(entries))
    for take in found:
        print(printable(f"{LIKINGS[take.liking]} {take.name:<28} {take.song:<28} {take.saved[:10]}"))
    return None


@contextmanager
def _unpacked(name: str) -> Iterator[dict[str, Any]]:
    """Unpacks a take into a temporary folder, and yields the arguments that play it. A changed folder is kept."""
    library, folder = _takes(), Path(tempfile.mkdtemp(prefix="tuiseq-take-"))
    untouched = None
    try:
        bundle = library.bundle(library.find(name))
        paths, notation = bundle.unpack(folder), bundle.options.notation
        untouched = {path: stamp(path) for path in folder.rglob("*")}
        yield {"paths": paths, "tune": bundle.options.tune, "notation": notation and options.NotationName(notation)}
    finally:
        if untouched in (None, {path: stamp(path) for path in folder.rglob("*")}):
            shutil.rmtree(folder, ignore_errors=True)
        else:
            say(printable(f"The take is as it was. Your changes are in {folder}"))


@app.command("play")
def play_take(
    name: Name,
    no_ui: play.NoUi = False,
    once: play.Once = False,
    device: play.DeviceName = None,
    scene: options.SceneName = None,
) -> None:
    """Play a take."""
    with _unpacked(name) as arguments:
        play.play(no_ui=no_ui, once=once, device=device, scene=scene, **arguments)


@app.command("render")
def render_take(
    name: Name,
    output: render.OutputPath,
    loops: render.Loops = None,
    bars: options.BarCount = None,
    rate: render.Rate = 44100,
    bits: render.Bits = 16,
    loudness: render.Loudness = None,
    scene: options.SceneName = None,
) -> None:
    """Write a take's sound to a file."""
    with _unpacked(name) as arguments:
        render.render(
            output=output, loops=loops, bars=bars, rate=rate, bits=bits, loudness=loudness, scene=scene, **arguments
        )


@app.command()
def rename(name: Name, new_name: Annotated[str, typer.Argument(metavar="NAME", help="Its new name.")]) -> None:
    """Rename a take."""
    library = _takes()
    library.rename(library.find(name), new_name)


@app.command()
def delete(name: Name) -> None:
    """Delete a take."""
    library = _takes()
    library.delete(library.find(name))


def _add_rating(command: str, liking: int, help: str) -> None:
    @app.command(command, help=help)
    def rate(name: Name) -> None:
        library = _takes()
        library.rate(library.find(name), liking)


_add_rating("like", 1, "Like a take, which sorts it first.")
_add_rating("dislike", -1, "Dislike a take, which sorts it last.")
_add_rating("unrate", 0, "Take a like or a dislike back.")
