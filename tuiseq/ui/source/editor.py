"""The pane in which the selected track's file is edited."""

from pathlib import Path

from textual import events

from tuiseq.disk.places import SET_FILE, STANDARD_STREAM
from tuiseq.language.document import TOML, Document, notation_of
from tuiseq.language.nudging import nudged
from tuiseq.liveset.liveset import FileChange
from tuiseq.liveset.part import Part
from tuiseq.saved.stored_set import VERSION
from tuiseq.score import AUDIO, MIDI, InputError, Reading
from tuiseq.settings.addresses import MASTER, is_bus
from tuiseq.ui.cue import RELEASE_KEY
from tuiseq.ui.dialogs import Question, complain, plain
from tuiseq.ui.keys import key, pane_key
from tuiseq.ui.source.checker import Checker
from tuiseq.ui.source.code_area import CodeArea
from tuiseq.ui.source.draft import Draft, new_history
from tuiseq.ui.source.external_editor import run_external_editor
from tuiseq.ui.source.lights import lit_in, lit_style, place_of
from tuiseq.ui.source.midi import convert
from tuiseq.ui.state import ScreenState

LONGEST_TRIED = 50_000  # characters; in a longer text, a nudge is not checked for errors first
FIRST_LINES = {
    "solfege": 'Type some notes, such as  do re mi  or a beat, such as  "bd*4, ~ sd"',
    "dj": 'Type a list of notes, such as  [c e g]  or a beat, such as  pattern("bd*4, ~ sd")',
    "rtttl": "Type a tune, such as  Mine:d=8,o=5,b=120:c,e,g,4c6",
}


class Editor(CodeArea):
    KEY_GROUP = "Score"
    DEFAULT_CSS = """
    Editor, Editor:focus { height: 1fr; padding: 0; border: round $accent; }
    Editor { border-title-style: bold; border-title-color: $text-accent; }
    """

    def __init__(self, state: ScreenState) -> None:
        self._state, self._draft = state, Draft(MASTER, Path())
        self._typed = ""  # the draft's text, as the pane last gave it
        super().__init__()
        self._checker = Checker()
        self._followed, self._titled = state.selections, ""
        self._master_has_score = False  # whether the master's file is the score that declares it, or tuiseq.toml
        self.display = False
        self.appearing = False  # it has no size yet, which keys that move by pages and wrapped lines need

    @key("e", "Edit the score (master: tuiseq.toml)")
    async def open_or_convert(self) -> None:
        if not await self._choose_masters_file():
            return
        part = self._state.selected.part
        if not (part and part.version and part.reading.notation == MIDI) or await convert(self.app, self._state, part):
            self.open()

    async def _choose_masters_file(self) -> bool:
        """Asks which of the master's two files is meant, if it has two. Returns False on a cancel."""
        if (track := self._state.selected).identity != MASTER or not track.declared_in:
            return True
        text = f"The master has lines in {track.declared_in.name}, and settings in {SET_FILE}."
        answer = await Question("Edit the master", text, e="edit the score", t=f"edit {SET_FILE}").ask()
        self._master_has_score = answer == "e"
        return answer is not None

    def open(self) -> None:
        state, track = self._state, self._state.selected
        draft, self._followed = self._selected_draft(), state.selections
        self._show(draft)
        reading, place = self._saved_reading(), None
        if state.scrolled_to is not None and track.identity != MASTER and not self.display:
            place = state.scrolled_to
        elif reading and reading.errors and not draft.unsaved and (draft.track is None or not self.display):
            place = reading.errors[0].span.start
        elif draft.track != track.identity:
            place = place_of(state, track, self.code.text)
        if place is not None:
            self.move_cursor(self.code.place(place))
        draft.track, state.scrolled_to = track.identity, None
        self._appear()

    @key("E", "Edit it in $EDITOR; the music goes on")
    async def open_externally(self) -> None:
        if await self._choose_masters_file():
            run_external_editor(self.app, self._selected_file()[1])

    @pane_key("ctrl+s", "Save: it lands on the next bar, unless cued")
    async def save(self) -> bool:
        draft = self._draft
        try:
            if draft.changed_outside():
                text = f"{draft.path.name} was changed outside tuiseq while you were editing it."
                question = Question("Changed outside", text, o="overwrite it", r="reload it, and lose mine")
                if (answer := await question.ask()) != "o":
                    if answer:
                        self.replace_all(draft.reload())
                    return False
            self._state.say_once(draft.save())
        except InputError as error:
            complain(self.app, str(error))
            return False
        self._state.performance.request_reload()
        return True

    @pane_key("escape", "Close the list, or the pane")
    async def close(self) -> None:
        if self.offer:
            self.dismiss_offer()
        elif await self.may_close():
            self._draft.selection = self.selection
            self.display, self._state.editing, self._state.typed = False, None, None
            self.screen.set_focus(None)

    @pane_key("tab", "Complete the word, or list what fits")
    def complete(self) -> None:
        if not self.complete_or_indent():
            self._state.say("Nothing completes this.")

    @pane_key("ctrl+up ctrl+r alt+up", "Nudge the note or number up, and save", 1, shown_as="Ctrl+↑ Ctrl+R")
    @pane_key("ctrl+down ctrl+l alt+down", "Nudge it down, and save", -1, shown_as="Ctrl+↓ Ctrl+L")
    async def nudge(self, by: int) -> None:
        code = self.code
        if (step := nudged(code, self.at, by)) is None:
            return self._state.say("Put the cursor on a note, a number or a choice to nudge it.")
        (start, end), new = step
        after = Document(code.path, (code.text[:start] + new + code.text[end:]).split("\n"), *self.about[1:])
        breaks_it = len(code.text) < LONGEST_TRIED and after.check().errors and not code.check().errors
        if breaks_it or after.text == code.text:
            return self._state.say(f"That goes no {'higher' if by > 0 else 'lower'}.")
        self._state.say("")
        self.rewrite(*step)
        await self.save()
        return None

    @pane_key("ctrl+underscore ctrl+slash", "Comment the lines out, or back in", shown_as="Ctrl+/")
    def comment(self) -> None:
        self.toggle_comment()

    @pane_key("ctrl+z", "Undo; Ctrl+Y redoes")
    def undo_typing(self) -> None:
        self.undo()

    @pane_key("ctrl+o", "The next key plays the screen: r, C, 3, +")
    def pass_next_key(self) -> None:
        self._state.passes_next_key = True

    def check_consume_key(self, key: str, character: str | None = None) -> bool:
        return not self._state.passes_next_key and super().check_consume_key(key, character)

    def on_key(self, event: events.Key) -> None:
        if self._state.passes_next_key:  # the main screen has no binding for this key, so it is dropped
            self._state.passes_next_key = False
            event.prevent_default()
            event.stop()

    def update_suggestion(self) -> None:
        super().update_suggestion()
        self._draft.text = self._typed = self.text

    def tick(self) -> None:
        state = self._state
        if not self.display:
            return
        try:
            if state.selections != self._followed:
                self._followed = state.selections
                self.open()
            self._follow_the_file()
        except InputError as error:
            state.say(error.unlabelled)
        draft, code, part = self._draft, self.code, self._part()
        draft.selection = self.selection
        self._checker.follow(code, self._saved_reading(), waits=bool(self.offer))
        state.typed = self._checker.reading if code.text.strip() else None
        lit = lit_in(state, part, code.text) if part else {}
        self.mark([*self._checker.marks(code.text), *((span, lit_style(track)) for span, track in lit.items())])
        title = draft.path.name + "*" * draft.unsaved + " (changed outside)" * (draft.unsaved and draft.touched_outside)
        is_cued = part and part.version and not state.liveset.cued.isdisjoint(part.version.loop.tracks)
        title += f" (saves wait for {RELEASE_KEY})" * bool(is_cued or (part and part.is_held))
        if title != self._titled:
            self._titled, self.border_title = title, plain(title)

    async def may_close(self) -> bool:
        """Asks the user to save or discard each unsaved text. Returns False on a cancel."""
        for draft in sorted(self._state.drafts.values(), key=lambda one: one is not self._draft):
            if draft.unsaved and not await self.save_or_discard(draft):
                return False
        return True

    async def save_all(self) -> bool:
        for draft in [draft for draft in self._state.drafts.values() if draft.unsaved]:
            self._turn_to(draft)
            if not await self.save():
                return False
        return True

    async def save_or_discard(self, draft: Draft) -> bool:
        self._turn_to(draft)
        text = f"{draft.path.name} has changes that are not saved."
        answer = await Question("Unsaved text", text, s="save", d="discard").ask()
        if answer == "d":
            self.replace_all(draft.saved_text)
        return answer == "d" or bool(answer and await self.save())

    async def save_or_discard_file(self, part: Part) -> bool:
        """Has the user save or discard what was typed into a file. Returns False on a cancel."""
        draft = self._state.drafts.get(part.identity)
        if not (draft and draft.unsaved):
            return True
        if is_saved := await self.save_or_discard(draft):
            self._state.performance.change_files(FileChange([]))  # reads the saved file before the caller goes on
        return is_saved

    def resume(self, draft: Draft) -> None:
        """Reopens a draft after the screen has failed. Its history is dropped, as it may hold half of an edit."""
        draft.history = new_history()
        self._show(draft)
        self._appear()

    def _turn_to(self, draft: Draft) -> None:
        """Shows a draft, and selects its track."""
        state, is_another = self._state, draft is not self._draft
        self._show(draft)
        if is_another:
            state.select(-1) if draft.identity == MASTER else state.select_file(draft.path)
            self._followed = state.selections

    def _appear(self) -> None:
        self.display, self.appearing, self._state.editing = True, True, self._draft
        self.screen.set_focus(self)
        self.call_after_refresh(self._appeared)

    def _appeared(self) -> None:
        self.appearing = False
        self.scroll_cursor_visible(center=True)

    def _show(self, draft: Draft) -> None:
        if draft is not self._draft:
            self._draft.selection, selection = self.selection, draft.selection
            self._draft, self.history = draft, new_history()
            self.load_text(draft.text)
            self.history, self.selection = draft.history, selection
        self._state.editing = self._state.editing and draft
        self._follow_the_file()

    def _follow_the_file(self) -> None:
        draft, part, options = self._draft, self._part(), self._state.liveset.options
        draft.path = part.path if part else draft.path
        if draft.text != self._typed:  # an undo on the main screen has changed it
            self.replace_all(draft.text)
        named = options.notation or notation_of(draft.path) or (part.reading.notation if part else None)
        self.about = draft.path, TOML if draft.identity == MASTER else named, options.tune
        if self.placeholder != (first := plain(FIRST_LINES.get(self.about[1] or "", ""))):
            self.placeholder = first
        if draft.touched_outside and not draft.unsaved and draft.path.is_file():
            self.replace_all(draft.reload())

    def _part(self) -> Part | None:
        parts = self._state.liveset.parts.values()
        return next((part for part in parts if part.identity == self._draft.identity), None)

    def _saved_reading(self) -> Reading | None:
        if self._draft.identity == MASTER:
            return self._state.liveset.settings.reading
        return part.reading if (part := self._part()) else None

    def _selected_file(self) -> tuple[str, Path]:
        track = self._state.selected
        part = track.file if track.identity != MASTER or self._master_has_score else None
        if part is None and (track.identity == MASTER or is_bus(track.identity)):
            return MASTER, self._state.liveset.paths.set_path
        if part is None or part.reading.notation == AUDIO or part.path == STANDARD_STREAM:
            raise InputError.of(f"{track.label} has no score file to edit")
        if part.reading.notation == MIDI:
            raise InputError.of(f"{part.name} has no text", "e on the main screen writes it as solfège")
        return part.identity, part.path

    def _selected_draft(self) -> Draft:
        (owner, path), drafts = self._selected_file(), self._state.drafts
        old = drafts.get(owner)
        if old is None or not (old.on_disk is None or old.unsaved or path.exists() or self.display):
            draft = Draft(owner, path, saved_text=f"version = {VERSION}\n" * (owner == MASTER))
            draft.text = draft.reload() if path.exists() else draft.saved_text
            drafts[owner] = draft
        return drafts[owner]
