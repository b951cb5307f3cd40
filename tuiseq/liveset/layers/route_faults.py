"""Finds where each wrong output or send is written: in a score, or in `tuiseq.toml`."""

from collections.abc import Iterable

from tuiseq.liveset.checks.advice import Advice
from tuiseq.liveset.checks.routes import WrongRoute
from tuiseq.liveset.layers.faults import Fault
from tuiseq.liveset.layers.stack import LayerStack
from tuiseq.settings.addresses import is_bus, name_of_bus


def at_their_places(routes: Iterable[WrongRoute], stack: LayerStack) -> tuple[list[Fault], list[Advice]]:
    faults, advice = [], []
    for address, value, scene, error, severity in routes:
        channel, _, control = address
        voice, entry = stack.score_of(channel).voice, stack.layer(scene).get(address) if scene else None
        if voice and (span := voice.places.get((control, value))):
            file = stack.declarations.files.get(channel) or stack.tracks[channel].file
            advice.append(Advice(file, span, severity, error.message, error.hint))
        elif entry:
            faults.append(Fault(("scenes", scene, "set", entry.spelling), "", error, severity))
        else:
            table = (
                ("buses", name_of_bus(channel)) if is_bus(channel) else ("tracks", stack.saved.tables.get(channel, ""))
            )
            faults.append(Fault((*table, control), "", error, severity))
    return faults, advice
