"""Finds the outputs and sends that name a bus which is not there, or that lead round in a circle."""

from collections.abc import Iterator
from typing import NamedTuple

from tuiseq.catalog.parameters import Value
from tuiseq.catalog.routing import MASTER_NAME, OWN_TRACK
from tuiseq.liveset.tracks.names import Names
from tuiseq.score.diagnostics import Severity
from tuiseq.settings.addresses import LEVELS, MASTER, Address, bus_identity, is_bus, name_of_bus
from tuiseq.settings.channels import Mix
from tuiseq.settings.routing import Feeds, connections, downstream, feeds_of
from tuiseq.settings.song import NO_SCENE
from tuiseq.wording import HintedError, did_you_mean, quote


class WrongRoute(NamedTuple):
    address: Address
    value: Value
    scene: str  # the first in which it is wrong
    error: HintedError
    severity: Severity = "error"


def wrong_routes(mix: Mix, names: Names) -> list[WrongRoute]:
    found: dict[object, WrongRoute] = {}
    scenes = (scene for own in mix.channels.values() for scene, panels in own.in_scenes.items() if LEVELS in panels)
    for scene in dict.fromkeys([NO_SCENE, *scenes]):
        for wrong in _in_scene(scene, mix, names):
            found.setdefault((wrong.address, wrong.value), wrong)
    return list(found.values())


def _in_scene(scene: str, mix: Mix, names: Names) -> Iterator[WrongRoute]:
    levels = {
        one: own.in_scenes.get(scene, {}).get(LEVELS, own.panels[LEVELS]).values for one, own in mix.channels.items()
    }
    feeds = feeds_of({bus: levels[bus] for bus in mix.buses})
    for channel, own in levels.items():
        for control, name, _ in connections(own):
            about = Address(channel, LEVELS, control), own[control], scene
            if (bus := bus_identity(name)) not in mix.channels:
                yield WrongRoute(*about, *_missing(name, names))
            elif is_bus(channel) and channel in downstream(feeds, [bus]):
                way = " → ".join(map(name_of_bus, [channel, *_way(feeds, bus, channel)]))
                yield WrongRoute(*about, HintedError(f"these buses go round in a circle: {way}", "take one step out"))


def _missing(name: str, names: Names) -> tuple[HintedError, Severity]:
    if file := next((file for file, score in names.unopened_scores.items() if name in score.buses), None):
        problem = f"the bus {quote(name)} is in {quote(file)}, which is not open, so the sound skips it"
        return HintedError(problem, "open the whole folder"), "warning"
    known = [*map(name_of_bus, names.buses), MASTER_NAME]
    otherwise = (
        "only a drum's output can be its track" if name == OWN_TRACK else f"a solfège score makes it with  Bus: {name}"
    )
    return HintedError(f"there is no bus {quote(name)}", did_you_mean(name, known, otherwise)), "error"


def _way(feeds: Feeds, start: str, end: str) -> list[str]:
    """The shortest row of buses from one to another that it reaches."""
    ways = {start: [start]}
    for bus in (waiting := [start]):
        new = {one: [*ways[bus], one] for one in feeds.get(bus, ()) if one not in ways and one != MASTER}
        ways |= new
        waiting += new
    return ways[end]
