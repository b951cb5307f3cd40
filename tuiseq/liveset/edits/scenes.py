"""The changes that keys and renames make to scenes. Each takes a mix, and returns another."""

from collections.abc import Collection, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import replace

from tuiseq.catalog.catalog import panel_names
from tuiseq.catalog.levels import NAME
from tuiseq.catalog.parameters import Value
from tuiseq.catalog.patch import Patch
from tuiseq.engine.scenes import ENABLED, NO_SCENE, Address, Cast, Place, Program, Scene
from tuiseq.engine.settings import LEVELS, MASTER, Mix, audible
from tuiseq.liveset.addresses import Directory, address_text
from tuiseq.liveset.casting import program_of
from tuiseq.liveset.learnt import SCENES, readdressed, targets_in
from tuiseq.saved.song import with_scene_renamed
from tuiseq.wording import HintedError


def renamed(mix: Mix, old: str, new: str | None) -> Mix:
    """None deletes it. The song and the pads follow."""
    song = with_scene_renamed(mix.song, [scene.name for scene in mix.scenes], old, new)
    scenes = tuple(replace(s, name=new or old) if s.name == old else s for s in mix.scenes if new or s.name != old)
    mix = readdressed(mix, lambda text: (new and SCENES + new) if text == SCENES + old else text)
    return replace(mix, scenes=scenes, song=song, scene=new if mix.scene == old else mix.scene)


def with_value(mix: Mix, scene: str, address: Address, value: Value) -> Mix:
    """For a control that the scene sets."""
    text = mix.program.casts[scene].written[address]
    scenes = (replace(one, set={**one.set, text: value}) if one.name == scene else one for one in mix.scenes)
    return replace(mix, scenes=tuple(scenes))


def with_names_as_now(mix: Mix, directory: Directory, tables: Mapping[str, str]) -> Mix:
    """`tables` has the name under which each track is about to be stored."""

    def address(text: str) -> str:
        track, rest = directory.split(mix, text)
        return f"{directory.as_now(mix, track, tables, in_play=False)}/{rest}" if rest else text

    def scene(old: Scene) -> Scene:
        play = old.play and tuple(directory.as_now(mix, name, tables, in_play=True) for name in old.play)
        return Scene(old.name, play, {address(text): value for text, value in old.set.items()})

    return readdressed(replace(mix, scenes=tuple(map(scene, mix.scenes))), address)


def as_heard(mix: Mix, names: Mapping[str, str], place: Place, guests: Collection[str] = ()) -> Mix:
    """To be stored with no more than these tracks, by key. What is wrong in a scene is left out, as in playing."""
    scenes, program = [], mix.program
    by_hand = place.step is None if program.song else place.scene in program.casts
    for name, cast in program.casts.items():
        playing = cast.with_guests(guests if by_hand and name == place.scene else ()).playing or ()
        play = tuple(own + ":1" * (f"{own}:2" in names.values()) for key, own in names.items() if key in playing)
        values = {address_text(names[k], p, n): cast.values[k][p][n] for k, p, n in cast.written if k in names}
        scenes.append(Scene(name, None if cast.playing is None else play, values))
    song = " ".join(f"{step.scene}@{step.bars}" for step in program.song)
    scene = (place.scene if place.scene in program.casts else NO_SCENE) if by_hand else None
    return replace(mix, scenes=tuple(scenes), song=song, scene=scene, program=Program(), controllers={})


def scenes_of(casts: Mapping[str, Cast], mix: Mix, directory: Directory) -> tuple[Scene, ...]:
    """With the names that their tracks go by."""
    return tuple(
        Scene(
            name,
            None if cast.playing is None else directory.names_for(mix, cast.playing),
            {address_text(directory.name_of(mix, k), p, n): cast.values[k][p][n] for k, p, n in cast.written},
        )
        for name, cast in casts.items()
    )


def without_tracks(mix: Mix, directory: Directory, keys: Set[str]) -> tuple[Scene, ...]:
    """The scenes, with no word of some tracks that are about to go."""

    def stays(name: str) -> bool:
        with suppress(HintedError):
            return not (players := set(directory.players(mix, name))) or bool(players - keys)
        return True

    def scene(old: Scene) -> Scene:
        theirs = {text for (key, _, _), text in mix.program.cast(old.name).written.items() if key in keys}
        values = {text: value for text, value in old.set.items() if text not in theirs}
        return Scene(old.name, old.play and tuple(filter(stays, old.play)), values)

    return tuple(map(scene, mix.scenes))


def with_copies(mix: Mix, directory: Directory, copies: Mapping[str, str]) -> Mix:
    """Each copy, given by its original's key, gets that one's settings, and its part in every scene."""
    for original, copy in copies.items():
        mix = mix.with_track(copy, replace(mix.track(original), number=None))

    def scene(old: Scene) -> Scene:
        cast = mix.program.cast(old.name)
        joining = directory.names_for(mix, [copy for key, copy in copies.items() if key in (cast.playing or ())])
        values = {
            address_text(directory.name_of(mix, copies[k]), p, n): cast.values[k][p][n]
            for k, p, n in cast.written
            if k in copies
        }
        return Scene(old.name, None if old.play is None else (*old.play, *joining), {**old.set, **values})

    return replace(mix, scenes=tuple(map(scene, mix.scenes)))


def following_panels(before: Mix, after: Mix, directory: Directory, key: str) -> Mix:
    """After a key has changed a track's instrument or chain. A panel's knobs, and what scenes set on it, follow."""
    knobs = {text: one.control.address for text, one in targets_in(before, directory) if one.control}
    in_use = any(key in cast.values for cast in before.program.casts.values()) or knobs
    if key not in (MASTER, *directory.tracks) or not in_use:
        return after
    old, new = (_patches(mix, directory, key) for mix in (before, after))
    moved = {was: name for was, patch in old.items() for name, other in new.items() if other is patch}
    moved |= {name: name for name in (LEVELS, *old.keys() & new.keys()) if name not in {*moved, *moved.values()}}

    def scene(written: Scene) -> Scene:
        texts: dict[str, str | None] = {}
        for (track, panel, name), text in before.program.cast(written.name).written.items():
            if track == key and moved.get(panel) != panel:
                texts[text] = f"{directory.split(before, text)[0]}/{moved[panel]}/{name}" if panel in moved else None
        return replace(written, set={now: v for text, v in written.set.items() if (now := texts.get(text, text))})

    def knob(text: str) -> str:
        """One whose panel has gone waits for it, as a musician tries other instruments."""
        track, panel, name = knobs.get(text, ("", LEVELS, ""))
        stays = track != key or moved.get(panel, panel) == panel
        return text if stays else f"{directory.split(before, text)[0]}/{moved[panel]}/{name}"

    return readdressed(replace(after, scenes=tuple(map(scene, after.scenes))), knob)


def with_new_scene(mix: Mix, kept: Mix, directory: Directory, playing: str, name: str, guests: Collection[str]) -> Mix:
    """What is heard becomes a scene, and the others sound as they did in `kept`.

    So all that keys have changed since then moves into it. The first scene has no others to spare.
    """
    cast, keys = mix.program.cast(playing).with_guests(guests), [*directory.tracks, MASTER]
    sounding = audible({key: directory.heard(mix, key, cast).switches for key in directory.tracks})
    is_first = all(scene.name == name for scene in mix.scenes)
    rest = mix if is_first else _put_back(mix, kept, directory)
    for key, own in rest.tracks.items():
        if directory.knows(key):
            mute = None if is_first and own.mute is True else own.mute
            rest = rest.with_track(key, replace(own, solo=False, mute=mute))
    values = {}
    for key in keys:
        heard, plain = _values(mix, directory, key, cast), _values(rest, directory, key, Cast())
        for (panel, control), value in heard.items():
            is_wanted = value != plain[panel, control] or (key, panel, control) in cast.written
            if is_wanted and (control != "mute" or key in sounding):
                values[address_text(directory.name_of(mix, key), panel, control)] = value
    by_name = {scene.name: scene for scene in mix.scenes}
    others = part_of_unopened(by_name.get(name) or by_name.get(playing) or Scene(name), mix, directory)
    play = None
    if sounding != directory.tracks.keys() or others.play is not None:
        play = *directory.names_for(mix, sounding), *(directory.unopened if others.play is None else others.play)
    new, earlier = Scene(name, play, {**others.set, **values}), _scenes_as_kept(rest, kept, directory)
    scenes = {s.name: earlier.get(s.name, s) if s.name == playing else s for s in mix.scenes} | {name: new}
    return replace(rest, scenes=tuple(scenes.values()))


def part_of_unopened(scene: Scene, mix: Mix, directory: Directory) -> Scene:
    """What a scene says of the scores that were not opened. They are not heard, so a key must leave that as it is."""
    if not directory.unopened:
        return Scene(scene.name)
    play = scene.play and tuple(name for name in scene.play if directory.key_of(mix, name) is None)
    values = {text: v for text, v in scene.set.items() if directory.key_of(mix, directory.split(mix, text)[0]) is None}
    return Scene(scene.name, play, values)


def _put_back(mix: Mix, kept: Mix, directory: Directory) -> Mix:
    """Every value as it was kept. An instrument that was chosen since stays, and a new effect stays bypassed."""
    mix = replace(mix, master=replace(kept.master, effects=_as_kept(mix.master.effects, kept.master.effects)))
    for key in directory.tracks:
        now, then = mix.track(key), kept.track(key)
        kinds = {patch.type for one in (mix, kept) if (patch := directory.heard(one, key).instrument)}
        instrument, effects = (then if len(kinds) == 1 else now).instrument, _as_kept(now.effects, then.effects)
        mix = mix.with_track(
            key, replace(then, instrument=instrument, effects=effects, name=now.name, number=now.number)
        )
    return mix


def _as_kept(effects: Sequence[Patch], kept: Sequence[Patch]) -> tuple[Patch, ...]:
    """Two of a type may have changed places, so an untouched effect is itself, and the others pair off in order."""
    spare = [old for old in kept if not any(old is patch for patch in effects)]

    def earlier(patch: Patch) -> Patch:
        if any(old is patch for old in kept):
            return patch
        types = [old.type for old in spare]
        return spare.pop(types.index(patch.type)) if patch.type in types else replace(patch, enabled=False)

    return tuple(map(earlier, effects))


def _scenes_as_kept(mix: Mix, kept: Mix, directory: Directory) -> dict[str, Scene]:
    """With the addresses that their panels have now."""
    kept = replace(kept, program=program_of(kept, directory)[0])  # only the live mix's follows renames
    mix = replace(mix, scenes=kept.scenes)
    for key in (*directory.tracks, MASTER):
        mix = following_panels(kept, mix, directory, key)
    return {scene.name: scene for scene in mix.scenes}


def _by_panel(effects: Sequence[Patch]) -> dict[str, Patch]:
    return dict(zip(panel_names(patch.type for patch in effects), effects, strict=True))


def _patches(mix: Mix, directory: Directory, key: str) -> dict[str, Patch]:
    if key == MASTER:
        return _by_panel(mix.master.effects)
    heard = directory.heard(mix, key)
    return ({heard.instrument.type: heard.instrument} if heard.instrument else {}) | _by_panel(heard.effects)


def _values(mix: Mix, directory: Directory, key: str, cast: Cast) -> dict[tuple[str, str], Value]:
    heard = mix.master.under(cast) if key == MASTER else directory.heard(mix, key, cast)
    panels = dict(heard.panels) | {n: {ENABLED: p.enabled, **p.values} for n, p in _by_panel(heard.effects).items()}
    found = {(panel, name): value for panel, values in panels.items() for name, value in values.items()}
    return {control: value for control, value in found.items() if control != (LEVELS, NAME.name)}
