"""The preset browser. A preset goes to the selected track, or to a bus or the master, which take only its effects."""

from dataclasses import replace

from tuiseq.catalog.patch import Patch
from tuiseq.liveset.edits.controls import added_effects, chosen_instrument, set_chain, set_instrument
from tuiseq.note_effects.catalog import is_note_effect
from tuiseq.saved import presets
from tuiseq.saved.presets import Preset
from tuiseq.score import InputError
from tuiseq.settings.addresses import is_bus
from tuiseq.settings.layers import SET, by_channel, combined
from tuiseq.ui.dialogs import Prompt, Question, some_text
from tuiseq.ui.keys import key
from tuiseq.ui.pickers import Item, Picker, command_bindings
from tuiseq.ui.state import ScreenState

Patches = tuple[Patch | None, tuple[Patch, ...]]  # the instrument and the effects that a channel has over its score's
_EMPTY = Preset("", presets.USER_CATEGORY, ())


class PresetBrowser(Picker[Preset | InputError]):
    HINTS = (("enter", "load"), ("^n", "new"), ("^s", "save"), ("^d", "delete"), ("esc", "close"))
    BINDINGS = command_bindings("new", "save", "delete")


class PresetKeys:
    KEY_GROUP = "Rack"

    def __init__(self, state: ScreenState) -> None:
        self._state = state
        self._last: dict[str, tuple[Preset, Patches]] = {}  # by channel: its last preset, and its patches just then

    @key("p", "Presets: load, new, save, delete")
    async def browse(self) -> None:
        found, damaged = presets.all_presets()
        items: list[Item[Preset | InputError]] = [Item(p.category, p.name, _describe(p), p) for p in found]
        for path, error in damaged.items():
            items.append(Item("Damaged", path.name, error.reason, error))
        browser = PresetBrowser(f"Presets for {self._state.selected.label}", items, self._preset)
        chosen = await browser.ask()
        match browser.command, chosen:
            case "save", _:
                await self._save()
            case "new", _:
                await self._load(_EMPTY)
            case "choose" | "delete", InputError():
                raise chosen
            case "choose", Preset():
                await self._load(chosen)
            case "delete", Preset():
                await self._delete(chosen)

    @property
    def _preset(self) -> Preset | None:
        last = self._last.get(self._state.selected.identity)
        return last[0] if last else None

    @property
    def _patches(self) -> Patches:
        settings, name = self._state.settings, self._state.selected.identity
        return chosen_instrument(settings, name), tuple(added_effects(settings, name).values())

    def _is_safe_to_replace(self) -> bool:
        """Whether a preset can replace the selected track's sound without losing any change that was made to it."""
        settings, name = self._state.settings, self._state.selected.identity
        saved = settings.score_of(name).finished(by_channel(settings.on_opening.get(SET, {})).get(name, {}))
        now = settings.mix.channel(name)
        is_saved = (saved.instrument, [*saved.effects.values()]) == (now.instrument, [*now.effects.values()])
        return is_saved or self._patches in ((None, ()), self._last.get(name, (None, None))[1])

    @property
    def _score_effects(self) -> tuple[Patch, ...]:
        name = self._state.selected.identity
        effects = self._state.mix.channel(name).effects
        return tuple(effects[panel] for panel in self._state.settings.score_of(name).effects if panel in effects)

    async def _load(self, preset: Preset) -> None:
        track = self._state.selected
        if not self._is_safe_to_replace():
            text = f"The sound of {track.label} has changes that are in no preset, and not in the saved set."
            answer = await Question("Unsaved sound", text, s="save it first", d="discard it").ask()
            if answer is None or (answer == "s" and not await self._save()):
                return
        written = self._score_effects  # a preset that was saved on this track begins with them
        effects = preset.effects[len(written) :] if preset.effects[: len(written)] == written else preset.effects
        has_no_notes = is_bus(track.identity)
        left_out = [one.type for one in effects if has_no_notes and is_note_effect(one.type)]
        settings, effects = self._state.settings, tuple(one for one in effects if one.type not in left_out)
        takes_instrument = preset.instrument and settings.score_of(track.identity).takes_instrument
        instrument = set_instrument(settings, track.identity, preset.instrument) if takes_instrument else {}
        self._state.change(edits := combined(set_chain(settings, track.identity, effects), instrument))
        self._last[track.identity] = preset, self._patches
        left_out[:0] = [preset.instrument.type] if preset.instrument and not takes_instrument else []
        without = f", without its {' and '.join(left_out)}" if left_out else ""
        loaded = f"Loaded {preset.name}{without}." if preset.name else "An empty chain: a adds an effect."
        forgotten = " Scenes lost their values for the effects that went; u brings them back."
        self._state.say(loaded + forgotten * any(scene in edits for scene in settings.mix.song.scenes))

    async def _save(self) -> bool:
        last = self._preset or _EMPTY
        if not (name := await Prompt("Save a preset", "Its name", some_text, last.name).ask()):
            return False
        if not (category := await Prompt("Save a preset", "Its category", some_text, last.category).ask()):
            return False
        if taken := next((p for p in presets.all_presets()[0] if p.name.casefold() == name.casefold()), None):
            hides, replaces = f"Yours will hide the factory preset {name}.", f"You have a preset called {name}."
            if not await Question("Overwrite", hides if taken.factory else replaces, o="overwrite").ask():
                return False
        instrument = self._state.instrument_of(self._state.selected)
        preset = Preset(name, category, (*self._score_effects, *self._patches[1]), instrument)
        saved = presets.save_preset(replace(preset, description=last.description * (name == last.name)))
        self._last[self._state.selected.identity] = saved, self._patches
        self._state.say(f"Saved {saved.path}")
        return True

    async def _delete(self, preset: Preset) -> None:
        question = Question("Delete", f"Delete the preset {preset.name}? This cannot be undone.", d="delete")
        if preset.factory or await question.ask():  # deleting a factory preset is refused, so there is nothing to ask
            presets.delete_preset(preset)
            self._last = {name: last for name, last in self._last.items() if last[0] != preset}
            self._state.say(f"Deleted {preset.name}.")


def _describe(preset: Preset) -> str:
    parts = [*([preset.instrument] if preset.instrument else []), *preset.effects]
    return preset.description or " › ".join(part.type for part in parts)
