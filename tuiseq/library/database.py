"""The SQLite file. One that is damaged, newer or another program's is reported and left exactly as it is."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from tuiseq.disk import places
from tuiseq.disk.errors import failure
from tuiseq.disk.writing import make_folder
from tuiseq.wording import folded

APPLICATION_ID = int.from_bytes(b"tuis")
TIMEOUT_SECONDS = 30  # how long to wait for another copy of tuiseq to finish a write

# Each entry takes the schema one version on. A released one is never changed.
MIGRATIONS = (
    """
    CREATE TABLE roots (path BLOB PRIMARY KEY);
    CREATE TABLE songs (
        path BLOB NOT NULL, tune INTEGER NOT NULL, stamp TEXT NOT NULL,
        title TEXT NOT NULL, composer TEXT NOT NULL, notation TEXT NOT NULL, seconds REAL NOT NULL,
        error TEXT NOT NULL, words TEXT NOT NULL, PRIMARY KEY (path, tune));
    CREATE INDEX songs_in_order ON songs (words);
    CREATE TABLE takes (
        id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, folded_name TEXT NOT NULL UNIQUE, song TEXT NOT NULL,
        saved TEXT NOT NULL, liking INTEGER NOT NULL DEFAULT 0, words TEXT NOT NULL,
        settings TEXT NOT NULL, notation TEXT, tune TEXT);
    CREATE TABLE take_files (
        take INTEGER NOT NULL REFERENCES takes ON DELETE CASCADE, name BLOB NOT NULL, is_track INTEGER NOT NULL,
        data BLOB NOT NULL, PRIMARY KEY (take, name))
    """,
)


def default_path() -> Path:
    return places.data_folder() / "library.sqlite"


def matching(words: str) -> tuple[str, list[str]]:
    """An SQL condition that the column `words` holds each of the user's words, and the condition's parameters."""
    wanted = folded(words).encode(errors="replace").decode().split()[:50]
    return " AND ".join(["1", *["instr(words, ?)"] * len(wanted)]), wanted


class Database:
    """The library's database. Each transaction has a connection of its own, so any thread may use it."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path or default_path()
        make_folder(self.path.parent)
        with self.transaction() as connection:
            version = self._version(connection)
            if (verdict := connection.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
                raise sqlite3.DatabaseError(verdict.splitlines()[-1])
        if version < len(MIGRATIONS):
            self._migrate()

    @contextmanager
    def transaction(self, writing: bool = False) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self.path, timeout=TIMEOUT_SECONDS, isolation_level=None)) as connection:
                connection.execute("PRAGMA foreign_keys = ON")
                connection.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
                yield connection
                connection.execute("COMMIT")
        except sqlite3.OperationalError as error:
            raise failure(self.path, f"cannot use the library: {error}") from error
        except sqlite3.DatabaseError as error:
            problem = f"the library is damaged ({error}). It was left as it is; move it away to start a new one"
            raise failure(self.path, problem) from error

    def _version(self, connection: sqlite3.Connection) -> int:
        version: int = connection.execute("PRAGMA user_version").fetchone()[0]
        ours = connection.execute("PRAGMA application_id").fetchone()[0] == APPLICATION_ID
        if not ours and (version or connection.execute("SELECT 1 FROM sqlite_master").fetchone()):
            raise failure(self.path, "this is another program's database. It was left as it is; move it away")
        if version > len(MIGRATIONS):
            raise failure(self.path, f"a newer tuiseq wrote this library, as version {version}; upgrade to use it")
        return version

    def _migrate(self) -> None:
        with self.transaction(writing=True) as connection:
            # The version is read again, since another copy of tuiseq may have migrated the file meanwhile.
            for statement in ";".join(MIGRATIONS[self._version(connection) :]).split(";"):
                connection.execute(statement)
            connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            connection.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")
