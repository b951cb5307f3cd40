"""Finds the track or the control that a name means: `bass.solfege`, `song.dj:2/gain`, `master/reverb/wet`."""

import os
import re
from collections.abc import Callable, Collection, Mapping
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

from tuiseq.catalog.catalog import ALL_EFFECTS, INSTRUMENTS, panel_names
from tuiseq.catalog.levels import MASTER_PARAMETERS, TRACK_PARAMETERS
from tuiseq.catalog.parameters import Parameter, Switch
from tuiseq.disk.names import file_named
from tuiseq.disk.places import DELETED
from tuiseq.disk.reading import names_in
from tuiseq.disk.scores import joins_by_name
from tuiseq.engine.scenes import ENABLED, EVERYONE, Address, Cast
from tuiseq.engine.settings import LEVELS, LIVE_INPUT, MASTER, Heard, Lane, Mix
from tuiseq.liveset.arrange.played import lane_of
from tuiseq.liveset.part import label_of
from tuiseq.liveset.tracks.matching import Files, Known, playing_at, track_name, unused
from tuiseq.score import AUDIO, Score, Voice
from tuiseq.wording import HintedError, did_you_mean, quote

MASTER_NAME = "master"
SWITCH = Switch(ENABLED, True, "Off bypasses the effect")
_UNOWNED = {MASTER_NAME: MASTER, LIVE_INPUT: LIVE_INPUT}


class Control(NamedTuple):
    address: Address
    parameter: Parameter


class Directory:
    """A name goes on meaning its voice when that is moved or renamed: by the set's tables, or else by `bound`."""

    def __init__(
        self,
        voices: Mapping[str, Known],
        tables: Mapping[str, str],
        files: Files,
        scores: Mapping[str, Score],
        folder: Path,
        bound: dict[str, str],
        find_unopened: Callable[[], list[str]] = list,
    ) -> None:
        """`voices` are by key. `tables` and `bound` give keys by name, and the second learns each that is looked up."""
        self._voices, self._tables, self._files, self._scores = voices, tables, files, scores
        self._folder, self._bound, self._find_unopened = folder, bound, find_unopened
        at = playing_at(voices)
        self.tracks = {
            at[f, n]: (f, n) for f, score in scores.items() for n in range(len(score.voices)) if (f, n) in at
        }
        self._now = {track_name(*place): key for key, place in self.tracks.items()}
        self._lanes: dict[str, Lane] = {key: Lane(key) for key in _UNOWNED.values()}

    def by_places(self) -> "Directory":
        """One in which a name means the voice that stands there now, whatever it meant before."""
        return Directory(self._voices, {}, self._files, self._scores, self._folder, {}, self._find_unopened)

    @cached_property
    def unopened(self) -> list[str]:
        """The files of the folder's set that do not play, because only some were named."""
        return self._find_unopened()  # only when asked for, since the folder may hold thousands of scores

    @cached_property
    def outline(self) -> object:
        """All that decides what a name means. An edit of notes leaves it the same."""
        voices = {key: (place, self._voice(key).name, self.lane(key)) for key, place in self.tracks.items()}
        places = {key: voice.place for key, voice in self._voices.items()}
        return voices, places, dict(self._tables), {file: bool(marks) for file, marks in self._files.items()}

    def knows(self, key: str) -> bool:
        return key in self.tracks or key in _UNOWNED.values()

    def is_sampled(self, key: str) -> bool:
        return key in self.tracks and bool(self._voice(key).samples)

    def lane(self, key: str) -> Lane:
        """What its score asks for."""
        if key not in self._lanes:
            voice = self._voice(key)
            lane = lane_of(key, voice)
            self._lanes[key] = Lane(
                key, None if voice.instrument.type == AUDIO else lane.instrument, lane.lines, lane.effects
            )
        return self._lanes[key]

    def heard(self, mix: Mix, key: str, cast: Cast = EVERYONE) -> Heard:
        return self.lane(key).heard(mix.track(key), cast)

    def players(self, mix: Mix, name: str) -> list[str]:
        """The tracks that an entry of `play` stands for. Raises `HintedError`."""
        if name == MASTER_NAME:
            raise HintedError("the master always plays", "name files or tracks here")
        key = self.key_of(mix, name)
        if key is None and not self._is_elsewhere(name):
            raise self._no_track(mix, name)
        if key and key in self._voices and self._is_file(name):
            return [own for own, (file, _) in self.tracks.items() if file == self._voices[key].file]
        return [key] if key in self.tracks else []

    def control(self, mix: Mix, address: str) -> Control | None:
        """None for one whose track is away for now. Raises `HintedError`."""
        track, rest = self.split(mix, address)
        if not rest:
            hint = "write track/parameter, or track/panel/parameter"
            raise HintedError(f"{quote(address)} is not the address of a control", hint)
        if (key := self.key_of(mix, track)) is None and not self._is_elsewhere(track):
            raise self._no_track(mix, track, MASTER_NAME)
        if key is None or not self.knows(key):
            return None
        panels, (panel, _, name) = self.panels(mix, key), rest.rpartition("/")
        if panel and panel not in panels:
            raise _missing(f"{quote(track)} has no panel {quote(panel)}", panel, panels)
        among = {panel: panels[panel]} if panel else panels
        for own, parameters in among.items():
            if name in parameters:
                return Control((key, own, name), parameters[name])
        known = dict.fromkeys(name for parameters in among.values() for name in parameters)
        problem = f"{quote(panel or track)} has no parameter {quote(name)}"
        owners = [kind for kind, effect in ALL_EFFECTS.by_name.items() if name in (p.name for p in effect.parameters)]
        if owners and not panel:  # its effect may just have been taken out
            problem += f", nor an effect that has one, such as {quote(owners[0])}"
        raise _missing(problem, name, known)

    def split(self, mix: Mix, address: str) -> tuple[str, str]:
        """Into its track and the rest. A file's name may hold slashes too."""
        cuts = list(dict.fromkeys(address.rsplit("/", parts)[0] for parts in (1, 2)))
        known = (cut for cut in cuts if self.key_of(mix, cut) is not None or self._is_elsewhere(cut, by_file=True))
        track = next(known, None)
        track = track or next((cut for cut in cuts if "." in cut.rpartition("/")[2]), cuts[-1])
        return track, address[len(track) + 1 :]

    def panels(self, mix: Mix, key: str) -> Mapping[str, Mapping[str, Parameter]]:
        heard = None if key == MASTER else self.heard(mix, key)
        instrument = heard.instrument.type if heard and heard.instrument else None
        return _panels(key == MASTER, instrument, *(patch.type for patch in (heard or mix.master).effects))

    def key_of(self, mix: Mix, name: str) -> str | None:
        """Also of a voice that is out of its file, for as long as the file is there."""
        if name in _UNOWNED:
            return _UNOWNED[name]
        name = name.removesuffix(":1")
        for key in (self._tables.get(name), self._bound.get(name)):
            if key and key in self._voices and self._voices[key].file in self._files:
                return key
        if key := self._now.get(name) or self._labels(mix).get(name):
            self._bound[name] = key
        return key

    def name_of(self, mix: Mix, key: str) -> str:
        """One that means this track alone, until the set is saved."""
        if key in _UNOWNED.values():
            return key or MASTER_NAME
        name = track_name(*self.tracks[key])
        if self.key_of(mix, name) != key:
            name = unused(f"{self.tracks[key][0]}:voice", self._tables, self._bound)
            name = next((old for old, own in (*self._tables.items(), *self._bound.items()) if own == key), name)
            self._bound[name] = key
        return name

    def names_for(self, mix: Mix, keys: Collection[str]) -> tuple[str, ...]:
        """For `play`: a file where all of its voices are meant."""
        names: dict[str, None] = {}
        for key, (file, _) in self.tracks.items():
            if key in keys:
                whole = (
                    self.key_of(mix, file) is not None
                    and key in (own := self.players(mix, file))
                    and set(own) <= set(keys)
                )
                name = file if whole else self.name_of(mix, key)
                names[name + ":1" * (not whole and self._is_file(name))] = None
        return tuple(names)

    def as_now(self, mix: Mix, name: str, tables: Mapping[str, str], in_play: bool) -> str:
        """What a name has to be once the tables are called so, by key."""
        if (key := self.key_of(mix, name)) is None or name in _UNOWNED or self._labels(mix).get(name) == key:
            return name
        if in_play and self._is_file(name):
            return self._voices[key].file
        label = next((label for label, own in self._labels(mix).items() if own == key), "")
        was_label = not self._is_file(re.sub(r":[\w-]+$", "", name))
        if was_label and re.fullmatch(r"[\w -]+", label) and self.key_of(mix, label) == key:
            return label
        new = tables.get(key, name.removesuffix(":1"))
        return new + ":1" * (self._is_file(new) and (in_play or name.endswith(":1")))

    def _voice(self, key: str) -> Voice:
        file, number = self.tracks[key]
        return self._scores[file].voices[number]

    def _labels(self, mix: Mix) -> dict[str, str]:
        places = reversed(self.tracks.items())
        return {label_of(file, self._scores[file].voices, n, mix.track(key)): key for key, (file, n) in places}

    def _is_file(self, name: str) -> bool:
        return name in self._files or bool(re.search(r"\.\w+$", name))

    def _is_elsewhere(self, name: str, by_file: bool = False) -> bool:
        """Whether a name may be that of a score that has not been read yet, was not opened, or was deleted.

        With `by_file`, a name does not count just because a `name:` line in such a score may say anything.
        """
        file = name if name in self._files else re.sub(r":[\w-]+$", "", name)
        if file in self._files:
            return not self._files[file]
        if file in self._deleted or file in self.unopened:
            return True
        if self._is_file(file):
            return not joins_by_name(file) and os.path.lexists(file_named(self._folder, file))
        return not by_file and (bool(self.unopened) or not all(self._files.values()))

    @cached_property
    def _deleted(self) -> set[str]:
        """With their endings, and without."""
        return {own for name in names_in(self._folder / DELETED) for own in (name, name.partition(".")[0])}

    def _no_track(self, mix: Mix, name: str, *others: str) -> HintedError:
        if joins_by_name(name) and os.path.lexists(file_named(self._folder, name)):
            return HintedError(f"{quote(name)} is not in the set", f'give it a table: [tracks."{name}"]')
        return _missing(f"there is no track {quote(name)}", name, [*reversed(self._labels(mix)), *others, *self._now])


def address_text(track: str, panel: str, name: str) -> str:
    return f"{track}/{name}" if panel == LEVELS else f"{track}/{panel}/{name}"


def _missing(problem: str, name: str, known: Collection[str]) -> HintedError:
    choices = ", ".join(list(known)[:12]) + ", …" * (len(known) > 12)
    return HintedError(f"{problem}", f"{did_you_mean(name, known, f'choose from {choices}')}")


@lru_cache(256)
def _panels(of_master: bool, instrument: str | None, *effects: str) -> Mapping[str, Mapping[str, Parameter]]:
    found: dict[str, tuple[Parameter, ...]] = {LEVELS: MASTER_PARAMETERS if of_master else TRACK_PARAMETERS}
    if instrument:
        found[instrument] = INSTRUMENTS[instrument].parameters
    for name, kind in zip(panel_names(effects), effects, strict=True):
        found[name] = *ALL_EFFECTS[kind].parameters, SWITCH
    return {panel: {one.name: one for one in parameters} for panel, parameters in found.items()}
