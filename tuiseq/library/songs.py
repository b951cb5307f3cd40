"""The index of songs. It holds what is known about the user's files, and never changes them."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from tuiseq.disk.errors import cannot_read, explaining_read_errors, failure
from tuiseq.disk.scores import ReadOptions, is_song_name, read_bytes, read_data, sheet_music_at
from tuiseq.library.database import Database, matching
from tuiseq.liveset.bundle import Bundle, bundle_of_score
from tuiseq.notation.decoding import decode
from tuiseq.notation.limits import MAX_BYTES
from tuiseq.notation.reading import is_midi
from tuiseq.notation.rtttl.tunes import has_tunes, tune_spans
from tuiseq.score import InputError, Reading, Source, Span
from tuiseq.wording import folded, printable

BATCH = 500  # files in one transaction, so that another copy of tuiseq never waits long

Progress = Callable[[int, int], None]  # files done, and files in all


@dataclass(frozen=True)
class IndexedSong:
    path: Path
    tune: int  # its number in an RTTTL collection; 0 for a whole file
    title: str
    composer: str
    notation: str
    seconds: float
    error: str

    def bundle(self) -> Bundle:
        with explaining_read_errors(self.path):
            data = read_bytes(self.path)
        if self.tune:
            text = decode(data)
            data = "".join(text[slice(*span)] for span in tune_spans(text)[self.tune - 1 : self.tune]).encode()
        return bundle_of_score(self.path, data, self.title if self.tune else None)


@dataclass(frozen=True)
class Scanned:
    read: int  # files
    removed: int
    songs: int
    broken: int
    refused: tuple[str, ...] = ()  # why some of the paths were not added

    def __str__(self) -> str:
        files = f"Files: {self.read:,} read, {self.removed:,} dropped."
        return "\n".join([*self.refused, f"{files} Songs: {self.songs:,}, with {self.broken:,} broken."])


class Songs:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, paths: Iterable[Path], progress: Progress | None = None) -> Scanned:
        roots = [Path(os.path.realpath(path)) for path in paths]
        for root in roots:
            if not os.path.exists(root):  # noqa: PTH110
                raise failure(root, "there is no such file or folder")
        refused = {root: InputError.of(*other, root) for root in roots if (other := _only_sheet_music(root))}
        roots = [root for root in roots if root not in refused]
        if refused and not roots:
            raise next(iter(refused.values()))
        with self._database.transaction(writing=True) as connection:
            connection.executemany("INSERT OR IGNORE INTO roots VALUES (?)", [(bytes(root),) for root in roots])
        return replace(self.rescan(progress), refused=tuple(map(str, refused.values())))

    def forget(self, path: Path) -> Scanned:
        wanted = os.fsencode(os.path.realpath(path))
        with self._database.transaction(writing=True) as connection:
            if not connection.execute("DELETE FROM roots WHERE path = ?", [wanted]).rowcount:
                added = ", ".join(os.fsdecode(root) for (root,) in connection.execute("SELECT path FROM roots LIMIT 9"))
                raise failure(path, f"this was never added; these were: {added or 'none'}")
        return self.rescan()

    def rescan(self, progress: Progress | None = None) -> Scanned:
        """Reads the files that are new or changed, and drops those that have gone."""
        with self._database.transaction() as connection:
            roots = [root for (root,) in connection.execute("SELECT path FROM roots")]
            known = dict(connection.execute("SELECT path, stamp FROM songs"))
        found = {path: _stamp(path) for root in roots for path in _files_under(root)}
        stale, gone = [path for path, stamp in found.items() if known.get(path) != stamp], known.keys() - found.keys()
        self._replace(gone, [])
        for first in range(0, len(stale), BATCH):
            batch, rows = stale[first : first + BATCH], []
            for done, path in enumerate(batch, first + 1):
                rows += [_row(song, found[path]) for song in _songs_in(Path(os.fsdecode(path)))]
                if progress:
                    progress(done, len(stale))
            self._replace(batch, rows)
        with self._database.transaction() as connection:
            songs, broken = connection.execute("SELECT count(*), count(nullif(error, '')) FROM songs").fetchone()
        return Scanned(len(stale), len(gone), songs, broken)

    def search(self, words: str = "", limit: int = -1, broken_only: bool = False) -> list[IndexedSong]:
        """Finds songs by title, composer and file name, ignoring case and accents."""
        condition, parameters = matching(words)
        columns = "path, tune, title, composer, notation, seconds, error"
        query = f"SELECT {columns} FROM songs WHERE {condition} AND (error != '' OR NOT ?) ORDER BY words LIMIT ?"
        with self._database.transaction() as connection:
            rows = connection.execute(query, [*parameters, broken_only, limit]).fetchall()
        return [IndexedSong(Path(os.fsdecode(path)), *rest) for path, *rest in rows]

    def _replace(self, paths: Iterable[bytes], rows: list[tuple[object, ...]]) -> None:
        with self._database.transaction(writing=True) as connection:
            connection.executemany("DELETE FROM songs WHERE path = ?", [(path,) for path in paths])
            connection.executemany("INSERT INTO songs VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", rows)


def _files_under(root: bytes) -> Iterator[bytes]:
    if os.path.isfile(root):  # noqa: PTH113
        yield root
    for folder, folders, names in os.walk(root):
        folders[:] = [name for name in folders if not name.startswith(b".")]
        yield from (os.path.join(folder, n) for n in names if is_song_name(os.fsdecode(n)))  # noqa: PTH118


def _only_sheet_music(root: Path) -> tuple[str, str] | None:
    return None if root.is_dir() and any(_files_under(bytes(root))) else sheet_music_at(root)


def _stamp(path: bytes) -> str:
    try:
        status = os.stat(path)  # noqa: PTH116
    except OSError:
        return ""
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


def _row(song: IndexedSong, stamp: str) -> tuple[object, ...]:
    words = folded(printable(f"{song.title} {song.composer} {song.path.name}"))
    return bytes(song.path), song.tune, stamp, song.title, song.composer, song.notation, song.seconds, song.error, words


def _songs_in(path: Path) -> Iterator[IndexedSong]:
    try:
        data = read_bytes(path)
    except OSError as error:
        yield _song(path, 0, Reading.refusal(str(path), cannot_read(error)))
        return
    whole = Source(str(path), "" if is_midi(data, path.name) else decode(data))
    may_be_rtttl = len(data) <= MAX_BYTES and whole.text.count(":") >= 4 and has_tunes(whole.text[:10_000])
    spans = tune_spans(whole.text) if may_be_rtttl else []
    if len(spans) < 2:
        yield _song(path, 0, read_data(data, path, ReadOptions()))
        return
    for number, (start, end) in enumerate(spans, 1):
        reading = read_data(whole.text[start:end].encode(), path, ReadOptions("rtttl"))
        errors = tuple(replace(e, span=Span(start + e.span.start, start + e.span.end)) for e in reading.errors)
        yield _song(path, number, replace(reading, source=whole, diagnostics=errors))


def _song(path: Path, tune: int, reading: Reading) -> IndexedSong:
    score, name = reading.score, path.name.partition(".")[0] + f" {tune}" * bool(tune)
    title = printable((score and score.title) or name)[:200]
    composer = printable(score.composer)[:200] if score else ""
    error = reading.errors[0].headline(reading.source) if reading.errors else ""
    return IndexedSong(path, tune, title, composer, reading.notation or "", score.seconds if score else 0, error)
