"""What the addresses of knobs and pads mean: a control, one drawbar as `lead/drawbars:3`, or `scenes/drop`."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from tuiseq.catalog.parameters import Drawbars, Label
from tuiseq.engine.scenes import Address
from tuiseq.engine.settings import Mix
from tuiseq.liveset.addresses import Control, Directory, address_text
from tuiseq.liveset.casting import Fault, known_scene
from tuiseq.saved.controllers import Controller
from tuiseq.wording import HintedError

SCENES = "scenes/"


class Target(NamedTuple):
    scene: str | None = None
    control: Control | None = None
    bar: int | None = None  # from 0, of drawbars


def target_of(mix: Mix, directory: Directory, text: str) -> Target | None:
    """None for one whose track is away for now. Raises `HintedError`."""
    if text.startswith(SCENES) and directory.key_of(mix, directory.split(mix, text)[0]) is None:
        return Target(known_scene(text.removeprefix(SCENES), mix))
    plain, bar = _without_bar(text)
    if (control := directory.control(mix, plain)) is None:
        return None
    if isinstance(control.parameter, Label):
        raise HintedError(f"{control.parameter.name} is a text", "no knob can turn it")
    if isinstance(control.parameter, Drawbars) != bool(bar):
        raise HintedError("a knob takes one drawbar, and only those have numbers", "write drawbars:1 to drawbars:9")
    return Target(None, control, int(bar[1]) - 1 if bar else None)


def targets_in(mix: Mix, directory: Directory) -> Iterator[tuple[str, Target]]:
    """Those that mean something now."""
    for text in mix.controllers:
        with suppress(HintedError):
            if target := target_of(mix, directory, text):
                yield text, target


def faults_in(mix: Mix, directory: Directory) -> Iterator[Fault]:
    """They are warnings, since the music is the same without."""
    for text in mix.controllers:
        try:
            target_of(mix, directory, text)
        except HintedError as error:
            yield Fault(("midi", text), "", str(error), "warning")


def text_for(mix: Mix, directory: Directory, address: Address, bar: int | None = None) -> str:
    return address_text(directory.name_of(mix, address[0]), *address[1:]) + ("" if bar is None else f":{bar + 1}")


def controller_of(mix: Mix, directory: Directory, text: str) -> Controller | None:
    """Under whatever spelling of its address."""
    return next((Controller.parse(mix.controllers[own]) for own in _spellings(mix, directory, text)), None)


def with_controller(mix: Mix, directory: Directory, text: str, controller: Controller | None) -> Mix:
    """It leaves whatever it did before. None forgets the address."""
    gone = set(_spellings(mix, directory, text))
    gone |= {
        own for own, old in mix.controllers.items() if controller and Controller.parse(old).sends(*controller.message)
    }
    kept = {own: old for own, old in mix.controllers.items() if own not in gone}
    return replace(mix, controllers=kept | ({text: str(controller)} if controller else {}))


def readdressed(mix: Mix, change: Callable[[str], str | None]) -> Mix:
    """`change` is given each address without its drawbar. What it moves takes the place of what stood there."""
    moved, kept = dict[str, str](), dict[str, str]()
    for text, controller in mix.controllers.items():
        plain, bar = _without_bar(text)
        if (new := change(plain)) is not None:
            kept[new + bar] = controller
            moved |= {new + bar: controller} if new != plain else {}
    return replace(mix, controllers=kept | moved)


def _spellings(mix: Mix, directory: Directory, text: str) -> Iterator[str]:
    wanted = target_of(mix, directory, text)
    return (own for own, target in targets_in(mix, directory) if target == wanted)


def _without_bar(text: str) -> tuple[str, str]:
    found = re.search(r"(?<=/drawbars):[1-9]$", text)
    return (text[: found.start()], found[0]) if found else (text, "")
