"""Finds SoundFont banks on this machine."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PureWindowsPath

import platformdirs

from tuiseq.disk import places
from tuiseq.disk.names import file_named
from tuiseq.disk.reading import names_in
from tuiseq.wording import as_people_sort

EXTENSIONS = (".sf2", ".sf3")
_IN_SYSTEM_DATA = ("soundfonts", "sounds/sf2", "sounds/sf3", "mscore*/sound", "fluid-synth/sf2")
_MUSESCORE = "[Mm]use[Ss]core*"


def is_bank_name(name: str) -> bool:
    return name.lower().endswith(EXTENSIONS) and not name.startswith(".")


def how_to_get_one() -> str:
    package = "install fluid-soundfont-gm (Debian, Ubuntu) or " * (sys.platform == "linux")
    return f"to get one, {package}install MuseScore, or put an .sf2 or .sf3 file in {places.data_folder()}"


def banks_near(folder: Path) -> Iterator[Path]:
    """The banks in the order of search: those beside a score, the user's, and then the system's and MuseScore's."""
    own = [folder, places.data_folder(), places.data_folder() / "soundfonts"]
    for place in own:
        yield from _banks_in(place)
    for place in _shared_folders():
        # Distributions name their preferred bank `default`.
        yield from sorted(_banks_in(place), key=lambda path: not path.name.startswith("default"))


def find_bank(name: str, folder: Path) -> Path | None:
    """Finds a bank by its path or, as on another machine, by its file name alone. An empty name finds the first."""
    if not name:
        return next(banks_near(folder), None)
    path = file_named(folder, os.path.expanduser(name.replace("\\", "/")))  # noqa: PTH111 - pathlib may raise
    if os.path.lexists(path):
        return path
    wanted = PureWindowsPath(name).name.lower()
    return next((one for one in banks_near(folder) if wanted in (one.name.lower(), one.stem.lower())), None)


def portable_name(name: str, folder: Path) -> str | None:
    """A name that finds the same bank from any folder: its file name if that is enough, or else its full path."""
    if (found := find_bank(name, folder)) is None:
        return None
    path = Path(os.path.realpath(found))
    shared = find_bank(path.name, places.data_folder())
    return path.name if shared and os.path.realpath(shared) == str(path) else str(path)


def _banks_in(folder: Path) -> list[Path]:
    names = sorted(filter(is_bank_name, names_in(folder)), key=as_people_sort)
    return [folder / name for name in names if os.path.isfile(folder / name)]  # noqa: PTH113


def _shared_folders() -> Iterator[Path]:
    roots = [platformdirs.user_data_path(), *map(Path, platformdirs.site_data_dir(multipath=True).split(os.pathsep))]
    patterns = [(root, inside) for root in roots for inside in _IN_SYSTEM_DATA]
    if sys.platform == "darwin":
        patterns += [(root, "Library/Audio/Sounds/Banks") for root in (Path.home(), Path("/"))]
        patterns.append((Path("/opt/homebrew/share"), "soundfonts"))
        patterns.append((Path("/Applications"), f"{_MUSESCORE}/Contents/Resources/sound"))
    elif sys.platform == "win32":
        patterns.append((Path(os.environ.get("PROGRAMFILES", "C:/Program Files")), f"{_MUSESCORE}/sound"))
    patterns.append((platformdirs.user_documents_path(), f"{_MUSESCORE}/[Ss]ound[Ff]onts"))
    for root, pattern in patterns:
        with suppress(OSError):
            yield from sorted(root.glob(pattern), reverse=True)
