"""The keys that launch, keep, rename and delete scenes, and that move in the song."""

import re
from dataclasses import replace
from functools import partial
from itertools import count

from tuiseq.catalog.parameters import Number
from tuiseq.disk.file_steps import Rewrite, read_to_copy
from tuiseq.language.sections import with_renamed
from tuiseq.liveset.bars import printed_bars
from tuiseq.liveset.edits.controls import set_value
from tuiseq.liveset.edits.scenes import keep_scene, rename_scene
from tuiseq.liveset.layers.storing import stored_scene
from tuiseq.liveset.liveset import FileChange
from tuiseq.liveset.part import Part
from tuiseq.notation.decoding import encode_like
from tuiseq.playback.messages import GoTo, Launch
from tuiseq.score import InputError, Score
from tuiseq.score.model import WHOLE_SET
from tuiseq.score.song import LONGEST_STEP, MAX_SCENES, check_name, check_written_name, entries_of, known_scene
from tuiseq.settings.addresses import MASTER, SONG
from tuiseq.settings.layers import SET, Edits, Layers, difference, overlaid
from tuiseq.settings.song import NO_SCENE, SongPosition
from tuiseq.ui.dialogs import Prompt, Question
from tuiseq.ui.keys import key
from tuiseq.ui.pickers import Item, Picker, command_bindings
from tuiseq.ui.source.editor import Editor
from tuiseq.ui.state import ScreenState
from tuiseq.wording import HintedError

LAUNCH_KEYS = tuple(f"F{number}" for number in (*range(2, 11), 12))  # F1 is help; terminals take F11 for themselves
_NONE_YET = "There are no scenes yet: C keeps what is playing as one."


class ScenePicker(Picker[str]):
    HINTS = (("enter", "launch"), ("^n", "new"), ("^r", "rename"), ("^d", "delete"), ("esc", "close"))
    BINDINGS = command_bindings("new", "rename", "delete")


class SceneKeys:
    KEY_GROUP = "Scenes"

    def __init__(self, state: ScreenState, editor: Editor) -> None:
        self._state, self._editor = state, editor
        self._left_at = 0  # the step at which the song was last left

    @property
    def _names(self) -> list[str]:
        return list(self._state.mix.song.scenes)

    @property
    def _heading_for(self) -> SongPosition:
        """The place that is waiting for the boundary or, with none, the one that plays."""
        return self._state.performance.status.waiting or self._state.performance.place

    @key("f2", "Launch a scene, or take that back", 0, shown_as="F2 … F10 F12", while_editing=True)
    def launch_number(self, number: int) -> None:
        if number < len(names := self._names):
            self.launch(SongPosition(names[number], None))
        else:
            self._state.say(f"No scene is on {LAUNCH_KEYS[number]}; c lists them." if names else _NONE_YET)

    for _number, _name in enumerate(LAUNCH_KEYS[1:], 1):
        key(_name.lower(), "", _number, while_editing=True)(launch_number)

    def launch(self, place: SongPosition) -> None:
        self._send(Launch(None if place == self._state.performance.status.waiting else place))

    @key("c", "Scenes: launch, new, rename, delete")
    async def browse(self) -> None:
        state, keys = self._state, [*LAUNCH_KEYS, *[""] * MAX_SCENES]
        items = [Item("", name, f"{keys[n]:<4} {self._describe(name)}", name) for n, name in enumerate(self._names)]
        items.append(Item("", "(no scene)", "     Every track plays, as the set has it", NO_SCENE))
        picker = ScenePicker("Scenes", items, state.scene)
        name = await picker.ask()
        if picker.command == "new":
            await self.keep()
        elif picker.command == "choose" and name is not None:
            self._send(Launch(SongPosition(name, None)))
        elif picker.command == "rename" and name:
            await self._rename(name)
        elif picker.command == "delete" and name:
            self._delete(name)

    @key("C", "Keep what is playing as a new scene")
    async def keep(self) -> None:
        state = self._state
        # These are read first, since the song may move on while the name is typed.
        playing, brought_in = state.scene, state.performance.status.brought_in
        free = next(f"scene{n}" for n in count(len(self._names) + 1) if f"scene{n}" not in self._names)
        advice = "Its name. It holds the tracks that you hear, and what you have turned since the last save or scene."
        if not (name := await Prompt("Keep a scene", advice, self._name_with_room, free).ask()):
            return
        if name in self._names and not await Question("Overwrite", f"There is a scene {name}.", o="overwrite").ask():
            return
        settings, here = state.liveset.settings, state.performance.place
        edits = keep_scene(settings, playing, name, brought_in)
        if here.scene == playing:
            there = here if name == playing else SongPosition(name, None)
            forth, back = Launch(there, False, brought_in=frozenset()), Launch(here, False, brought_in=brought_in)
        else:
            forth, back = Launch(SongPosition(name, None)), Launch(here)
        state.change(edits, command=forth, undo_command=back)
        settings.keep()
        number = self._names.index(name)
        on_key = f" on {LAUNCH_KEYS[number]}" if number < len(LAUNCH_KEYS) else ""
        state.say(f"Kept {name}{on_key}: {self._describe(name)}")
        if any(entry.temporary for entry in settings.layer(name).values()):
            state.say_once("Ctrl+S will not save what this scene sets on an instrument or effect that an option added.")

    @key("f", "Follow the song, or leave it")
    def follow(self) -> None:
        state, song, place = self._state, self._state.mix.song, self._heading_for
        waits = state.performance.status.waiting is not None
        if not song.steps:
            state.say("There is no song yet: F types one." if self._names else _NONE_YET)
        elif song.follows(place):
            self._send(Launch(SongPosition(place.scene, None), restarts=waits))
        elif joined := song.nearest(place.scene, self._left_at):
            self._send(Launch(joined, restarts=waits))
        else:
            self._send(Launch(song.at_step(0)))

    @key("F", "Type the song")
    async def type_song(self) -> None:
        if not (names := self._names):
            return self._state.say(_NONE_YET)
        advice = f"Scenes and their bars: {' '.join(f'{name}@4' for name in names[:8])}\nLeave it empty for no song."
        settings = self._state.settings
        written, entry = settings.score_of(MASTER).value(SONG), settings.layer().get(SONG)
        now = str(entry.value if entry and not settings.is_hidden(SET, SONG, entry) else written or "")
        advice += " What you type here wins over the score's Song." * bool(written)
        song = await Prompt("Song", advice, self._checked_song, now).ask()
        if song is not None:
            self._state.change(set_value(settings, SONG, song if song or written else None))
            if song and not self._state.mix.song.follows(self._heading_for):
                self._state.say("f follows the song.")
        return None

    @key("G", "Go to a bar")
    async def go_to_bar(self) -> None:
        state, song = self._state, self._state.mix.song
        performance, has_song = state.performance, bool(song.steps)
        first = printed_bars(state.liveset, performance.place).start
        bars = Number("bar", first, song.bars or LONGEST_STEP, 1, "", "", "whole")
        advice = f"{'Of the song, which is then followed' if song.steps else 'From the top'}: {bars.allowed}"
        if (
            bar := await Prompt("Go to a bar", advice + ". 0 is the pickup" * (not first), bars.parse).ask()
        ) is not None:
            here, practice = performance.place, state.mix.practice
            back = Launch(here) if has_song and not song.follows(here) else GoTo(performance.bar_heard().played)
            if practice.bars and not practice.bars[0] <= int(bar) <= practice.bars[1]:
                performance.set_practice(replace(practice, bars=None))
                state.say(f"Bar {bar} is outside the loop, so that has ended.")
            played = int(bar) - 1 if has_song else performance.lead_barring.first_played(int(bar))
            state.change({}, command=GoTo(played), undo_command=back)

    def _send(self, launch: Launch) -> None:
        place = self._heading_for
        self._left_at = self._left_at if place.step is None else place.step
        self._state.change({}, command=launch, undo_command=Launch(place, launch.restarts))

    async def _rename(self, old: str) -> None:
        prompt = Prompt(f"Rename {old}", "Its new name. The song follows.", partial(self._new_name, old), old)
        if not (new := await prompt.ask()) or new == old:
            return
        for part in self._parts_naming(old):
            if not await self._editor.save_or_discard_file(part):
                return
        state, edits = self._state, self._edits(old, new)
        if parts := self._parts_naming(old):
            steps = [*(self._rewrite(one, old, new) for one in parts), *self._rewrite_settings(old, new)]
            state.change_files(FileChange(steps, [one.path for one in parts]), lambda: edits)
        else:
            state.change(edits)
        state.settings.rename_kept(old, new)

    def _delete(self, name: str) -> None:
        if files := ", ".join(part.name for part in self._parts_naming(name)):
            return self._state.say(f"{name} is written in {files}: delete it there.")
        here = self._state.performance.place
        self._state.change(self._edits(name, None), undo_command=Launch(here) if here.scene == name else None)
        return self._state.say(f"Deleted {name}; u brings it back.")

    def _edits(self, old: str, new: str | None, layers: Layers | None = None) -> Edits:
        try:
            return rename_scene(self._state.settings.layers if layers is None else layers, self._names, old, new)
        except HintedError as error:
            raise InputError.of(f"mend the song first, with F: {error}") from error

    def _parts_naming(self, scene: str) -> list[Part]:
        """The files that have a section of a scene's name, or whose song plays that scene."""

        def names_it(score: Score) -> bool:
            song = score.set_lines.get(WHOLE_SET, {}).get(SONG.parameter)
            return scene in score.scenes or bool(
                song and re.search(rf"(?<!\S){re.escape(scene)}(?![^\s@!])", str(song.value))
            )

        return [part for part in self._state.liveset.parts.values() if part.version and names_it(part.version.score)]

    def _rewrite(self, part: Part, old: str, new: str) -> Rewrite:
        if part.reading.errors or not (part.reading.notation and part.data):
            raise InputError.of(f"{part.name} names {old}, and has an error", "mend that first")
        text = with_renamed(part.reading.source.text, part.reading.notation, self._names, old, new)
        return Rewrite(part.path, part.data, encode_like(text, part.data, part.path))

    def _rewrite_settings(self, old: str, new: str) -> list[Rewrite]:
        """Renames a scene in the set's file too, or a quit without saving would part its table from its sections."""
        settings = self._state.settings
        settings.file.require_good()
        saved, path = settings.saved.layers, settings.file.path
        if not difference(saved, renamed := overlaid(saved, self._edits(old, new, saved))):
            return []
        return [Rewrite(path, data := read_to_copy(path), encode_like(settings.as_text(renamed), data, path))]

    def _name_with_room(self, name: str) -> str:
        if name not in self._names and len(self._names) >= MAX_SCENES:
            raise HintedError(f"a set holds {MAX_SCENES} scenes", "give the name of one to overwrite")
        return check_name(" ".join(name.split()))

    def _new_name(self, old: str, name: str) -> str:
        if (name := " ".join(name.split())) != old and name in self._names:
            raise HintedError("another scene has that name")
        return check_written_name(name) if self._parts_naming(old) else check_name(name)

    def _checked_song(self, song: str) -> str:
        for entry in entries_of(song, self._names):
            known_scene(entry.scene, self._names)
        return song

    def _describe(self, name: str) -> str:
        scene = stored_scene(self._state.settings.layer(name), self._state.settings.speller)
        state, plays = self._state, "all" if scene.play is None else ", ".join(scene.play) or "silence"
        if sections := [one.label for one in state.channels if one.voice and name in one.voice.sections]:
            plays = f"{plays}; " * (scene.play is not None) + f"sections of {', '.join(sections)}"
        return plays + f"; sets {', '.join(scene.set)}" * bool(scene.set)
