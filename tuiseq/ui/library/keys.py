"""The keys that bring music in and send it out."""

from pathlib import Path
from typing import TYPE_CHECKING

from tuiseq.disk.file_steps import Remove
from tuiseq.disk.places import DELETED
from tuiseq.disk.writing import safe_name
from tuiseq.settings.song import SongPosition
from tuiseq.ui.dialogs import Prompt, Question, some_text
from tuiseq.ui.keys import key
from tuiseq.ui.pickers import Item, Picker
from tuiseq.ui.source.editor import Editor
from tuiseq.ui.state import ScreenState

if TYPE_CHECKING:
    from tuiseq.liveset.bundle import Bundle

# Each item's value is the ending of the file's name, and the `--view` to export.
FORMATS = [
    Item("Notes", "MIDI", "For a sequencer or a synthesizer", (".mid", "")),
    Item("Notes", "Solfège", "A score to edit and play here", (".solfege", "")),
    Item("Notes", "MusicXML", "For a notation program", (".musicxml", "")),
    Item("Notes", "ABC", "Notation as plain text", (".abc", "")),
    Item("Notes", "RTTTL", "One line, for a small device", (".rtttl", "")),
    Item("Pictures", "Sheet music", "As .png, .svg or .pdf", (".png", "sheet")),
    Item("Pictures", "Roll", "Pitch against time, as .png or .svg", (".png", "roll")),
    Item("Pictures", "Wave", "Level against time, as .png or .svg", (".png", "wave")),
    Item("Sound", "Audio", "The song or one pass, as .wav, .flac, .ogg or .mp3", (".wav", "")),
]


class LibraryKeys:
    """Each key imports what it needs when it is pressed, which keeps start-up quick."""

    KEY_GROUP = "Library"

    def __init__(self, state: ScreenState, editor: Editor) -> None:
        self._state, self._editor = state, editor

    @key("B", "Browse your songs and takes")
    async def browse(self) -> None:
        from tuiseq.library.database import Database
        from tuiseq.library.takes import Take, Takes
        from tuiseq.ui.library.screen import LibraryScreen

        state, database = self._state, Database()
        chosen = await LibraryScreen(state, database).ask()
        if isinstance(chosen, Take):
            await self._load(chosen.name, Takes(database).bundle(chosen))
        elif chosen:
            state.change_files(change := chosen.bundle().joining(state.liveset))
            state.say(f"Copied to {change.tracks[0]}")

    async def _load(self, name: str, take: "Bundle") -> None:
        from tuiseq.liveset.edits.take_loading import loading

        state = self._state
        if not await self._editor.may_close():
            return
        if going := [step.path.name for step in loading(take, state.liveset)[0].steps if isinstance(step, Remove)]:
            text = f"It takes the place of {', '.join(going[:12])}{', …' * (len(going) > 12)}, kept in {DELETED}/."
            if not await Question(f"Load {name}", text, l="load it").ask():
                return
        state.keep_numbers(always=True)  # so that an undo brings them back
        where = state.liveset.settings.keep_before_take()
        state.history.do_to_files(*loading(take, state.liveset), from_the_top=True, name=f"loading the take {name}")
        state.say(f"Loaded the take {name}; u takes that back.")
        state.banner = f"The take has replaced your scenes, song and effects. {where}"

    @key("K", "Keep what is playing as a take")
    async def keep(self) -> None:
        from tuiseq.library.database import Database
        from tuiseq.library.takes import Takes

        takes = Takes(Database())
        prompt = Prompt("Keep a take", "Its name", some_text, f"{self._state.liveset.title} {len(takes.search()) + 1}")
        if name := await prompt.ask():
            performance = self._state.performance
            self._state.keep_numbers()
            take = takes.save(name, self._state.liveset, performance.place, performance.status.brought_in)
            self._state.say(f"Kept the take {take.name}; B, then Tab, shows it.")

    @key("X", "Export: MIDI, sheet music, audio and more")
    async def export(self) -> None:
        from tuiseq.liveset.bundle import bundle_of_set
        from tuiseq.ui.export_dialog import write_out

        liveset = self._state.liveset
        place = SongPosition() if liveset.mix.song.steps else self._state.performance.place
        if chosen := await Picker("Export", FORMATS).ask():
            suggestion = Path(safe_name(liveset.title) + chosen[0])
            brought_in = self._state.performance.status.brought_in
            bundle = bundle_of_set(liveset, place, brought_in, names_banks=chosen[0] != ".solfege")
            await write_out(self._editor.app, bundle, suggestion, self._state, chosen[1])
