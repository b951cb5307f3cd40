"""Carries a change of the settings over to another version of them, as an undo or an edit of `tuiseq.toml` must."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import fields, replace
from operator import eq
from typing import Any, TypeVar

from tuiseq.catalog.patch import Patch
from tuiseq.engine.scenes import Scene
from tuiseq.engine.settings import MasterSettings, Mix, TrackSettings

K = TypeVar("K")
V = TypeVar("V")


def merged(live: Mix, before: Mix, after: Mix) -> Mix:
    """The live settings, with each value that differs between two other versions changed to the second."""
    mix: Mix = _merged(live, replace(before, tracks={}), replace(after, tracks={}))
    for name in {**before.tracks, **after.tracks}:
        if (old := before.track(name)) != (new := after.track(name)):
            mix = mix.with_track(name, _merged(live.track(name), old, new))
    return mix


def _merged(live: Any, before: Any, after: Any) -> Any:
    if after in (before, live):
        return live
    if live == before or not type(live) is type(before) is type(after):
        return after
    versions = live, before, after
    if isinstance(live, Patch) and not live.type == before.type == after.type:
        return after
    if isinstance(live, Mix | MasterSettings | TrackSettings | Scene | Patch):
        names = (field.name for field in fields(live))
        return replace(live, **{name: _merged(*(getattr(one, name) for one in versions)) for name in names})
    if isinstance(live, Mapping):
        return _merged_by_key(*versions)
    if isinstance(live, tuple):
        return tuple(_merged_by_key(*(_by_identity(one, before) for one in versions)).values())
    return after


def _merged_by_key(live: Mapping[K, V], before: Mapping[K, V], after: Mapping[K, V]) -> dict[K, V]:
    """The order is that of `live`, unless the change itself is to the order."""
    values = {key: value for key, value in live.items() if key in after or key not in before}
    for key, value in after.items():
        if key in before and key in live:
            values[key] = _merged(live[key], before[key], value)
        elif key not in before or value != before[key]:
            values[key] = value
    is_reordered = [key for key in before if key in after] != [key for key in after if key in before]
    order, other = (list(after), live) if is_reordered else (list(live), after)
    place = len(order)
    for key in reversed(list(other)):
        if key in order:
            place = order.index(key)
        else:
            order.insert(place, key)
    return {key: values[key] for key in order if key in values}


def _by_identity(members: Sequence[Any], before: Sequence[Any]) -> dict[Hashable, Any]:
    """Scenes, effects or names, each under a key that it has in every version."""
    if not (members and isinstance(members[0], Patch)):
        return {member.name if isinstance(member, Scene) else member: member for member in members}
    # An effect has no name. It is an earlier one that it equals, or else the next earlier one of its type.
    keys: dict[int, Hashable] = {}
    tests: list[Callable[[Patch, Patch], bool]] = [eq, lambda one, other: one.type == other.type]
    for is_same in tests:
        for number, patch in enumerate(members):
            free = (old for old, other in enumerate(before) if is_same(patch, other) and old not in keys.values())
            if number not in keys and (old := next(free, None)) is not None:
                keys[number] = old
    new: list[str] = []
    for number, patch in enumerate(members):
        if number not in keys:
            new.append(repr((patch.type, patch.enabled, sorted(patch.values.items()))))
            keys[number] = new[-1], new.count(new[-1])
    return {keys[number]: patch for number, patch in enumerate(members)}
