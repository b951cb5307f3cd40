"""Takes: a sound under a name, with copies of everything that it is made from."""

import os
import sqlite3
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime

from tuiseq.disk.scores import ReadOptions
from tuiseq.library.database import Database, matching
from tuiseq.liveset.bundle import Bundle, bundle_of_set
from tuiseq.liveset.liveset import LiveSet
from tuiseq.score import InputError
from tuiseq.settings.song import SongPosition
from tuiseq.wording import did_you_mean, folded, printable, quote

ORDERS = {"liking": "liking DESC, id DESC", "date": "id DESC", "name": "folded_name"}
LIKINGS = {1: "+", 0: " ", -1: "−"}


@dataclass(frozen=True)
class Take:
    id: int
    name: str
    song: str
    saved: str  # ISO 8601, with the offset of its time zone
    liking: int  # 1, 0 or -1


class Takes:
    def __init__(self, database: Database) -> None:
        self._database = database

    def save(
        self, name: str, liveset: LiveSet, place: SongPosition | None = None, brought_in: Collection[str] = ()
    ) -> Take:
        bundle, song = bundle_of_set(liveset, place, brought_in), printable(liveset.title)
        scores = {part.name: part.version.score for part in liveset.parts.values() if part.version}
        about = " ".join(f"{file} {score.title} {score.composer}" for file, score in scores.items())
        saved = datetime.now().astimezone().isoformat(timespec="seconds")
        with self._database.transaction(writing=True) as connection:
            name = _free_name(connection, name)
            words = f"{folded(name)}\n{folded(printable(f'{song} {about}'))}"
            row = name, folded(name), song, saved, words, bundle.settings, bundle.options.notation, bundle.options.tune
            columns = "name, folded_name, song, saved, words, settings, notation, tune"
            number = connection.execute(f"INSERT INTO takes ({columns}) VALUES (?, ?, ?, ?, ?, ?, ?, ?)", row).lastrowid
            files = [(number, os.fsencode(file), file in bundle.tracks, data) for file, data in bundle.files.items()]
            connection.executemany("INSERT INTO take_files VALUES (?, ?, ?, ?)", files)
        return self.find(name)

    def search(self, words: str = "", order: str = "liking") -> list[Take]:
        condition, parameters = matching(words)
        query = f"SELECT id, name, song, saved, liking FROM takes WHERE {condition} ORDER BY {ORDERS[order]}"
        with self._database.transaction() as connection:
            return [Take(*row) for row in connection.execute(query, parameters)]

    def find(self, name: str) -> Take:
        takes = {folded(take.name): take for take in self.search()}
        if (take := takes.get(folded(printable(name).strip()))) is None:
            hint = did_you_mean(name, (take.name for take in takes.values()), "`tuiseq library takes` lists them")
            raise InputError.of(f"there is no take {quote(name)}", hint)
        return take

    def bundle(self, take: Take) -> Bundle:
        with self._database.transaction() as connection:
            row = connection.execute("SELECT settings, notation, tune FROM takes WHERE id = ?", [take.id]).fetchone()
            query = "SELECT name, is_track, data FROM take_files WHERE take = ? ORDER BY rowid"
            files = connection.execute(query, [take.id]).fetchall()
        if row is None:
            raise InputError.of(f"the take {quote(take.name)} has been deleted")
        tracks = [os.fsdecode(name) for name, is_track, _ in files if is_track]
        return Bundle({os.fsdecode(name): data for name, _, data in files}, tracks, row[0], ReadOptions(*row[1:]))

    def rename(self, take: Take, name: str) -> None:
        with self._database.transaction(writing=True) as connection:
            name = _free_name(connection, name, take.id)
            change = "name = :name, folded_name = :folded, words = :folded || substr(words, instr(words, char(10)))"
            values = {"name": name, "folded": folded(name), "id": take.id}
            connection.execute(f"UPDATE takes SET {change} WHERE id = :id", values)

    def rate(self, take: Take, liking: int) -> None:
        with self._database.transaction(writing=True) as connection:
            connection.execute("UPDATE takes SET liking = ? WHERE id = ?", [liking, take.id])

    def delete(self, take: Take) -> None:
        with self._database.transaction(writing=True) as connection:
            connection.execute("DELETE FROM takes WHERE id = ?", [take.id])


def _free_name(connection: sqlite3.Connection, name: str, own_id: int = -1) -> str:
    if not (name := printable(name).strip()):
        raise InputError.of("a take needs a name")
    if connection.execute("SELECT 1 FROM takes WHERE folded_name = ? AND id != ?", [folded(name), own_id]).fetchone():
        raise InputError.of(f"there is a take {quote(name)} already", "choose another name, or delete it first")
    return name
