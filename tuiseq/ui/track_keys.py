"""The keys that add, copy, rename, move and delete tracks. One undo takes each back, files and all."""

import os
from functools import partial
from pathlib import Path

from tuiseq.catalog.levels import NAME
from tuiseq.disk import places
from tuiseq.disk.audio.inspecting import AUDIO_EXTENSIONS, is_audio_name
from tuiseq.disk.errors import failure
from tuiseq.disk.file_steps import Create, FileStep, Remove, Rename, Restore, Rewrite, read_to_copy
from tuiseq.disk.places import DELETED, STANDARD_STREAM
from tuiseq.disk.reading import names_in
from tuiseq.disk.scores import is_song_name, joins_by_name, read_score
from tuiseq.disk.sound_finder import audio_under
from tuiseq.disk.writing import check_file_name, free_beside, safe_name
from tuiseq.language.voices import parted
from tuiseq.liveset.edits import starting_points
from tuiseq.liveset.edits.controls import set_value
from tuiseq.liveset.edits.scenes import Original, copy_tracks, forget_tracks
from tuiseq.liveset.liveset import FileChange
from tuiseq.liveset.part import Part
from tuiseq.liveset.track_list import TrackRow
from tuiseq.liveset.tracks.pairing import unused
from tuiseq.notation import EXTENSIONS
from tuiseq.notation.decoding import encode_like
from tuiseq.notation.reading import is_midi_name
from tuiseq.score import InputError
from tuiseq.settings.addresses import LEVELS, MASTER, TEMPO, Address, is_bus
from tuiseq.settings.layers import Edits, combined
from tuiseq.ui.buses import delete_bus, new_bus
from tuiseq.ui.dialogs import Prompt, Question, complain, typed_path
from tuiseq.ui.keys import key
from tuiseq.ui.pickers import Item, ShortPicker
from tuiseq.ui.source.editor import Editor
from tuiseq.ui.state import ScreenState
from tuiseq.wording import as_people_sort

SAMPLE, BLANK, BUS = "sample", "blank", "bus"
_OTHER_STARTS = {SAMPLE: "An audio file, on the bar", BLANK: "An empty score, in any notation"}
_OTHER_STARTS |= {BUS: "A channel that tracks feed, for shared effects"}


class TrackKeys:
    KEY_GROUP = "Tracks"

    def __init__(self, state: ScreenState, editor: Editor) -> None:
        self._state, self._editor = state, editor

    @key("n", "Add a track or a bus, or bring a track back")
    async def add(self) -> None:
        liveset = self._state.liveset
        home = liveset.paths.home
        starts = starting_points.STARTS | _OTHER_STARTS
        items: list[Item[str | Path]] = [Item("", name, about, name) for name, about in starts.items()]
        deleted = sorted(filter(is_song_name, names_in(home / DELETED)), key=as_people_sort)
        items += [Item("Deleted", name, "Bring its score back", home / DELETED / name) for name in deleted]
        midi = [home / name for name in names_in(home) if is_song_name(name) and is_midi_name(name)]
        midi = [path for path in midi if liveset.paths.name_of(path) not in liveset.parts]
        items += [Item("MIDI files in the folder", path.name, "Play it too", path) for path in midi]
        chosen = await ShortPicker("A new track", items).ask()
        if isinstance(chosen, Path) and chosen in midi:
            self._add_file(FileChange([], [chosen]))
        elif isinstance(chosen, Path):
            path = free_beside(home / chosen.name)
            self._add_file(FileChange([Restore(path, chosen)], [path]))
        elif chosen == BLANK:
            await self._add_blank()
        elif chosen == BUS:
            await new_bus(self._state)
        elif chosen == SAMPLE:
            await self._add_sample()
        elif chosen:
            self._add_file(starting_points.from_start(chosen, liveset), shares_tempo=True)

    @key("N", "Duplicate the track")
    async def duplicate(self) -> None:
        if is_bus((track := self._state.selected).identity):
            self._state.say("A bus cannot be copied: n makes another, and p carries effects over.")
            return
        if track.part and track.part.version and not track.voice:
            self._state.say(f"{track.part.name} has only lines for the whole set, which needs them once.")
            return
        if not await self._editor.save_or_discard_file(self._selected()[1]):
            return
        state, (track, part) = self._state, self._selected()
        if not (texts := self._split_off(track, part)) and (buses := _buses_in(state, part)):
            raise InputError.of(f"{part.name} sets up the bus {buses[0]}, which only one file may", "e edits the file")
        data = encode_like(texts[0], part.data or b"", part.path) if texts else read_to_copy(part.path)
        originals = [track] if texts else state.voices_of(part.path)
        change = starting_points.new_file(part.path, data)
        kept = [Original(state.settings, one.identity) for one in originals]
        named = [one.label[:50] if state.settings_of(one).levels[NAME.name] else "" for one in originals]

        def settle() -> Edits:
            copies = [one.identity for one in state.voices_of(change.tracks[0]) if one.voice]
            labels = [one.label for one in state.channels]
            names = (
                set_value(state.settings, Address(copy, LEVELS, NAME.name), unused(name, labels))
                for copy, name in zip(copies, named, strict=False)
                if name
            )
            return combined(copy_tracks(state.settings, dict(zip(copies, kept, strict=False))), *names)

        state.change_files(change, settle)
        state.select_file(change.tracks[0])
        state.say(f"Copied {track.label if len(originals) == 1 else part.name} to {change.tracks[0].name}.")

    @key("R", "Rename the track")
    async def rename(self) -> None:
        if is_bus((track := self._state.selected).identity):
            advice = f"e edits it in {track.declared_in.name}" if track.declared_in else "n makes another"
            self._state.say(f"A bus cannot be renamed here: {advice}.")
            return
        if not await self._editor.save_or_discard_file(self._selected()[1]):
            return
        state, (track, part) = self._state, self._selected()
        answer: str | None = "f"
        if len(state.tracks_of(part.path)) > 1 or state.settings_of(track).levels[NAME.name]:
            text = f"{track.label} is a track of {part.name}."
            answer = await Question("Rename", text, t="rename the track", f="rename the file").ask()
        if answer == "t":
            name = await Prompt(f"Rename {track.label}", "Its new name", NAME.parse, track.label).ask()
            if name is not None and state.selected.identity == track.identity:
                state.change(state.with_level(NAME.name, name))
        elif answer:
            self._require_unused(part)
            ending = _ending(part.path)
            advice = f"Its new name. Settings and scenes follow. It ends in {ending} unless you type another."
            prompt = Prompt(f"Rename {part.path.name}", advice, partial(_typed_name, part.path), _stem(part.path))
            if (path := await prompt.ask()) and str(path) != str(part.path):
                state.change_files(FileChange([Rename(part.path, path)], [path]))
                state.say(f"{part.path.name} is now {path.name}.")

    @key("D", f"Delete the track; it goes to {DELETED}/")
    async def delete(self) -> None:
        if is_bus(self._state.selected.identity):
            delete_bus(self._state, self._state.selected)
            return
        if not await self._editor.save_or_discard_file(self._selected()[1]):
            return
        state, (track, part) = self._state, self._selected()
        self._require_unused(part)
        going, change = state.tracks_of(part.path), FileChange([Remove(part.path)])
        if stays := not state.liveset.paths.is_own(part.path):
            change = FileChange([], leaving=[part.path])
        if texts := self._split_off(track, part):
            voice, rest = (encode_like(text, part.data or b"", part.path) for text in texts)
            alone = free_beside(part.path.with_name(safe_name(track.label) + _ending(part.path)))
            steps: list[FileStep] = [Create(alone, voice), Remove(alone), Rewrite(part.path, part.data or b"", rest)]
            going, change = [track], FileChange(steps, [part.path])
        elif (buses := _buses_in(state, part)) or len(going) > 1:
            text = f"{part.name} plays {', '.join([*(one.label for one in going), *(f'the bus {b}' for b in buses)])}. "
            text += "m mutes one." if is_midi_name(part.name) else "To take one out, edit it."
            if not await Question("Delete", text, d="delete them all").ask():
                return
        state.change_files(change, partial(forget_tracks, state.settings, {one.identity for one in going}))
        state.select_track(state.selected.identity)
        done = f"Deleted {track.label if len(going) == 1 else part.name}; u brings it back."
        state.say(done + " Its file lies outside the set, and stays." * stays)

    @key("{", "Move the track up", -1)
    @key("}", "Move the track down", 1)
    def move(self, by: int) -> None:
        state, track = self._state, self._state.selected
        last = max(one.number for one in state.channels if not is_bus(one.identity))
        if track.identity == MASTER or is_bus(track.identity):
            state.say("The master stays last." if track.identity == MASTER else "Buses stay after the tracks.")
        elif track.part and not track.voice:
            state.say("A track can be moved once it plays.")
        elif 0 < (number := track.number + by) <= last:
            others = {one.identity: track.number for one in state.channels if one.number == number}
            state.renumber(others | {track.identity: number})

    async def _add_blank(self) -> None:
        offered = free_beside(self._state.liveset.paths.home / "track.solfege")
        advice = "Its name. It is solfège, unless you end it in .dj or .rtttl."
        if path := await Prompt("A blank track", advice, partial(_typed_name, offered), _stem(offered)).ask():
            self._add_file(FileChange([Create(path, b"")], [path]))
            self._editor.open()
            self._state.say("")

    async def _add_sample(self) -> None:
        liveset = self._state.liveset
        items = [Item("", name, "", liveset.paths.home / name) for name in audio_under(liveset.paths.home)]
        own = places.samples_folder()
        items += [Item("", name, "From your samples folder", own / name) for name in audio_under(own)]
        items += [Item("", "bell", "Comes with tuiseq", starting_points.bell())]
        items += [Item("", "another file…", "It is copied into the set's folder", Path())]
        audio = await ShortPicker("A sample", items).ask()
        if audio == Path():
            audio = await Prompt("A sample", "The path of an audio file", self._typed_audio).ask()
        if audio:
            self._add_file(starting_points.from_sample(audio, liveset), shares_tempo=True)

    def _typed_audio(self, text: str) -> Path:
        if not is_audio_name((path := typed_path(text.strip("'\""))).name):
            raise ValueError(f"the name of an audio file ends in one of {' '.join(AUDIO_EXTENSIONS)}")
        if errors := read_score(path, self._state.liveset.options).errors:
            raise ValueError(errors[0].with_hint)
        return path

    def _add_file(self, change: FileChange, shares_tempo: bool = False) -> None:
        state = self._state
        tempo = starting_points.shared_tempo(state.liveset) if shares_tempo else state.mix.tempo
        state.change_files(change, lambda: set_value(state.settings, TEMPO, tempo) if tempo != state.mix.tempo else {})
        state.select_file(change.tracks[0])
        state.say(f"Added {change.tracks[0].name}{'' if state.editing else ': e edits it'}.")
        if not state.liveset.paths.folders:
            complain(self._editor.app, "Next time, open the folder to hear all its scores.", "information")

    def _selected(self) -> tuple[TrackRow, Part]:
        track = self._state.selected
        if track.part is None or track.part.path == STANDARD_STREAM:
            raise InputError.of(f"{track.label} has no file of its own", "select a track that has")
        return track, track.part

    def _split_off(self, track: TrackRow, part: Part) -> tuple[str, str] | None:
        """The text of a track alone, and of its file without it. None unless that is solfège and holds more."""
        if not ((score := part.reading.score) and score.voices and score.notation == "solfege"):
            return None
        others = (one.version.score for one in self._state.liveset.parts.values() if one.version and one is not part)
        only_here = {*score.scenes} - {scene for other in others for scene in other.scenes}
        speaks_for_set = any(score.set_lines.values()) or only_here & {*self._state.settings.named_by_song}
        if len(score.voices) == 1 and not ((speaks_for_set or score.buses) and score.voices[0].has_notes):
            return None
        return parted(part.reading.source.text, track.voice_index, len(score.voices))

    def _require_unused(self, part: Part) -> None:
        for other in self._state.liveset.parts.values():
            if os.path.realpath(part.path) in map(os.path.realpath, other.inputs):
                raise failure(part.name, f"{other.name} plays this file too, and would lose it")


def _buses_in(state: ScreenState, part: Part) -> list[str]:
    declared = (one for one in state.channels if one.declared_in and one.declared_in.identity == part.identity)
    return [one.label for one in declared if part.version and part.version.score.voices]


def _ending(path: Path) -> str:
    return ".dj.oz" if path.name.lower().endswith(".dj.oz") else path.suffix


def _stem(path: Path) -> str:
    return path.name[: len(path.name) - len(_ending(path))]


def _typed_name(old: Path, text: str) -> Path:
    """The path for a typed name, beside `old`. It gets the ending of `old`, unless it has one that is allowed."""
    endings = (old.suffix.lower(),) if joins_by_name(old.name) else EXTENSIONS
    path = old.with_name(check_file_name(text, "" if text.lower().endswith(endings) else _ending(old)))
    if path.name.lower() != old.name.lower() and os.path.lexists(path):
        raise ValueError(f"there is a {path.name} already")
    return path
