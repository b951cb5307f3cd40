"""After any keys, outside edits and kills, all that the user made and did not discard can be got back.

Each thing that is made holds a number of its own, so the test can look for it on the screen and in the files.
`TUISEQ_RANDOM_SEEDS=0:40 pytest` on this file makes a long run.
"""

import itertools
import os
import random
import re
import shutil
from pathlib import Path

import pytest

from tuiseq.disk import places
from tuiseq.disk.scores import scores_in
from tuiseq.ui.dialogs import Question

pytestmark = pytest.mark.anyio
SEEDS = range(*map(int, os.environ.get("TUISEQ_RANDOM_SEEDS", "0:1").split(":")))
MOVES = 40


def entries_of(state, channel):
    """The values that the set and its scenes give a channel."""
    layers = (state.settings.layer(name) for name in ("", *state.mix.song.scenes))
    return [entry.value for layer in layers for address, entry in layer.items() if address.channel == channel]


def marks_in(*texts):
    """A mark is a number from 7000 to 7999. The fingerprints of voices and the numbers of a float are no marks."""
    return {int(found) for text in texts for found in re.findall(r"(?<![0-9a-f.])7\d{3}(?![0-9a-f])", text)}


def marks_of(paths):
    return marks_in(*(path.read_text() for path in paths if path.is_file()))


class Musician:
    def __init__(self, start, luck):
        self.start, self.luck, self.numbers = start, luck, itertools.count(7000)
        self.folder, self.player = Path("set"), None
        self.in_use = set()  # must be on the screen, or in a score that plays
        self.put_aside = set()  # must at least be among the deleted files or the earlier versions
        self.log = []

    def new_mark(self):
        self.in_use.add(mark := next(self.numbers))
        return str(mark)

    @property
    def settings(self):
        return self.folder / "tuiseq.toml"

    def found_in_use(self):
        state = self.player.state
        typed = [draft.text for draft in state.drafts.values() if draft.unsaved]
        comments = re.findall("#.*", self.settings.read_text())
        heard = repr((state.mix.song.scenes, [entries_of(state, channel.identity) for channel in state.channels]))
        return marks_in(heard, *typed, *comments) | marks_of(scores_in(self.folder))

    def found_in_files(self):
        return marks_of([*self.folder.rglob("*"), *(places.state_folder() / "earlier").rglob("*")])

    async def check(self):
        def lost():
            in_use = self.found_in_use()
            return (self.in_use - in_use) | (self.put_aside - in_use - self.found_in_files())

        try:
            await self.player.until(lambda: not lost())
        except AssertionError as error:
            raise AssertionError(f"lost {lost()} after {self.log}") from error

    def allow_putting_aside(self):
        moved = self.in_use - self.found_in_use()
        self.in_use, self.put_aside = self.in_use - moved, self.put_aside | moved

    async def press(self, *keys):
        """Answers each question in the way that saves and overwrites."""
        await self.player.send(*keys)
        overwrote = False
        while isinstance(question := self.player.app.screen, Question):
            await self.player.send(answer := next(answer for answer in "sofld" if answer in question._answers))
            overwrote |= answer == "o"
        if overwrote:
            await self.caught_up()
            self.allow_putting_aside()

    async def open(self):
        self.player = await self.start({}, paths=[self.folder])

    async def caught_up(self):
        liveset = self.player.state.liveset

        def is_caught_up():
            read = {reading.source.text for reading in liveset.readings}
            files = [*scores_in(self.folder), self.settings]
            return {part.path for part in liveset.parts.values()} == {*files[:-1]} and all(
                path.read_text() in read for path in files
            )

        await self.player.until(is_caught_up)
        await self.player.settle()

    async def select_a_track(self):
        await self.press(str(self.luck.choice(self.player.state.channels[:-1]).number))

    async def make_a_scene(self):
        await self.press("C", "s", *self.new_mark(), "enter")

    async def add_an_effect(self):
        await self.press("0") if self.luck.random() < 0.3 else await self.select_a_track()
        await self.press("a", *"lowpass", "enter", "enter", *self.new_mark(), "enter")

    async def save(self):
        await self.press("ctrl+s")

    async def type_a_comment(self):
        is_a_score = self.luck.random() < 0.7
        await self.select_a_track() if is_a_score else await self.press("0")
        await self.press("e", "pagedown", "pagedown", "pagedown", "end", "enter", "%" if is_a_score else "#")
        await self.press(" ", *self.new_mark(), " ")  # in a wrapped line, more text follows the mark
        if self.luck.random() < 0.3:
            self.edit_outside()
        if self.luck.random() < 0.5:
            await self.kill()
        else:
            await self.press("ctrl+s")
            await self.press("escape")

    async def rename_a_track(self):
        await self.saved_texts()
        await self.select_a_track()
        await self.press("R", *f"r{len(self.log)}", "enter")

    async def saved_texts(self):
        await self.press("e", "escape")
        await self.caught_up()

    async def delete_a_track(self):
        """That discards its settings, and keeps its text."""
        await self.saved_texts()
        await self.select_a_track()
        state = self.player.state
        if len(state.channels) > 2:
            own = marks_in(repr(entries_of(state, state.selected.identity)))
            await self.press("D")
            self.in_use -= own
            self.allow_putting_aside()

    async def copy_a_track(self):
        await self.saved_texts()
        if len(self.player.state.channels) < 6:
            await self.select_a_track()
            await self.press("N")

    async def undo_and_redo(self):
        if self.player.state.history.undo():
            await self.press("U")

    async def keep_a_take(self):
        await self.press("K", "enter")

    async def load_a_take(self):
        await self.saved_texts()
        await self.press("B", "tab")
        await self.player.sees("set 1")
        await self.press("enter")
        await self.player.sees("Loaded the take")
        self.allow_putting_aside()

    def edit_outside(self):
        score, settings = self.luck.choice(scores_in(self.folder)), self.settings
        path, line = self.luck.choice([(score, "% {}"), (settings, "# {}"), (settings, "[scenes.s{}]")])
        path.write_text(f"{path.read_text()}\n{line.format(self.new_mark())}\n")

    async def edit_in_another_editor(self):
        self.edit_outside()
        await self.caught_up()

    async def kill(self):
        """Only what was in the state folder before the end is there after it."""
        records = places.state_folder() / "unsaved"
        await self.caught_up()
        await self.player.until(lambda: self.in_use <= self.found_in_files() | marks_of(records.glob("*.json")))
        self.player.recovery.keep()
        left = {path: path.read_bytes() for path in records.glob("*.json")}
        await self.player.end()
        shutil.rmtree(records, ignore_errors=True)
        records.mkdir(parents=True)
        for path, data in left.items():
            path.write_bytes(data)
        if (chance := self.luck.random()) < 0.3:
            self.edit_outside()
        elif chance < 0.5:
            self.log.append("renamed the folder")
            self.folder = self.folder.rename(f"set{len(self.log)}")
        await self.open()

    async def quit_without_saving(self):
        """That discards all that no file holds."""
        await self.caught_up()
        await self.player.send("q")
        while not self.player.app._exit:
            await self.player.send("d" if "discard" in self.player.screen() else "q")
        await self.player.end()
        in_files = self.found_in_files()
        discarded, self.in_use = self.in_use - in_files, self.in_use & in_files
        await self.open()
        assert not discarded & self.found_in_use()
        self.allow_putting_aside()

    async def save_one_score_alone(self):
        await self.saved_texts()
        await self.save()
        await self.player.end()
        self.player = await self.start({}, paths=[self.luck.choice(scores_in(self.folder))])
        await self.add_an_effect()
        await self.save()
        await self.player.end()
        await self.open()


WEIGHTS = {
    Musician.make_a_scene: 4,
    Musician.add_an_effect: 6,
    Musician.type_a_comment: 4,
    Musician.edit_in_another_editor: 4,
    Musician.kill: 4,
    Musician.save: 2,
    Musician.undo_and_redo: 2,
    Musician.rename_a_track: 2,
    Musician.delete_a_track: 1,
    Musician.copy_a_track: 1,
    Musician.keep_a_take: 1,
    Musician.load_a_take: 1,
    Musician.quit_without_saving: 1,
    Musician.save_one_score_alone: 1,
}


@pytest.mark.parametrize("seed", SEEDS)
async def test_all_that_was_made_and_not_discarded_can_be_got_back(start, write, caplog, seed):
    musician = Musician(start, luck := random.Random(seed))
    for name, notes in {"a": "do re mi fa", "b": "Instrument: pluck\nsol4", "c": "Instrument: bass\nla2 si2"}.items():
        write(f"set/{name}.solfege", f"% {musician.new_mark()}\n{notes}\n")
    write("set/tuiseq.toml", f"# {musician.new_mark()}\nversion = 2\n[scenes.s{musician.new_mark()}]\n")
    await musician.open()
    await musician.keep_a_take()
    for move in luck.choices(list(WEIGHTS), WEIGHTS.values(), k=MOVES):
        musician.log.append(move.__name__)
        await move(musician)
        await musician.check()
        assert not [record for record in caplog.records if record.exc_info]
