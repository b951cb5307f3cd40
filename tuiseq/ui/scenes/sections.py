"""The keys that launch one track's section, and that copy it."""

from itertools import count

from tuiseq.catalog.levels import NO_SECTION
from tuiseq.disk.file_steps import Rewrite
from tuiseq.language.sections import with_copy
from tuiseq.liveset.edits.controls import set_value
from tuiseq.liveset.liveset import FileChange
from tuiseq.liveset.track_list import TrackRow
from tuiseq.notation.decoding import encode_like
from tuiseq.score import InputError
from tuiseq.score.song import MAX_SCENES, check_written_name
from tuiseq.settings.addresses import section_address
from tuiseq.ui.dialogs import Prompt
from tuiseq.ui.keys import key
from tuiseq.ui.source.editor import Editor
from tuiseq.ui.state import ScreenState
from tuiseq.wording import HintedError


def launch_section(state: ScreenState, track: TrackRow, section: str | None) -> None:
    """Lets a track play a section from the next boundary. With None it plays its own notes, or rests."""
    if not track.voice:
        return state.say(_without_voice(track))
    if not track.voice.sections:
        return state.say(f"{track.label} has no sections: y makes one.")
    state.change(state.performance.set_values({section_address(track.identity): section or NO_SECTION}))
    what = f"plays {section}" if section else "rests" if track.voice.first_section else "plays its own notes"
    is_launched = state.performance.scene_at_boundary in state.mix.channel(track.identity).launched_in
    return state.say(f"{track.label} {what}" + (" until the next scene. C keeps that." if is_launched else "."))


def _without_voice(track: TrackRow) -> str:
    return f"{track.label} has no notes, so it follows the scenes: c lists them."


class SectionKeys:
    KEY_GROUP = "Scenes"

    def __init__(self, state: ScreenState, editor: Editor) -> None:
        self._state, self._editor = state, editor

    @key("w", "Launch the track's next section", 1)
    @key("W", "Launch its section before", -1)
    def step(self, by: int) -> None:
        state, track = self._state, self._state.selected
        own = track.voice.sections if track.voice else {}
        row = [NO_SECTION, *(scene for scene in state.mix.song.scenes if scene in own)]
        now = state.performance.value_of(section_address(track.identity)) if own else NO_SECTION
        section = row[(row.index(str(now)) + by if now in row else 0) % len(row)]
        launch_section(state, track, None if section == NO_SECTION else section)

    @key("y", "Copy the section that plays, as a new one")
    async def copy(self) -> None:
        state, track = self._state, self._state.selected
        if not track.voice:
            return state.say(_without_voice(track))
        if not (track.part and track.part.reading.notation in ("solfege", "dj")):
            return state.say(f"{track.label} can have no sections: those are for solfège and DJ.")
        old, scenes = state.settings_of(track).section, state.mix.song.scenes
        stem = (old or state.scene or "part").rstrip("0123456789")[:30]
        offered = next(free for number in count(2) if (free := f"{stem}{number}") not in scenes)
        advice = f"Its name. It starts as a copy of {old or 'the own notes'}, and plays in the scene of that name."
        name = await Prompt(f"A new section for {track.label}", advice, self._new_name, offered).ask()
        if not (name and await self._editor.save_or_discard_file(track.part)):
            return None
        track = state.selected
        if not ((part := track.part) and part.reading.score and part.data is not None):
            raise InputError.of("this score has an error", "mend it, and then copy the section")
        text = with_copy(part.reading.source.text, part.reading.score, track.voice_index, old, name, name not in scenes)
        address = section_address(track.identity)
        state.change_files(
            FileChange([Rewrite(part.path, part.data, encode_like(text, part.data, part.path))], [part.path]),
            lambda: set_value(state.settings, address, name, state.performance.scene_at_boundary),
        )
        return state.say(f"{track.label} plays the new section {name}: e edits it.")

    def _new_name(self, text: str) -> str:
        name, state = check_written_name(" ".join(text.split())), self._state
        if (voice := state.selected.voice) and name in voice.sections:
            raise HintedError("the track has a section of that name")
        if name not in state.mix.song.scenes and len(state.mix.song.scenes) >= MAX_SCENES:
            raise HintedError(f"a set holds {MAX_SCENES} scenes", "give the name of one of them")
        return name
